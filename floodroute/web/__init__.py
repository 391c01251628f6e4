"""Serves the live map and its JSON API. It also keeps watch on the input files, and guards access to the server."""
