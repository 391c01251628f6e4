"""Route search on plain arrays: arcs in, lists of arcs out, and no geography."""

MAX_K = 100_000
