"""Plans as terminal tables, JSON, GIS files, maps and drivers' sheets."""
