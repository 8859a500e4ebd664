"""Who adopted when, on a known graph."""
