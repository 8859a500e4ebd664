"""Earlier forecasts against what followed."""
