"""What every input shares: encodings, tables, coordinates, times and limits."""
