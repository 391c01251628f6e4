"""From a network and a flood to plans: single trips, dispatch for a whole city, and scenarios."""
