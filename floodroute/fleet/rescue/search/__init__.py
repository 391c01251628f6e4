"""Arrays in, arrays out. Seconds count from the present."""
