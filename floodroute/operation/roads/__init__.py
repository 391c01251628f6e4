"""Finds the places and the routes that the log holds in the road network, and in the water of the hour."""
