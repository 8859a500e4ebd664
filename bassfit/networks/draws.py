"""What goes into a run and what comes out. The draws do not depend on the rates."""

import math
from typing import NamedTuple

import jax
import jax.numpy as jnp
import numpy as np
from jax import lax
from jax.typing import ArrayLike

_BELOW_ONE = np.nextafter(np.float32(1), np.float32(0))
_MULTIPLIERS, _KEY_STEPS, _ROUNDS = (0xD2511F53, 0xCD9E8D57), (0x9E3779B9, 0xBB67AE85), 10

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
        """Drop the events after `horizon`."""
        adoption, recovery = (jnp.where(t <= horizon, t, jnp.inf) for t in self[:2])
        return History(adoption, recovery, jnp.where(adoption < jnp.inf, self.influencer, NOBODY))


def key_of(seed: ArrayLike, number: ArrayLike) -> jax.Array:
    """A run's key depends only on the seed and on its own number."""
    return jax.random.fold_in(jax.random.key(seed, impl="philox4x32"), number)


def unit_waits(key: jax.Array, shape: tuple[int, ...]) -> jax.Array:
    """Draw exponential waits of mean 1, in float32, never zero or infinite.

    `jax.random.exponential` leaves a grid of 1e-7 near zero. With a small p and a large market
    the shortest waits decide the outcome, so all 32 bits are used here.
    """
    bits = lax.optimization_barrier(random_bits(key, shape))  # two loops are quicker than one
    uniform = (bits.astype(jnp.float32) + 0.5) * np.float32(2.0**-32)
    return -jnp.log1p(-jnp.minimum(uniform, _BELOW_ONE))


def random_bits(key: jax.Array, shape: tuple[int, ...]) -> jax.Array:
    """What `jax.random.bits` gives for a Philox 4x32 key (Salmon and others, 2011), but sooner.

    In 64-bit lanes one multiplication yields both halves of a product. The upper halves of the
    four words fill with rubbish, which is never read. A place's bits do not depend on the length.
    """
    k0, k1 = jax.random.key_data(key).astype(jnp.uint64)
    x0 = x2 = x3 = jnp.uint64(0)
    x1 = lax.iota(jnp.uint64, math.prod(shape))
    for turn in range(_ROUNDS):
        a, b = ((x & 0xFFFFFFFF) * m for x, m in zip((x0, x2), _MULTIPLIERS, strict=True))
        x0, x2 = (
            (b >> 32) ^ x1 ^ (k0 + turn * _KEY_STEPS[0]),
            (a >> 32) ^ x3 ^ (k1 + turn * _KEY_STEPS[1]),
        )
        x1, x3 = b, a
    return (x0 ^ x1 ^ x2 ^ x3).astype(jnp.uint32).reshape(shape)
