"""What the water costs a vehicle, the routes of one trip, and why there is none."""
