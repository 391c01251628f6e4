"""Coordinate systems, and positions as people type them."""
