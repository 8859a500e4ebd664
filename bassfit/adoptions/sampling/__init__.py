"""The discrete model's posterior, given a graph and who adopted when."""
