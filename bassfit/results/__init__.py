"""What every result is made of, and the renderers that show it."""
