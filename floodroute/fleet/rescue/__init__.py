"""Fits calls for rescue into the trips that crews have in hand, quickly enough to do so for each new call."""
