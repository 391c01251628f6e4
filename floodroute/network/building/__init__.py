"""The steps that turn a table of roads into a checked network."""
