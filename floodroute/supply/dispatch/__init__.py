"""Dispatch, in its steps: travel costs, the allocation, routes, what is left unmet, and warnings."""
