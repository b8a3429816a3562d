"""From ground movement to each building's damage category."""
