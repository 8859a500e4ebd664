"""Many runs. A run's draws depend only on the seed and its number, however the runs are split."""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from functools import partial
from typing import Any

import jax
import jax.numpy as jnp
import numpy as np
from jax import Array
from jax.typing import ArrayLike

from bassfit.errors import BassfitError
from bassfit.networks import changing, changing_counts, count_chain, percolation
from bassfit.networks.draws import History, Scenario, key_of
from bassfit.networks.graphs import Complete, Graph, Lattice, Network
from bassfit.networks.memory import available_bytes, check_fits
from bassfit.networks.schedule import Planned
from bassfit.networks.shortest_paths import SMALL_GRAPH, Edges
from bassfit.precision import in_64_bits
from bassfit.progress import progress

type Layout = Lattice | Edges | None  # what the kernels need of a network; None if it is complete

_MOST_ITEMS = 2**30  # nodes and edges are numbered in 32 bits


def layout_of(network: Network) -> Layout:
    if isinstance(network, Graph):
        return Edges.of(network) if len(network.sources) else Edges.unlinked(network.size)
    if isinstance(network, Lattice):
        return network if network.size > 1 else Edges.unlinked(1)
    return None


def batch_size(network: Network) -> int:
    """How many runs go into one call. Small networks need many, to spread the cost of a call."""
    items = network.size + _edge_count(network)
    return max(1, min(256, 4 * SMALL_GRAPH // items)) if items < SMALL_GRAPH else 1


def working_bytes(network: Network) -> int:
    """A generous estimate of the memory that one run takes."""
    if isinstance(network, Complete):
        return 160 * network.size
    if isinstance(network, Lattice):
        return 40 * network.size + 10 * _edge_count(network)
    return 48 * (network.size + _edge_count(network))


def check_size(network: Network) -> None:
    check_fits(working_bytes(network), f"One run on the {network!r}")
    edges = _edge_count(network) if isinstance(network, Graph) else 0
    if max(network.size, edges) >= _MOST_ITEMS:
        raise BassfitError(f"The {network!r} is too large: the limit is {_MOST_ITEMS:,}.")


def _edge_count(network: Network) -> int:
    if isinstance(network, Lattice):
        return network.size * len(network.shifts)
    return network.room if isinstance(network, Graph) else 0


@partial(jax.jit, static_argnames=("count", "fields"))
def histories(
    layout: Layout,
    scenario: Scenario | Planned,
    seed: ArrayLike,
    start: ArrayLike,
    *,
    count: int,
    fields: tuple[str, ...],
) -> tuple[Array, ...]:
    """Simulate `count` runs from number `start`, and return these fields, each as runs x nodes."""

    def one(number: Array) -> tuple[Array, ...]:
        history = _history(layout, key_of(seed, number), scenario)
        return tuple(getattr(history, field) for field in fields)

    numbers = jnp.asarray(start + jnp.arange(count), jnp.uint32)
    if count == 1:
        return tuple(values[None] for values in one(numbers[0]))
    return jax.vmap(one)(numbers)


def _history(layout: Layout, key: Array, scenario: Scenario | Planned) -> History:
    if isinstance(scenario, Planned):
        if layout is None:
            return changing_counts.run(key, scenario)
        return changing.run(layout, key, scenario)
    if layout is None:
        return count_chain.run(key, scenario)
    return percolation.run(layout, key, scenario)


@jax.jit
def _delays(
    layout: Lattice | Edges, scenario: Scenario, seed: ArrayLike, number: ArrayLike
) -> tuple:
    return percolation.delays_of(layout, key_of(seed, number), scenario)


def _on_cpu(
    layout: Lattice | Edges, scenario: Scenario, seed: int, number: int, *, fields: tuple[str, ...]
) -> tuple[np.ndarray, ...]:
    """What `histories` gives for one run's adoptions or recoveries, but sooner."""
    from bassfit.networks.cpu_paths import arrivals  # Numba is slow to import

    start, lasting, waits = map(np.asarray, _delays(layout, scenario, seed, number))
    horizon: Any = np.float32(scenario.horizon)
    times = arrivals(layout, start, waits, horizon)
    with np.errstate(over="ignore"):
        events = [times if field == "adoption" else times + lasting.ravel() for field in fields]
    for values in events:
        np.putmask(values, values > horizon, np.inf)
    return tuple(values[None] for values in events)


def _suits_loops(layout: Layout) -> bool:
    """Whether the Numba loops are the quicker solver. On a ring, doubling the stride beats them."""
    ring = isinstance(layout, Lattice) and len(layout.sides) == 1
    return layout is not None and not ring and jax.default_backend() == "cpu"


@dataclass(frozen=True, eq=False)
class Ensemble:
    """All that is needed to play a simulation's runs, as often as wanted."""

    network: Network
    scenario: Scenario | Planned
    seed: int

    @in_64_bits
    def collect(
        self,
        runs: range,
        *fields: str,
        reduce: Callable[..., np.ndarray] = lambda values: values,
    ) -> np.ndarray:
        """Play every run, and keep one row of each: `reduce(*fields)`."""
        layout, scenario = jax.device_put((layout_of(self.network), self.scenario))
        size = batch_size(self.network)
        # Fields that cost little are found together, which saves compiling once for each.
        found = tuple(
            dict.fromkeys(("adoption", *(() if layout is None else ["recovery"]), *fields))
        )
        if isinstance(scenario, Planned) and size > 1:
            found = History._fields
        plain = size == 1 and isinstance(scenario, Scenario) and found == ("adoption", "recovery")
        play: Callable[..., tuple] = partial(histories, count=size, fields=found)
        if plain and _suits_loops(layout):
            play, found = partial(_on_cpu, fields=fields), fields

        @in_64_bits
        def rows_from(start: int) -> np.ndarray:
            batch = play(layout, scenario, self.seed, start)
            return reduce(*(np.asarray(batch[found.index(f)])[: runs.stop - start] for f in fields))

        def fill(start: int) -> None:
            result[start - runs.start :][:size] = rows_from(start)
            advance()

        starts = runs[::size]
        with progress("Simulating", len(starts)) as advance:
            # The first batch runs alone, so that only one thread compiles.
            opening = rows_from(starts[0])
            if len(starts) == 1:
                return opening
            result = np.empty((len(runs), *opening.shape[1:]), opening.dtype)
            result[:size] = opening
            advance()
            with ThreadPoolExecutor(self._workers()) as pool:
                for block in range(1, len(starts), 1024):
                    list(pool.map(fill, starts[block : block + 1024]))
        return result

    def _workers(self) -> int:
        from joblib import cpu_count  # slow to import, and a forecast never needs it

        return int(max(1, min(cpu_count(), available_bytes() / 2 / working_bytes(self.network))))


def count_by(times: np.ndarray, t: np.ndarray) -> np.ndarray:
    """How many of each row of `times` are at most each `t`. Infinite times never count."""
    t = np.minimum(t, np.finfo(np.float32).max)
    if len(times) < times.shape[1]:
        return np.stack([np.searchsorted(np.sort(row), round_down(t), "right") for row in times])
    order, width = np.argsort(t), len(t) + 1
    bins = np.searchsorted(t[order], times) + width * np.arange(len(times))[:, None]
    counts = np.bincount(bins.ravel(), minlength=width * len(times)).reshape(-1, width)
    return counts.cumsum(1)[:, np.argsort(order)]


def round_down(t: np.ndarray | float) -> np.ndarray:
    """The largest float32 that is at most `t`."""
    t = np.minimum(np.float64(t), np.finfo(np.float32).max)
    nearest = t.astype(np.float32)
    return np.where(nearest > t, np.nextafter(nearest, np.float32(-np.inf)), nearest)
