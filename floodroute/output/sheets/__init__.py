"""Drivers' sheets."""
