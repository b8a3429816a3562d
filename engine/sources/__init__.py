"""Sources of ground movement, and their sum."""
