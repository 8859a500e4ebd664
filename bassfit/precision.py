"""Import this module to put JAX in 64 bits.

PyTensor flips the same switch when its JAX backend loads. Setting it first keeps results from
depending on the order of imports.
"""

import jax

jax.config.update("jax_enable_x64", True)
