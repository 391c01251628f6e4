"""Many places at once: depots and sites, who serves whom, and who is cut off."""
