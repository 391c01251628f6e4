"""Situations as files and options describe them, and sweeps over many."""
