"""Earliest arrival times, by relaxing all edges at once until nothing changes before the horizon.

That takes as many sweeps as the longest chain of influence has links. Two shortcuts serve long
chains: a ring doubles its stride, and a graph follows a small front edge by edge.
"""

from functools import reduce
from typing import NamedTuple

import jax.numpy as jnp
import numpy as np
from jax import Array, lax

from bassfit.networks.graphs import Graph, Lattice

_FRONT = 128  # the edges that a front may hold
SMALL_GRAPH = 4096  # with fewer edges, whole sweeps are as cheap as a front
_BLOCKS = 32  # a sweep takes the edges in this many blocks, and skips those with no open edge
_RIMMED_SIDE = 16  # rims on shorter sides would take too much memory in many dimensions
_FOLDS = 16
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
        """Edges of no weight fill the graph's spare room. They come last, and move no draw."""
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
    """`times + waits`, but later than `times` even after rounding, so that causes come first."""
    arrival, soonest = times + waits, times * _NEXT_FLOAT
    return jnp.where(arrival > soonest, arrival, soonest)  # `maximum` would look for NaNs too


def _total(values: Array) -> Array:
    """A sum in 32 bits. XLA reduces one element at a time, so slices are first added as vectors."""
    values = values.ravel().astype(jnp.int32)
    length = len(values) // _FOLDS
    if length < _FOLDS:
        return values.sum(dtype=jnp.int32)
    folded = reduce(jnp.add, (values[k * length : (k + 1) * length] for k in range(_FOLDS)))
    rest = values[_FOLDS * length :]
    return lax.optimization_barrier(folded).sum(dtype=jnp.int32) + rest.sum(dtype=jnp.int32)


def on_lattice(lattice: Lattice, start: Array, waits: Array, horizon: Array) -> Array:
    """`waits[d]` is the time from each node to its neighbour in the direction `shifts[d]`."""
    if len(lattice.sides) == 1:
        steps = (step for _, step in lattice.shifts)
        ways = [_round_ring(start, *way, horizon) for way in zip(waits, steps, strict=True)]
        return jnp.minimum(ways[0], ways[-1])

    def sweep(times: Array) -> Array:
        relaxed = times
        for incoming, neighbour in zip(arriving, _neighbours(lattice, times), strict=True):
            arrival = after(neighbour, incoming)
            relaxed = jnp.where(arrival < relaxed, arrival, relaxed)
        return relaxed

    def two_sweeps(state: tuple[Array, Array]) -> tuple[Array, Array]:
        # The second sweep writes where the first one read, which saves a copy.
        halfway = lax.optimization_barrier(sweep(state[0]))
        times = lax.optimization_barrier(sweep(halfway))
        return times, _total((times < halfway) & (times <= horizon)) > 0

    arriving = [jnp.roll(w, s, axis) for w, (axis, s) in zip(waits, lattice.shifts, strict=True)]
    return lax.while_loop(lambda state: state[1], two_sweeps, (start, jnp.bool_(True)))[0]


def _neighbours(lattice: Lattice, times: Array) -> list[Array]:
    """`times` rolled in each direction. Views of one copy with a rim cost less than a copy each."""
    rims = [int(side >= _RIMMED_SIDE) for side in times.shape]
    rimmed = jnp.pad(times, [(rim, rim) for rim in rims])
    for axis in np.flatnonzero(rims):
        side = times.shape[axis]
        for source, place in ((side - 1, 0), (0, side + 1)):
            corner = [place if other == axis else rim for other, rim in enumerate(rims)]
            face = lax.index_in_dim(times, source, int(axis))
            rimmed = lax.dynamic_update_slice(rimmed, face, corner)

    def rolled(axis: int, step: int) -> Array:
        corner = np.array(rims) - step * (np.arange(times.ndim) == axis)
        return lax.slice(rimmed, corner.tolist(), (corner + times.shape).tolist())

    return [rolled(a, step) if rims[a] else jnp.roll(times, step, a) for a, step in lattice.shifts]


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
        return relaxed, changed, _total(jnp.where(changed, degrees, 0))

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
    """The true flags before each place and before the end. Counting bits is faster than cumsum."""
    bits = jnp.uint32(1) << jnp.arange(32, dtype=jnp.uint32)
    rows = jnp.pad(flags, (0, 32 - len(flags) % 32)).reshape(-1, 32)
    words = jnp.where(rows, bits, 0).sum(1, dtype=jnp.uint32)
    counts = lax.population_count(words)
    before = (jnp.cumsum(counts, dtype=jnp.uint32) - counts)[:, None]
    before += lax.population_count(words[:, None] & (bits - 1))
    return before.ravel()[: len(flags) + 1].astype(jnp.int32)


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
