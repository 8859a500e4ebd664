"""What goes into a run and what comes out. The draws do not depend on the rates."""

from typing import NamedTuple

import jax
import jax.numpy as jnp
import numpy as np

_BELOW_ONE = np.nextafter(np.float32(1), np.float32(0))

OUTSIDE, NOBODY = -1, -2  # in place of an influencer: adopted unprompted; did not adopt


class Scenario(NamedTuple):
    """All that may change between runs without compiling again."""

    p: jax.Array
    q: jax.Array
    r: jax.Array
    horizon: jax.Array
    first: jax.Array  # whether each node has adopted at the start


class History(NamedTuple):
    """One run, node by node."""

    adoption: jax.Array
    recovery: jax.Array
    influencer: jax.Array

    def until(self, horizon: jax.Array) -> "History":
        """Without the events after `horizon`."""
        adoption, recovery = (jnp.where(t <= horizon, t, jnp.inf) for t in self[:2])
        return History(adoption, recovery, jnp.where(adoption < jnp.inf, self.influencer, NOBODY))


def unit_waits(key: jax.Array, shape: tuple[int, ...]) -> jax.Array:
    """Exponential waits of mean 1, in float32, never zero or infinite.

    `jax.random.exponential` leaves a grid of 1e-7 near zero. With a small p and a large market
    the shortest waits decide the outcome, so all 32 bits are used here.
    """
    bits = jax.random.bits(key, shape, jnp.uint32)
    uniform = (bits.astype(jnp.float32) + 0.5) * np.float32(2.0**-32)
    return -jnp.log1p(-jnp.minimum(uniform, _BELOW_ONE))
