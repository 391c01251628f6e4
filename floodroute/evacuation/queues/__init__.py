"""Gives each crowd of drivers a way and a time, so that no road gets more cars than it passes. Arrays in and out."""
