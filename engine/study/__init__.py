"""What a study may say, and the checks on it. Imports only the standard library."""
