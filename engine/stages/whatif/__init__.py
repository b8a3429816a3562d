"""What if the tunnel were elsewhere, lost less ground, or had only got so far."""
