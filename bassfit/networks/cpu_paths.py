"""The arrival times of `shortest_paths`, to the last bit, by loops that suit a CPU.

They update the times in place, one after another, which array code cannot do.
"""

import numpy as np
from numba import njit

from bassfit.networks.graphs import Lattice
from bassfit.networks.shortest_paths import Edges
from bassfit.numba_cache import kept_on_disk

_NEXT_FLOAT = np.float32(1 + 2.0**-23)  # not imported, as Numba's cache watches only this file


def arrivals(
    layout: Lattice | Edges, start: np.ndarray, waits: np.ndarray, horizon: float
) -> np.ndarray:
    """Each node's earliest time. Those after `horizon` may be left too late."""
    if isinstance(layout, Edges):
        return _on_edges(
            np.asarray(layout.offsets), np.asarray(layout.targets), start, waits, horizon
        )
    *others, width = layout.sides
    rows = np.arange(layout.size // width, dtype=np.int32).reshape(others)
    along = np.array([step * (axis == rows.ndim) for axis, step in layout.shifts])
    sources = np.array(
        [
            (np.roll(rows, step, axis) if axis < rows.ndim else rows).ravel()
            for axis, step in layout.shifts
        ]
    )
    waits = waits.reshape(len(along), -1, width)
    return _on_rows(sources, along, start.reshape(-1, width), waits, horizon).ravel()


@kept_on_disk
@njit(nogil=True)
def _on_rows(
    sources: np.ndarray, along: np.ndarray, start: np.ndarray, waits: np.ndarray, horizon: float
) -> np.ndarray:
    """Relax a lattice row by row.

    In direction d, a row hears from the row `sources[d]`, rolled by `along[d]`.
    """
    times, (rows, width) = start.copy(), start.shape
    rimmed, fallen, forward = np.empty(width + 2, np.float32), 1, False
    while fallen:
        fallen, forward = 0, not forward
        for turn in range(rows):
            row = turn if forward else rows - 1 - turn
            for way in range(len(along)):
                own, theirs = times[row], times[sources[way, row]]
                delays, heard = waits[way, sources[way, row]], rimmed[1 - along[way] :]
                for k in range(width):
                    rimmed[k + 1] = max(theirs[k] + delays[k], theirs[k] * _NEXT_FLOAT)
                rimmed[0], rimmed[width + 1] = rimmed[width], rimmed[1]
                for k in range(width):
                    fallen |= (heard[k] < own[k]) & (heard[k] <= horizon)
                    own[k] = min(heard[k], own[k])
    return times


@kept_on_disk
@njit(nogil=True)
def _on_edges(
    offsets: np.ndarray, targets: np.ndarray, start: np.ndarray, waits: np.ndarray, horizon: float
) -> np.ndarray:
    """Run Bellman and Ford's method: only a node whose time has fallen is looked at again."""
    size = len(start)
    # Branches that cannot be foreseen cost most, so each write is made, and kept only if it counts.
    # Unsigned places spare Numba its test for negative ones.
    earlier, ends = np.empty(len(waits) + 1, np.uint32), np.empty(len(waits) + 1, np.uint32)
    delays, kept = np.empty(len(waits) + 1, np.float32), np.uint64(0)
    for edge in range(len(waits)):
        earlier[edge], ends[kept], delays[kept] = kept, targets[edge], waits[edge]
        kept += np.uint64(waits[edge] < np.inf)
    earlier[len(waits)] = kept
    firsts = np.empty(size + 1, np.uint32)
    for node in range(size + 1):
        firsts[node] = earlier[np.uint32(offsets[node])]

    times, queued = start.copy(), np.zeros(size, np.bool_)
    now, later, count = np.empty(size + 1, np.uint32), np.empty(size + 1, np.uint32), np.uint64(0)
    for node in range(size):
        now[count] = node
        queued[node] = (
            (times[node] <= horizon) & (times[node] < np.inf) & (firsts[node] < firsts[node + 1])
        )
        count += np.uint64(queued[node])
    while count:
        waiting = np.uint64(0)
        for place in range(count):
            source = now[place]
            time, queued[source] = times[source], False
            for link in range(firsts[source], firsts[source + np.uint32(1)]):
                target, arrival = ends[link], max(time + delays[link], time * _NEXT_FLOAT)
                joins = (arrival < times[target]) & (arrival <= horizon) & ~queued[target]
                times[target], later[waiting] = min(arrival, times[target]), target
                queued[target] |= joins
                waiting += np.uint64(joins)
        now, later, count = later, now, waiting
    return times
