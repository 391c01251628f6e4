"""Each kind of result with its outputs: its JSON, its GIS layers, its map and its sheets."""
