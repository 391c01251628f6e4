"""Plans what is left of an operation, and offers loads and tours that can be sent."""
