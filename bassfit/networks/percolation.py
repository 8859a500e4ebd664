"""One exact run on a lattice or a graph, as first-passage percolation.

Node j would adopt by itself at E_j ~ Exp(p), and stays contagious for D_j ~ Exp(r). Influence takes
W_ij ~ Exp(q share_ij) to cross an edge, and crosses only if W_ij < D_i. So

    T_j = min(E_j, min over the open edges into j of T_i + W_ij)

The draws have mean 1 and are scaled afterwards, so that all rates share them.
"""

from typing import NamedTuple

import jax
import jax.numpy as jnp
from jax import Array, lax

from bassfit.networks import shortest_paths
from bassfit.networks.draws import OUTSIDE, History, Scenario, unit_waits
from bassfit.networks.graphs import Lattice
from bassfit.networks.shortest_paths import Edges, after

jax.tree_util.register_static(Lattice)


class _Delays(NamedTuple):
    unprompted: Array  # E, and zero for the first adopters
    contagious: Array  # D
    crossing: Array  # W, and inf where the edge is closed


def run(network: Lattice | Edges, key: Array, scenario: Scenario) -> History:
    """Simulate once. Under `jit`, the fields that go unused cost nothing."""
    delays, horizon = delays_of(network, key, scenario), scenario.horizon.astype(jnp.float32)
    times, influencers = spread(network, delays.unprompted, delays.crossing, horizon)
    history = History(times.ravel(), (times + delays.contagious).ravel(), influencers.ravel())
    return history.until(horizon)


def spread(
    network: Lattice | Edges, start: Array, crossing: Array, horizon: Array
) -> tuple[Array, Array]:
    """Each node's time and influencer, if by itself it would adopt at `start`."""
    if isinstance(network, Lattice):
        times = shortest_paths.on_lattice(network, start, crossing, horizon)
        nearest = _nearest_on_lattice(network, times, crossing)
    else:
        times = shortest_paths.on_edges(network, start, crossing, horizon)
        nearest = _nearest_on_edges(network, times, crossing)
    return times, jnp.where(times < start, nearest, OUTSIDE)


def delays_of(network: Lattice | Edges, key: Array, scenario: Scenario) -> _Delays:
    outside_key, recovery_key, edge_key = jax.random.split(key, 3)
    p, q, r = (rate.astype(jnp.float32) for rate in (scenario.p, scenario.q, scenario.r))
    shape = network.sides if isinstance(network, Lattice) else scenario.first.shape
    unprompted = jnp.where(scenario.first.reshape(shape), 0, unit_waits(outside_key, shape) / p)
    contagious = unit_waits(recovery_key, shape) / r

    def if_open(wait: Array, limit: Array) -> Array:
        return jnp.where(wait < limit, wait, jnp.inf)

    if isinstance(network, Lattice):
        # One direction at a time keeps the generator's scratch space small.
        degree = len(network.shifts)
        crossing = lax.map(
            lambda key: if_open(unit_waits(key, shape) * (degree / q), contagious),
            jax.random.split(edge_key, degree),
        )
    else:
        waits = unit_waits(edge_key, network.shares.shape) / (q * network.shares)
        crossing = if_open(waits, contagious[network.sources])
    return _Delays(unprompted, contagious, crossing)


def _nearest_on_lattice(lattice: Lattice, times: Array, crossing: Array) -> Array:
    """The neighbour whose influence reaches each node first."""
    numbers = jnp.arange(lattice.size, dtype=jnp.int32).reshape(times.shape)
    best, nearest = jnp.full_like(times, jnp.inf), numbers
    for waits, (axis, step) in zip(crossing, lattice.shifts, strict=True):
        arrival = jnp.roll(after(times, waits), step, axis)
        nearest = jnp.where(arrival < best, jnp.roll(numbers, step, axis), nearest)
        best = jnp.minimum(best, arrival)
    return nearest


def _nearest_on_edges(edges: Edges, times: Array, crossing: Array) -> Array:
    arrival = after(times[edges.sources], crossing)
    best = jnp.full_like(times, jnp.inf).at[edges.targets].min(arrival)
    winners = jnp.where(arrival == best[edges.targets], edges.sources, OUTSIDE)
    return jnp.full(times.shape, OUTSIDE, jnp.int32).at[edges.targets].max(winners)
