"""What the user holds: a simulation and the adoption curve."""
