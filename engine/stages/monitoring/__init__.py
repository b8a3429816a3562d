"""Movement at given places, and its comparison with what was measured there."""
