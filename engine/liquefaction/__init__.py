"""Earthquake settlement from CPT soundings. It is never added to construction settlement."""
