"""What the user holds: a fit and its forecasts."""
