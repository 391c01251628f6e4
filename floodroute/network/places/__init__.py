"""Places on a network: how a position or a name is matched to a road."""
