"""From draws to decisions: how many to order, and where to spend."""
