"""A relief operation: what was decided, what happened, and what is left.

`model`, `events`, `state`, `balances` and `commands` are pure, and know no roads, files or clock. `log` stores the
events. `desk` keeps them in step with the files around them, and `dispatching` joins them to the road network.
"""
