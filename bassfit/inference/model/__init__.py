"""The spec, the likelihood and the PyMC model."""
