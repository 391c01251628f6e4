"""The colours that tell tours apart, which are the same on a map and in a figure."""

# None of these is a colour of water, or of a road's state. Past the last they repeat.
TOUR_COLOURS = (
    "#6a2bd9", "#00897b", "#5b8000", "#2b2466", "#b5509c", "#17b3b3",
    "#7a4a12", "#9a86e8", "#1b4d3e", "#8e3fa8", "#8a9a00", "#555b66",
)  # fmt: skip
