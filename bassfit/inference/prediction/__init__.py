"""From draws to sales, peaks and plans."""
