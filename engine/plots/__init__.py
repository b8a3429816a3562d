"""Plots that the report and the panel share."""
