"""What a crew is told: on its own page, and in a short text."""
