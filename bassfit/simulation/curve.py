"""The adopted share over time, without sampling noise."""

import jax
import jax.numpy as jnp
from jax.typing import ArrayLike

from bassfit.diffusion.complete import hazard
from bassfit.simulation.rates import checked_rate


def adoption(t: ArrayLike, *, p: ArrayLike, q: ArrayLike, r: ArrayLike) -> jax.Array:
    """The share of the market that has adopted by the times `t`."""
    rates = checked_rate("p", p), checked_rate("q", q), checked_rate("r", r)
    return -jnp.expm1(-hazard(jnp.asarray(t, dtype=jnp.float64), *rates))
