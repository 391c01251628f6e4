"""Keeps the plan for calls for rescue, and gives each crew its next trip."""
