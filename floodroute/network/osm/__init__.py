"""OpenStreetMap: extracts on disk, and downloads."""
