"""Tours for a fleet that delivers goods, fetches people and ferries both. `planner.TourPlan` is the way in."""
