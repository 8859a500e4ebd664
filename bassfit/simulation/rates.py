"""Checks on the rates p, q and r."""

from typing import Any

import jax
import numpy as np

from bassfit.errors import BassfitError


def is_traced(value: Any) -> bool:
    """Whether `value` has no concrete numbers, as inside `jax.jit`, `grad` or `vmap`."""
    return any(isinstance(leaf, jax.core.Tracer) for leaf in jax.tree.leaves(value))


def checked_rate(name: str, value: Any) -> Any:
    """`value` as a float, or unchanged where JAX is tracing it."""
    if is_traced(value):
        return value
    number = np.asarray(value)
    if number.ndim or number.dtype.kind not in "iuf":
        raise BassfitError(f"{name} is {value!r}, but a rate must be one number, such as 0.1.")
    if not 0 <= number < np.inf:
        raise BassfitError(f"{name} is {number:g}, but a rate must be finite, and zero or more.")
    return float(number)
