"""The Bass-SIR equations, in JAX."""
