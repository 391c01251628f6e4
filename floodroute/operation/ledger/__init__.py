"""What the log holds, and the state that it leads to. All of it is plain values and pure functions."""
