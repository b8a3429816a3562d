"""Results out, as files."""
