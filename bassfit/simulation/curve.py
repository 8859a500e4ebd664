"""The adopted share over time, without sampling noise."""

from functools import partial
from typing import Any

import jax
import jax.numpy as jnp
import numpy as np
from jax import Array, lax
from jax.typing import ArrayLike

from bassfit.diffusion import complete, degrees, lattice
from bassfit.inference.model.network.names import unbounded_name
from bassfit.networks import mean
from bassfit.networks.ensemble import Layout, batch_size, check_size, layout_of
from bassfit.networks.graphs import Complete, Graph, Lattice, Network
from bassfit.networks.names import as_network
from bassfit.precision import switch_to_64_bits
from bassfit.simulation.rates import checked_rate, checked_times

_LARGE_COMPLETE = 1000
_LARGE_SIDE = {1: 1000, 2: 100, 3: 40}  # by dimension: from here a lattice counts as unbounded
_STAND_INS = {  # for the names without a size, which `fit` takes too
    "complete": None,
    "ring": "ring:1000",
    "lattice-2d": "lattice:100x100",
    "lattice-3d": "lattice:40x40x40",
    "scale-free": "scale-free:50000",
}
_TOLERANCE = 0.003  # how far the degree equations may be from the simulator's mean

type _Distribution = tuple[Any, Any] | None  # degrees and their shares; None if complete

switch_to_64_bits()  # before any of the user's tracing begins


def adoption(
    t: ArrayLike, *, p: ArrayLike, q: ArrayLike, r: ArrayLike, network: Any = None
) -> Array:
    """Compute the share of the market that has adopted.

    Without a network everyone hears from everyone. Large rings and complete graphs use their exact
    equations, and large 2D and 3D lattices a table. Any other network is simulated: the result is
    the degree equations where they agree with the simulator's mean, and that mean where they do
    not. Every route works under `jax.jit`, `grad` and `vmap`, and to that end using it
    switches JAX to 64 bits.

    Args:
        t: one time or several, from the launch.
        p: the rate of adopting on one's own.
        q: the rate of adopting through contagious neighbours.
        r: the rate at which adopters stop being contagious.
        network: anything that `simulate` takes.

    Returns:
        A JAX array in the shape of `t`.
    """
    rates = checked_rate("p", p), checked_rate("q", q), checked_rate("r", r)
    t = jnp.asarray(checked_times(t), jnp.float64)
    if name := unbounded_name(network):
        network = _STAND_INS[name]
    network = None if network is None else as_network(network)
    if network is None or (isinstance(network, Complete) and network.size >= _LARGE_COMPLETE):
        return _equations(t, rates, None)
    if isinstance(network, Lattice) and _is_large(network):
        if len(network.sides) == 1:
            return _equations(t, rates, _degree_distribution(network))
        return -jnp.expm1(-lattice.hazard(t, *rates, len(network.sides)))
    check_size(network)
    return _checked_by_simulation(
        t,
        jnp.array(rates, jnp.float64),
        _degree_distribution(network),
        layout_of(network),
        network.size,
        batch_size(network),
    )


def _is_large(network: Lattice) -> bool:
    sides = network.sides
    return len(sides) in _LARGE_SIDE and min(sides) >= _LARGE_SIDE[len(sides)]


def _degree_distribution(network: Network) -> _Distribution:
    if isinstance(network, Complete):
        return None
    if isinstance(network, Graph):
        # Spare places with no share let graphs with a few more degrees reuse the compiled code.
        found, shares = network.degree_distribution
        spare = (0, -len(found) % 8)
        return np.pad(found, spare, mode="edge"), np.pad(shares, spare)
    return jnp.array([len(network.shifts)]), jnp.ones(1)


def _equations(t: Array, rates: Any, distribution: _Distribution) -> Array:
    p, q, r = rates
    if distribution is None:
        return -jnp.expm1(-complete.hazard(t, p, q, r))
    return degrees.adopted_share(t, p, q, r, *distribution)


@partial(jax.jit, static_argnames=("size", "batch"))
def _checked_by_simulation(
    t: Array, rates: Array, distribution: _Distribution, layout: Layout, size: int, batch: int
) -> Array:
    fixed = lax.stop_gradient(rates)
    grid = mean.sample_times(fixed)
    shares, error, batches = mean.mean_shares(layout, fixed, size, batch)
    gap = jnp.abs(_equations(grid, fixed, distribution) - shares).max()

    def simulated() -> Array:
        curve = _following_rates(size, batch, shares, rates, layout, batches)
        # Nobody adopts later than by outside influence alone, whatever the sample says.
        return jnp.maximum(jnp.interp(t, grid, curve), -jnp.expm1(-rates[0] * jnp.clip(t, 0, 1e18)))

    agree = gap <= jnp.maximum(_TOLERANCE, 3 * error)
    return lax.cond(agree, lambda: _equations(t, rates, distribution), simulated)


@partial(jax.custom_jvp, nondiff_argnums=(0, 1))
def _following_rates(
    size: int, batch: int, shares: Array, rates: Array, layout: Layout, batches: Array
) -> Array:
    """Give `shares` the derivative by the rates that further simulation finds."""
    return shares


@_following_rates.defjvp
def _following_rates_jvp(
    size: int, batch: int, primals: tuple, tangents: tuple
) -> tuple[Array, Array]:
    shares, rates, layout, batches = primals
    return shares, tangents[1] @ mean.share_slopes(layout, rates, batches, size, batch)
