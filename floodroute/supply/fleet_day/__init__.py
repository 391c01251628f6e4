"""A fleet's day of deliveries, from the lists to what is left. `plan.FleetPlan` is the call that every front makes."""
