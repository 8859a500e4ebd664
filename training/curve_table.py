"""Rebuild the table of lattice curves: python training/curve_table.py

With q = 1, let d_i be the time that influence needs from node i to the origin, N(t) the number of
nodes with d_i < t, and V(t) the integral of N. Outside influence strikes each node at rate p, so

    S(t) = E[exp(-p V)]        H' / p = E[N exp(-p V)] / E[exp(-p V)]

The d_i do not depend on p. One sample of clusters, grown backwards from the origin, therefore gives
the curve for every p. Large clusters are costly, so they grow in stages, and between the stages a
stratified, weighted subset goes on.
"""

import heapq
from pathlib import Path

import numba
import numpy as np

from bassfit.diffusion import lattice

TABLE_FORMAT = 1
# The nodes that a cluster may reach in each stage, and the number of clusters in that stage.
STAGES = ((4, 200_000), (16, 60_000), (64, 24_000), (256, 10_000), (1024, 4000), (4096, 800),
          (16_384, 120), (65_536, 16))  # fmt: skip
SHARE_POINTS, RECOVERY_POINTS, TIME_POINTS = 33, 41, 97
TIMES = np.concatenate([np.geomspace(1e-3, 1, 40), np.geomspace(1.06, 3e3, 140),
                        np.geomspace(3.4e3, 4e11, 90)])  # fmt: skip
SITES = 2**24
STRIDES = {2: (1, 4099), 3: (1, 263, 65_011)}  # a helical box, far wider than any cluster
VOLUME_BINS = 1200
RAREST = 2e-5  # the sample says little about non-adopters rarer than this


