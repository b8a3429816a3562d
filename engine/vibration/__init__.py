"""Ground vibration from a boring machine: how it fades with distance, and what it does."""
