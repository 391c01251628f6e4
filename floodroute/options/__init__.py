"""Every option, declared once. The command line, scenario files and Python are all built from these."""
