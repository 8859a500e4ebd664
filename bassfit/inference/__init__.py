"""The model, its priors, the sampler and predictive draws."""
