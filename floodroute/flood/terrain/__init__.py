"""Water that is estimated from terrain: known levels, spread over the ground that connects to them."""
