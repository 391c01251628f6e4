"""The readers of tables and of layers of features, one for each file format."""
