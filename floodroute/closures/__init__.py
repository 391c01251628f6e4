"""Roads closed by hand, and depths reported from the spot: finding their roads, and keeping them."""
