"""The Bass-SIR equations on tree-like graphs, solved accurately at any time.

theta_k is the chance that a given neighbour has not yet persuaded a node of degree k. With
theta_k = 1 - q z_k / k, and sigma the chance that a neighbour is still a non-adopter,

    z_k' = 1 - sigma - (q / k + r) z_k        sigma = exp(-p t) sum_k (k P(k) / <k>) theta_k^(k-1)
    S = exp(-p t) sum_k P(k) theta_k^k

One degree gives the k-regular tree, and k = 2 is exact for the ring. docs/methods/networks.md has
the derivation; degree_steps.py is the cheap form for a likelihood.
"""

import jax
import jax.numpy as jnp
from jax import Array, lax
from jax.typing import ArrayLike

_STEPS = 2048
_EXTRAPOLATION = ((1, 0.5), (2, -4.0), (3, 4.5))  # substeps and weights for order three


@jax.jit
def adopted_share(
    t: ArrayLike, p: ArrayLike, q: ArrayLike, r: ArrayLike, degrees: ArrayLike, shares: ArrayLike
) -> Array:
    """Return 1 - S at the times `t`, where `shares` of the nodes have each of the `degrees`."""
    t, p, q, r, degrees, shares = (
        jnp.asarray(x, jnp.float64) for x in (t, p, q, r, degrees, shares)
    )
    t = jnp.where(t < 0, 0.0, jnp.minimum(t, 1e18))
    k = jnp.maximum(degrees, 1)
    of_neighbours = degrees * shares / jnp.maximum(degrees @ shares, 1e-100)
    decay = q / k + r

    def log_theta(z: Array) -> Array:
        return jnp.log1p(-jnp.minimum(q * z / k, 1 - 1e-15))

    def slope(time: Array, z: Array) -> Array:
        return -of_neighbours @ jnp.expm1((k - 1) * log_theta(z) - p * time) - decay * z

    def step(z: Array, interval: Array) -> tuple[Array, Array]:
        # Extrapolated linearly implicit Euler. The Jacobian is diagonal plus rank one.
        start, length = interval
        coupling = q * of_neighbours * (k - 1) / k * jnp.exp((k - 2) * log_theta(z) - p * start)
        result = z
        for substeps, weight in _EXTRAPOLATION:
            h, moved = length / substeps, z
            damped = h / (1 + h * decay)
            for substep in range(substeps):
                change = damped * slope(start + (substep + 1) * h, moved)
                moved += change + damped * (coupling @ change) / (1 - coupling @ damped)
            result += weight * (moved - z)
        return result, -shares @ jnp.expm1(degrees * log_theta(result))

    # The steps grow in proportion to time, and end when outside influence has reached everyone.
    unit = lax.stop_gradient(1 / (p + q + r + 1e-100))
    end = lax.stop_gradient(jnp.minimum(jnp.max(t, initial=0, where=t > 0), 40 / p))
    growth = jnp.log1p(jnp.maximum(end / unit, 1e-6)) / _STEPS
    grid = unit * jnp.expm1(growth * jnp.arange(_STEPS + 1))
    _, persuaded = lax.scan(step, jnp.zeros_like(k), jnp.stack([grid[:-1], jnp.diff(grid)], 1))
    place = jnp.log1p(jnp.where(t > grid[-1] * (1 + 1e-9), grid[-1], t) / unit) / growth
    by_peers = _cubic(jnp.concatenate([jnp.zeros(1), persuaded]), place)
    return -jnp.expm1(-p * t) + jnp.exp(-p * t) * by_peers


def _cubic(values: Array, place: Array) -> Array:
    """The cubic through the four `values` nearest to the fractional index `place`."""
    first = jnp.clip(place.astype(jnp.int32) - 1, 0, len(values) - 4)
    x = place - first
    a, b, c, d = (values[first + offset] for offset in range(4))
    return a + x * (b - a + (x - 1) / 2 * (c - 2 * b + a + (x - 2) / 3 * (d - 3 * (c - b) - a)))