@numba.njit(inline="always")
def unit_wait(cluster, site, slot):
    """An exponential draw that is the same for every r: SplitMix64 of its address."""
    z = np.uint64((cluster * SITES + site) * 8 + slot) * np.uint64(0x9E3779B97F4A7C15)
    z = (z ^ (z >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    z = (z ^ (z >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return -np.log((np.float64((z ^ (z >> np.uint64(31))) >> np.uint64(11)) + 0.5) * 2.0**-53)


@numba.njit
def grow(clusters, size, steps, r):
    """Each cluster's `size` smallest d_i, by Dijkstra's method; inf once it has died out."""
    distances = np.full((len(clusters), size), np.inf)
    reached_by = np.zeros(SITES, np.int32)
    for row, cluster in enumerate(clusters):
        queue, count = [(0.0, SITES // 2)], 0
        while queue and count < size:
            distance, site = heapq.heappop(queue)
            if reached_by[site] == row + 1:
                continue
            reached_by[site] = row + 1
            distances[row, count] = distance
            count += 1
            for slot, step in enumerate(steps):
                source = (site + step) & (SITES - 1)
                if reached_by[source] != row + 1:
                    wait = len(steps) * unit_wait(cluster, source, slot)
                    if r * wait < unit_wait(cluster, source, 7):
                        heapq.heappush(queue, (distance + wait, source))
    return distances


@numba.njit
def tally(sums, distances, weights, starts, dimensions, is_last):
    """Add each cluster's weight, N and V - t to `sums`, by time and size of V - t."""
    size = distances.shape[1]
    for d, weight, start in zip(distances, weights, starts):  # noqa: B905
        count, total = 1, 0.0
        for index in range(np.searchsorted(TIMES, start), len(TIMES)):
            t = TIMES[index]
            while count < size and d[count] <= t:
                total += d[count]
                count += 1
            nodes, volume = float(count), (count - 1) * t - total
            if count == size:
                if not is_last:
                    break
                # A cluster this large has a steady front: its radius keeps its recent speed.
                speed = (1 - 0.25 ** (1 / dimensions)) / (d[-1] - d[size // 4])
                radius = 1 + speed * (t - d[-1])
                nodes = size * radius**dimensions
                volume = (size - 1) * d[-1] - total - (t - d[-1])
                volume += (nodes * radius - size) / (speed * (dimensions + 1))
            place = 0 if volume < 1e-4 else min(int(20 * np.log(volume * 1e4)) + 1, VOLUME_BINS - 1)
            sums[index, place, 0] += weight
            sums[index, place, 1] += weight * nodes
            sums[index, place, 2] += weight * volume


def sample(dimensions, r, stages=STAGES):
    """The tallies of all stages for one r."""
    steps = np.array([sign * stride for stride in STRIDES[dimensions] for sign in (1, -1)])
    sums = np.zeros((len(TIMES), VOLUME_BINS, 3))
    clusters = np.arange(stages[0][1])
    weights, starts = np.full(len(clusters), 1 / len(clusters)), np.zeros(len(clusters))
    for size, population in stages:
        if len(clusters) > population:
            kept, weights = thin(weights, starts, population)
            clusters, starts = clusters[kept], starts[kept]
        distances = grow(clusters, size, steps, r)
        tally(sums, distances, weights, starts, dimensions, size == stages[-1][0])
        alive = np.isfinite(distances[:, -1])
        clusters, weights, starts = clusters[alive], weights[alive], distances[alive, -1]
    return sums


def thin(weights, ages, population):
    """A systematic sample in order of age. It favours slow clusters, which decide the tail."""
    order = np.argsort(-ages)
    rarity = 1 - weights.sum() + np.cumsum(weights[order])
    need = weights[order] * rarity**-0.4
    chance = np.minimum(1, population * need / need.sum())
    chosen = np.diff(np.floor(np.cumsum(chance) + 0.5), prepend=0) > 0
    kept_weights = (weights[order] / chance)[chosen]
    return order[chosen], kept_weights * weights.sum() / kept_weights.sum()


def log_factor(sums, p, r, degree):
    """log(H' / p) at TIMES."""
    weight, nodes, volume = np.moveaxis(sums, -1, 0)
    spared = np.exp(-np.minimum(p * volume / np.maximum(weight, 1e-300), 600))
    survival = (weight * spared).sum(1)
    extra = np.maximum((nodes * spared).sum(1) / survival - 1, 1e-300)
    if survival.min() < RAREST:
        # From here on, survival sinks to the chance that every neighbour recovers in silence.
        last = np.argmax(survival < RAREST) - 1
        silent = max(r, 1e-4) / (r + 1 / degree)
        excess = max(survival[last] ** (1 / degree) - silent, 1e-9)
        decay = p * extra[last] * (silent + excess) / (degree * excess)
        left = excess * np.exp(-decay * (TIMES[last:] - TIMES[last]))
        extra[last:] = degree * decay * left / (silent + left) / p
    return np.log1p(np.minimum(extra, 1 / p))


def table_time(position, share):
    """(p + q) t at `position`, from 0 to 1 along the time axis, where p / (p + q) = `share`."""
    return np.expm1(float(lattice.time_span(share)) * np.sinh(lattice.STRETCH * position))


def table_column(dimensions, r, stages=STAGES):
    """log(H' / p) at the knots of the share and time axes, for one r."""
    sums = sample(dimensions, r, stages)
    column = np.zeros((SHARE_POINTS, TIME_POINTS))
    for row, share in enumerate(np.geomspace(lattice.SMALLEST_SHARE, 1, SHARE_POINTS)[:-1]):
        t = (1 - share) * table_time(np.linspace(0, 1, TIME_POINTS), share)
        logs = log_factor(sums, share / (1 - share), r, 2 * dimensions)
        column[row] = np.interp(np.log1p(t), np.log1p([0, *TIMES]), [0, *logs])
    return column


def spline_coefficients(values):
    """Cubic B-spline coefficients that follow `values`, without ringing at sharp changes."""
    for axis in range(values.ndim):
        along = np.moveaxis(values, axis, 0)
        bend = np.diff(along, 2, axis=0)
        bend = 0.1 * np.tanh(np.concatenate([bend[:1], bend, bend[-1:]]) / 0.6)
        inner = along - bend
        # The outer coefficients make the spline pass through the first and last values.
        ends = [6 * along[i] - 4 * inner[i] - inner[j] for i, j in ((0, 1), (-1, -2))]
        values = np.moveaxis(np.concatenate([[ends[0]], inner, [ends[1]]]), 0, axis)
    return values


def build(dimensions):
    values = np.zeros((SHARE_POINTS, RECOVERY_POINTS, TIME_POINTS))
    for column, position in enumerate(np.linspace(0, 1, RECOVERY_POINTS)[:-1]):
        r = lattice.RECOVERY_SCALE * position / (1 - position)
        values[:, column] = table_column(dimensions, r)
    return np.round(spline_coefficients(values) / lattice.TABLE_UNIT).astype(np.int16)


if __name__ == "__main__":
    tables = {f"lattice_{dimensions}d": build(dimensions) for dimensions in (2, 3)}
    target = Path(lattice.__file__).with_name(lattice.TABLE_FILE)
    np.savez_compressed(target, format=TABLE_FORMAT, **tables)
    print(f"Wrote {target.name}: {target.stat().st_size:,} bytes")
