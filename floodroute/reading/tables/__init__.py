"""A table of named columns, and the meaning of its headers."""
