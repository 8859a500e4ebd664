"""Earliest arrival times, by relaxing all edges at once until nothing changes before the horizon.

That takes as many sweeps as the longest chain of influence has links. Two shortcuts serve long
chains: a ring doubles its stride, and a graph follows a small front edge by edge.
"""

from typing import NamedTuple

import jax.numpy as jnp
import numpy as np
from jax import Array, lax

from bassfit.networks.graphs import Graph, Lattice

_FRONT = 128  # the edges that a front may hold
SMALL_GRAPH = 4096  # with fewer edges, whole sweeps are as cheap as a front
_BLOCKS = 32  # a sweep takes the edges in this many blocks, and skips those with no open edge
_IN_BOUNDS: dict = {"mode": "promise_in_bounds", "wrap_negative_indices": False}
_NEXT_FLOAT = np.float32(1 + 2.0**-23)


class Edges(NamedTuple):
    """A graph's arrays. Node i's edges are those from offsets[i] to offsets[i + 1]."""

    sources: Array
    targets: Array
    shares: Array
    offsets: Array

    @classmethod
    def of(cls, graph: Graph) -> "Edges":
        """Lay out a graph.

        Edges of no weight fill the graph's spare room. They come last, and move no draw.
        """
        spare, last = (0, graph.room - len(graph.sources)), graph.size - 1
        ends = (np.pad(x, spare, constant_values=last) for x in (graph.sources, graph.targets))
        return cls._make([*ends, np.pad(graph.shares, spare), graph.offsets])

    @classmethod
    def unlinked(cls, size: int) -> "Edges":
        """Nodes without links. One edge of no weight keeps the arrays from being empty."""
        nothing = jnp.zeros(1, jnp.int32)
        offsets = jnp.minimum(jnp.arange(size + 1, dtype=jnp.int32), 1)
        return cls(nothing, nothing, jnp.zeros(1, jnp.float32), offsets)


def after(times: Array, waits: Array) -> Array:
    """Add `waits` to `times`, with a result that is later even after rounding."""
    arrival, soonest = times + waits, times * _NEXT_FLOAT
    return jnp.where(arrival > soonest, arrival, soonest)  # `maximum` would look for NaNs too


def on_lattice(lattice: Lattice, start: Array, waits: Array, horizon: Array) -> Array:
    """Find the earliest times on a lattice.

    `waits[d]` is the time from each node to its neighbour in the direction `shifts[d]`.
    """
    if len(lattice.sides) == 1:
        steps = (step for _, step in lattice.shifts)
        ways = [_round_ring(start, *way, horizon) for way in zip(waits, steps, strict=True)]
        return jnp.minimum(ways[0], ways[-1])

    def sweep(state: tuple[Array, Array]) -> tuple[Array, Array]:
        relaxed = times = state[0]
        for wait, (axis, step) in zip(waits, lattice.shifts, strict=True):
            relaxed = jnp.minimum(relaxed, jnp.roll(after(times, wait), step, axis))
        return relaxed, jnp.any((relaxed < times) & (relaxed <= horizon))

    return lax.while_loop(lambda state: state[1], sweep, (start, jnp.bool_(True)))[0]


def _round_ring(start: Array, waits: Array, step: int, horizon: Array) -> Array:
    """Find the arrivals in one direction. Each pass doubles the length of the chains covered."""

    def can_matter(state: tuple[Array, Array, Array]) -> Array:
        times, waits, stride = state
        return (stride < len(times)) & (waits.min() < jnp.minimum(times.max(), horizon))

    def double(state: tuple[Array, Array, Array]) -> tuple[Array, Array, Array]:
        times, waits, stride = state
        times = jnp.minimum(times, jnp.roll(after(times, waits), step * stride))
        return times, waits + jnp.roll(waits, -step * stride), 2 * stride

    return lax.while_loop(can_matter, double, (start, waits, jnp.int32(1)))[0]


