"""The map: its page, the data behind it, and its scripts."""
