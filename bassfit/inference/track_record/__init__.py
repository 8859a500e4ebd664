"""What became of launches that began like this one, as the law of what the curve misses."""
