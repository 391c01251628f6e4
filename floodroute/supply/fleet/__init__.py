"""A day of tours for a fleet. `plan.FleetPlan` is the call that every front makes."""
