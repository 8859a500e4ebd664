"""64-bit JAX for our own calls, which leaves the user's setting as it is."""

from collections.abc import Callable
from functools import wraps

import jax


def in_64_bits[**Inputs, Result](function: Callable[Inputs, Result]) -> Callable[Inputs, Result]:
    """Make `function` run with JAX in 64 bits.

    JAX keeps the setting for each thread, so work that is handed to a thread needs it again.
    """

    @wraps(function)
    def precise(*args: Inputs.args, **kwargs: Inputs.kwargs) -> Result:
        with jax.enable_x64(True):
            return function(*args, **kwargs)

    return precise


def switch_to_64_bits() -> None:
    """For what the user's own JAX code goes on to differentiate, outside any call of ours."""
    jax.config.update("jax_enable_x64", True)
