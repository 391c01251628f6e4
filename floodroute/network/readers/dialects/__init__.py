"""Road layers that have a vocabulary of their own, translated into OpenStreetMap's tags."""
