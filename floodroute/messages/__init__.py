"""What floodroute tells its user beside the results: messages, warnings and progress."""
