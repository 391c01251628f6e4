"""The meaning of a single value: a number, a unit or a time."""
