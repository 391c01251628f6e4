"""The crews' side of an operation: their links, when they were heard, and what they tap."""
