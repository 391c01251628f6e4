"""The files that keep an operation: its log, the backups of that, and the shipments file."""
