"""The live map and its JSON API: a thin front."""
