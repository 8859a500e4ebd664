"""Earlier forecasts: keeping them, and setting them beside what then sold."""