def on_edges(edges: Edges, start: Array, waits: Array, horizon: Array) -> Array:
    """Find the earliest times on a graph. `waits` is the time to cross each edge."""
    small = len(waits) < SMALL_GRAPH
    block = -(-len(waits) // _BLOCKS)
    if not small:
        edges, waits = _open_edges(edges, waits, block * _BLOCKS)
    degrees = jnp.diff(edges.offsets)

    def relax(times: Array, sources: Array, targets: Array, waits: Array) -> Array:
        arrivals = after(times.at[sources].get(**_IN_BOUNDS), waits)
        return times.at[targets].min(arrivals, **_IN_BOUNDS)

    def relax_block(number: Array, times: Array) -> Array:
        columns = edges.sources, edges.targets, waits
        return relax(times, *(lax.dynamic_slice_in_dim(x, number * block, block) for x in columns))

    def sweep(state: tuple[Array, Array, Array]) -> tuple[Array, Array, Array]:
        times = state[0]
        if small:
            relaxed = relax(times, edges.sources, edges.targets, waits)
        else:
            relaxed = lax.fori_loop(0, -(-edges.offsets[-1] // block), relax_block, times)
        changed = (relaxed < times) & (relaxed <= horizon) & (degrees > 0)
        return relaxed, changed, jnp.where(changed, degrees, 0).sum(dtype=jnp.int32)

    def sweep_then_follow(state: tuple[Array, Array, Array]) -> tuple[Array, Array, Array]:
        times, changed, _ = lax.while_loop(lambda s: s[2] > _FRONT // 2, sweep, state)
        times, pending = _follow_front(edges, times, changed, waits, horizon)
        return times, changed, pending

    state = (start, jnp.ones(start.shape, bool), jnp.int32(len(waits)))
    return lax.while_loop(lambda s: s[2] > 0, sweep if small else sweep_then_follow, state)[0]


def _open_edges(edges: Edges, waits: Array, length: int) -> tuple[Edges, Array]:
    """The open edges moved to the start of arrays of this `length`. Others fill the rest."""
    is_open = waits < jnp.inf
    earlier = _count_before(is_open)
    numbers = jnp.arange(len(waits), dtype=jnp.int32)
    # Of the edges with k open ones before them, the last is open. Nothing here needs a branch.
    kept = jnp.zeros(length, jnp.int32).at[earlier[:-1]].max(numbers, **_IN_BOUNDS)
    sources, targets, shares, waits = (x.at[kept].get(**_IN_BOUNDS) for x in (*edges[:3], waits))
    return Edges(sources, targets, shares, earlier.at[edges.offsets].get(**_IN_BOUNDS)), waits


def _count_before(flags: Array) -> Array:
    """Count the true flags before each place, and before the end."""
    return jnp.cumulative_sum(flags, dtype=jnp.int32, include_initial=True)


def _follow_front(
    edges: Edges, times: Array, changed: Array, waits: Array, horizon: Array
) -> tuple[Array, Array]:
    """Relax only the edges out of changed nodes, until there are none or too many; count those."""
    slots = jnp.arange(_FRONT, dtype=jnp.int32)

    def front(times: Array, nodes: Array, live: Array) -> tuple[Array, ...]:
        ends = edges.offsets[nodes + 1]
        degrees = jnp.where(live, ends - edges.offsets[nodes], 0)
        return times, times[nodes], ends, jnp.cumsum(degrees, dtype=jnp.int32)

    def step(state: tuple[Array, ...]) -> tuple[Array, ...]:
        times, front_times, ends, filled = state
        owner = (filled <= slots[:, None]).sum(1, dtype=jnp.int32)
        edge = ends[owner] - filled[owner] + slots
        arrivals = jnp.where(slots < filled[-1], after(front_times[owner], waits[edge]), jnp.inf)
        targets = edges.targets[edge]
        times = times.at[targets].min(arrivals, **_IN_BOUNDS)
        live = (arrivals == times[targets]) & (arrivals <= horizon) & (arrivals < jnp.inf)
        return front(times, targets, live)

    nodes = jnp.searchsorted(_count_before(changed)[1:], slots + 1).astype(jnp.int32)
    state = front(times, nodes, nodes < len(times))
    state = lax.while_loop(lambda s: (s[3][-1] > 0) & (s[3][-1] <= _FRONT), step, state)
    return state[0], state[3][-1]
