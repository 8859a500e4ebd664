"""From a density to draws."""
