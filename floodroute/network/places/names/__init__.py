"""Finding streets, places, addresses, facilities and sites by name."""
