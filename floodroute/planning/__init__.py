"""Planning one trip. `trip_plan.plan_trip` is the call that every front makes."""
