"""What a road's tags mean: who may use it, in which direction and how fast."""
