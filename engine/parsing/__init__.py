"""Numbers, units and text, as people type and save them."""
