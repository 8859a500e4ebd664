"""The simulator, started from the present. Each run has its own draw of the posterior."""

from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

import jax
import jax.numpy as jnp
import numpy as np
from jax import Array, lax

from bassfit.adoptions.future.present import Present
from bassfit.checks import whole_number
from bassfit.networks import percolation
from bassfit.networks.draws import Scenario, key_of
from bassfit.networks.ensemble import layout_of
from bassfit.networks.memory import check_fits
from bassfit.networks.shortest_paths import Edges
from bassfit.precision import in_64_bits

_FEWEST_RUNS, _MOST_RUNS = 400, 4000
_WORK, _BATCH_WORK = 40_000_000, 250_000  # nodes and edges, in all runs and in one call
_FOREVER = 1e30  # in place of inf, which a rate of zero would turn into NaN


class Batch(NamedTuple):
    """The outcome of some runs. Both arrays are runs x nodes."""

    times: np.ndarray  # of adoption: zero at the start, and inf if not by the horizon
    hazards: np.ndarray  # the rate of adoption, summed over the time at risk


def checked_runs(runs: Any, present: Present, figures: int) -> int:
    """The runs asked for, or else as many as take a few seconds. Each keeps so many `figures`."""
    if runs is None:
        runs = int(np.clip(_WORK // present.work // 100 * 100, _FEWEST_RUNS, _MOST_RUNS))
    runs = whole_number("runs", runs, least=2)
    check_fits(32 * runs * figures, f"Keeping {runs:,} runs", "Use fewer runs.")
    return runs


def play(
    present: Present,
    horizon: float,
    runs: int,
    seed: int,
    advance: Callable[[], None],
    gifts: Callable[[], np.ndarray] | None = None,
) -> Iterator[Batch]:
    """The runs, a batch at a time. `gifts` names those who get the product in the next run.

    A run's draws do not depend on the gifts, so differences between them carry little noise.
    """
    edges = jax.device_put(layout_of(present.graph))
    size = int(np.clip(_BATCH_WORK // (present.graph.size + present.graph.room), 1, 100))
    for start in range(0, runs, size):
        numbers = np.arange(start, start + size, dtype=np.uint32)
        draws = numbers % len(present.rates)
        contagious = np.zeros((size, present.graph.size), bool)
        contagious[:, present.adopted] = present.contagious[draws]
        if gifts:
            for row in contagious:
                row[gifts()] = True
        batch = _runs(
            edges, present.adopted, horizon, seed, (numbers, present.rates[draws], contagious)
        )
        yield Batch(*(np.asarray(values)[: runs - start] for values in batch))
        for _ in range(min(size, runs - start)):
            advance()


@in_64_bits
@jax.jit
def _runs(
    edges: Edges, adopted: Array, horizon: Array, seed: Array, by_run: tuple[Array, Array, Array]
) -> tuple[Array, Array]:
    def one(run: tuple[Array, Array, Array]) -> tuple[Array, Array]:
        number, (p, q, r), contagious = run
        # Those who have recovered are adopters whose edges carry nothing.
        shares = jnp.where((adopted & ~contagious)[edges.sources], 0, edges.shares)
        scenario = Scenario(p, q, r, horizon, adopted | contagious)
        times, recoveries, _ = percolation.run(
            edges._replace(shares=shares), key_of(seed, number), scenario
        )

        at_risk = jnp.minimum(times, jnp.minimum(horizon, _FOREVER).astype(times.dtype))
        heard = (
            jnp.minimum(recoveries[edges.sources], at_risk[edges.targets]) - times[edges.sources]
        )
        exposure = jnp.zeros_like(times).at[edges.targets].add(shares * jnp.maximum(heard, 0))
        return times, p * at_risk + q * exposure

    return lax.map(one, by_run)


def chances(adopting: np.ndarray, hazards: np.ndarray) -> np.ndarray:
    """Each one's chance of adopting, from their share of the runs and their mean summed hazard.

    Both have that chance as their mean. The hazard is much the steadier where adoption is rare,
    and is not zero for one who happened to adopt in no run. The share is where it is likely.
    """
    return np.minimum(adopting * adopting + (1 - adopting) * hazards, 1)
