"""Checks on the rates p, q and r, and on times."""

import reprlib
from contextlib import suppress
from typing import Any

import jax
import numpy as np

from bassfit.errors import BassfitError


def is_traced(value: Any) -> bool:
    """Whether `value` has no concrete numbers, as inside `jax.jit`, `grad` or `vmap`."""
    return any(isinstance(leaf, jax.core.Tracer) for leaf in jax.tree.leaves(value))


def checked_rate(name: str, value: Any) -> Any:
    """Check `value`, and return it as a float; or unchanged where JAX is tracing it."""
    if is_traced(value):
        return value
    number = np.asarray(value)
    if number.ndim or number.dtype.kind not in "iuf":
        raise BassfitError(f"{name} is {value!r}, but a rate must be one number, such as 0.1.")
    if not 0 <= number < np.inf:
        raise BassfitError(f"{name} is {number:g}, but a rate must be finite, and zero or more.")
    return abs(float(number))  # without the sign of -0.0


def checked_times(t: Any) -> Any:
    """Check `t`, and return it as an array of floats; or unchanged where JAX is tracing it."""
    if is_traced(t):
        return t
    with suppress(ValueError):
        times = np.asarray(t)
        if times.dtype.kind in "iuf" and not np.isnan(times).any():
            return times.astype(np.float64)
    raise BassfitError(f"t is {reprlib.repr(t)}, but times must be numbers of periods from launch.")


def checked_duration(name: str, value: Any) -> float:
    """Check `value`, and return it as a float above zero, which may be inf."""
    number = np.asarray(value)
    if number.ndim or number.dtype.kind not in "iuf" or not number > 0:
        raise BassfitError(f"{name} is {value!r}, but it must be a length of time above zero.")
    return float(number)
