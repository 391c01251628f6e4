"""The command line: a thin front over planning."""
