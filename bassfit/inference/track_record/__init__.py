"""What became of past launches that began like this one. It corrects what the curve misses."""
