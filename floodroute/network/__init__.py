"""Road networks as flat arrays: their readers, their download, and snapping to them."""
