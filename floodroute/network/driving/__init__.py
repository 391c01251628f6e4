"""A network as one kind of vehicle may drive it, with its turn bans."""
