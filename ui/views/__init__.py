"""The windows and layout parts that show results."""
