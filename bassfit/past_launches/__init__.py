"""Learning from the user's own past launches: priors, pooling and prelaunch forecasts."""
