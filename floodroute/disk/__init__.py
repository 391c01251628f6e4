"""Where floodroute keeps its files, and how it writes them safely."""
