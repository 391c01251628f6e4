"""Water that nobody reported: draws of it, and how often a set of routes survives them."""
