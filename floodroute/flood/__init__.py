"""Flood layers and series, and the overlay that turns them into depths along roads."""
