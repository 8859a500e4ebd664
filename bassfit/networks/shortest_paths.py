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
_NEXT_FLOAT = np.float32(1 + 2.0**-23)


class Edges(NamedTuple):
    """A graph's arrays. Node i's edges are those from offsets[i] to offsets[i + 1]."""

    sources: Array
    targets: Array
    shares: Array
    offsets: Array

    @classmethod
    def of(cls, graph: Graph) -> "Edges":
        return cls(graph.sources, graph.targets, graph.shares, graph.offsets)  # type: ignore[arg-type]

    @classmethod
    def unlinked(cls, size: int) -> "Edges":
        """Nodes without links. One edge of no weight keeps the arrays from being empty."""
        nothing = jnp.zeros(1, jnp.int32)
        offsets = jnp.minimum(jnp.arange(size + 1, dtype=jnp.int32), 1)
        return cls(nothing, nothing, jnp.zeros(1, jnp.float32), offsets)


def after(times: Array, waits: Array) -> Array:
    """`times + waits`, but later than `times` even after rounding, so that causes come first."""
    return jnp.maximum(times + waits, times * _NEXT_FLOAT)


def on_lattice(lattice: Lattice, start: Array, waits: Array, horizon: Array) -> Array:
    """`waits[d]` is the time from each node to its neighbour in the direction `shifts[d]`."""
    if len(lattice.sides) == 1:
        steps = (step for _, step in lattice.shifts)
        ways = [_round_ring(start, *way, horizon) for way in zip(waits, steps, strict=True)]
        return jnp.minimum(ways[0], ways[-1])

    def sweep(times: Array) -> Array:
        relaxed = times
        for incoming, (axis, step) in zip(arriving, lattice.shifts, strict=True):
            relaxed = jnp.minimum(relaxed, after(jnp.roll(times, step, axis), incoming))
        return relaxed

    def two_sweeps(state: tuple[Array, Array]) -> tuple[Array, Array]:
        # The second sweep writes where the first one read, which saves a copy.
        halfway = lax.optimization_barrier(sweep(state[0]))
        times = lax.optimization_barrier(sweep(halfway))
        return times, jnp.any((times < halfway) & (times <= horizon))

    arriving = [jnp.roll(w, s, axis) for w, (axis, s) in zip(waits, lattice.shifts, strict=True)]
    return lax.while_loop(lambda state: state[1], two_sweeps, (start, jnp.bool_(True)))[0]


def _round_ring(start: Array, waits: Array, step: int, horizon: Array) -> Array:
    """Arrivals in one direction. Each pass doubles the length of the chains that are covered."""

    def can_matter(state: tuple[Array, Array, Array]) -> Array:
        times, waits, stride = state
        return (stride < len(times)) & (waits.min() < jnp.minimum(times.max(), horizon))

    def double(state: tuple[Array, Array, Array]) -> tuple[Array, Array, Array]:
        times, waits, stride = state
        times = jnp.minimum(times, jnp.roll(after(times, waits), step * stride))
        return times, waits + jnp.roll(waits, -step * stride), 2 * stride

    return lax.while_loop(can_matter, double, (start, waits, jnp.int32(1)))[0]


def on_edges(edges: Edges, start: Array, waits: Array, horizon: Array) -> Array:
    """`waits` is the time to cross each edge."""
    degrees = jnp.diff(edges.offsets)

    def sweep(state: tuple[Array, Array, Array]) -> tuple[Array, Array, Array]:
        times = state[0]
        arrivals = after(times.at[edges.sources].get(**_IN_BOUNDS), waits)
        relaxed = times.at[edges.targets].min(arrivals, **_IN_BOUNDS)
        changed = (relaxed < times) & (relaxed <= horizon)
        return relaxed, changed, jnp.where(changed, degrees, 0).sum(dtype=jnp.int32)

    def sweep_then_follow(state: tuple[Array, Array, Array]) -> tuple[Array, Array, Array]:
        times, changed, _ = lax.while_loop(lambda s: s[2] > _FRONT // 2, sweep, sweep(state))
        times, pending = _follow_front(edges, times, changed & (degrees > 0), waits, horizon)
        return times, changed, pending

    advance = sweep if len(waits) < SMALL_GRAPH else sweep_then_follow
    state = (start, jnp.ones(start.shape, bool), jnp.int32(len(waits)))
    return lax.while_loop(lambda s: s[2] > 0, advance, state)[0]


_IN_BOUNDS: dict = {"mode": "promise_in_bounds", "wrap_negative_indices": False}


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

    nodes = jnp.searchsorted(jnp.cumsum(changed, dtype=jnp.int32), slots + 1).astype(jnp.int32)
    state = front(times, nodes, nodes < len(times))
    state = lax.while_loop(lambda s: (s[3][-1] > 0) & (s[3][-1] <= _FRONT), step, state)
    return state[0], state[3][-1]
