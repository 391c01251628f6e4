"""The readers of road files other than OpenStreetMap's own."""
