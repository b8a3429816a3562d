"""CPT soundings from CSV, xlsx, USGS text, GEF and AGS4. Start at `files.read_soundings`."""
