"""Many lines in flat arrays, and the indices that find them by position."""
