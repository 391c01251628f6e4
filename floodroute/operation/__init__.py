"""A relief operation: what was decided, what happened, and what is left.

`ledger/` and `rules/` are pure, and know no roads, files or clock. `store/` keeps the events, and `folder` keeps them
in step with the lists. `roads/` finds stored tours in the water of the hour, and `planning/` plans what is left.
"""
