"""Draws a result as a still figure, with Matplotlib."""
