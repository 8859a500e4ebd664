"""The result of `fit_adoptions`."""

import math
from functools import cached_property
from statistics import NormalDist
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from bassfit.adoptions import sentences
from bassfit.adoptions.future.present import Present
from bassfit.adoptions.people import as_graph
from bassfit.adoptions.record import Record
from bassfit.adoptions.sampling import prior
from bassfit.inference.sampling.convergence import Convergence
from bassfit.section import Presented, Section
from bassfit.wording import amount

if TYPE_CHECKING:
    import xarray
    from matplotlib.axes import Axes

    from bassfit.adoptions.future.forecast import AdoptionForecast
    from bassfit.adoptions.future.seeds import Seeds
    from bassfit.adoptions.sampling.sampler import Posterior
    from bassfit.adoptions.sampling.shuffling import Shuffled

_LEVELS = (0.5, 0.1, 0.9)
# The posterior's 80% range as a share of the prior's, below which the data decide, or help to.
_DECIDED, _HELPED = 0.35, 0.65
_MEANINGS = {
    "p": "adoption on one's own, per {}",
    "q": "adoption through neighbours, per {}",
    "r": "loss of influence, per {}",
    "earlier_contagious": "share of earlier adopters still contagious",
}


class AdoptionFit(Presented):
    """The posterior of p, q and r, given who adopted when. Print it to see what was found."""

    def __init__(
        self, record: Record, posterior: "Posterior", shuffled: "Shuffled", seed: int
    ) -> None:
        self._record, self._posterior, self._shuffled = record, posterior, shuffled
        self.seed = seed

    @property
    def unit(self) -> str:
        """The time that the rates are per, such as "month" or "period"."""
        return self._record.clock.unit

    @property
    def peer_effect(self) -> bool:
        """Whether adoption follows the links more closely than shuffled times do, at 5%."""
        return self.p_value <= sentences.SIGNIFICANT

    @property
    def p_value(self) -> float:
        """That of the shuffling test; NaN where shuffling changes nothing."""
        return self._shuffled.p_value

    @property
    def convergence(self) -> Convergence:
        """`converged`, and the `r_hat` and `effective_draws` that decide it."""
        return self._posterior.convergence

    @cached_property
    def idata(self) -> "xarray.DataTree":
        """The draws of each row of `summary()`, for ArviZ."""
        import xarray as xr

        draws, dims = self._posterior.draws, ("chain", "draw")
        posterior = xr.Dataset(
            {name: (dims, values.copy()) for name, values in draws.items()},
            {dim: np.arange(size) for dim, size in zip(dims, draws["p"].shape, strict=True)},
            {"unit": self.unit},
        )
        return xr.DataTree.from_dict({"posterior": posterior})

    def summary(self) -> pd.DataFrame:
        """Each quantity's median and 80% range, and whether the data or the prior decide it."""
        ranges = {name: np.quantile(x, _LEVELS) for name, x in self._posterior.draws.items()}
        narrowing = {name: (high - low) / 0.8 for name, (_, low, high) in ranges.items()}
        for name, (_, low, high) in self._prior_ranges().items():
            narrowing[name] = math.log(ranges[name][2] / ranges[name][1], high / low)
        narrowing["influence"] = narrowing["r"]
        table = pd.DataFrame.from_dict(ranges, "index", columns=["median", "low", "high"])
        table["decided_by"] = [
            "data" if share < _DECIDED else "both" if share < _HELPED else "prior"
            for share in narrowing.values()
        ]
        return table

    def forecast(self, horizon: float = 12, *, runs: int | None = None) -> "AdoptionForecast":
        """The adoptions in each of the next `horizon` periods, given who has adopted.

        Each of the `runs` simulates on from one draw of the rates and of who is still contagious.
        By default there are 400 to 4,000, by the graph's size.
        """
        from bassfit.adoptions.future.forecast import AdoptionForecast

        clock, cautions = self._record.clock, self._cautions(sentences.DOUBTFUL_CHANCES)
        horizon = clock.checked_horizon(horizon)
        return AdoptionForecast(
            self._present, clock, self._counts, horizon, runs, self.seed, cautions
        )

    def next_adopters(self, horizon: float = 12, *, runs: int | None = None) -> pd.DataFrame:
        """By node, likeliest first: each remaining person's `chance` of adopting within `horizon`.

        Beside it are the `neighbours` who can sway them, and how many of those have adopted.
        """
        return self.forecast(horizon, runs=runs).people

    def seeds(self, count: int, horizon: float = 12, *, runs: int | None = None) -> "Seeds":
        """The `count` people whose free product, given now, adds most adoptions by `horizon`."""
        from bassfit.adoptions.future.seeds import Seeds

        clock, cautions = self._record.clock, self._cautions(sentences.DOUBTFUL_SEEDS)
        horizon = clock.checked_horizon(horizon)
        when = f"within {clock.length(horizon)}"
        return Seeds(self._present, count, horizon, runs, self.seed, when, cautions)

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """The adoptions in each period by their likely cause, and the number the model expected."""
        from bassfit.plots.adoptions import plot_causes

        clock, counts = self._record.clock, self._counts
        persuaded, expected = self._posterior.persuaded, self._posterior.expected
        ax = plot_causes(clock.bins, counts, persuaded, expected, clock.label, clock.exact, ax)
        ax.set_ylabel(f"Adoptions per {self.unit}")
        return ax

    def plot_rates(self, ax: "Axes | None" = None) -> "Axes":
        """The 80% ranges of p, q and r, before and after seeing the data."""
        from bassfit.plots.adoptions import plot_rates

        table = self.summary()[["median", "low", "high"]]
        found = {name: table.loc[name].to_numpy() for name in prior.NAMES}
        return plot_rates(self._prior_ranges(), found, self.unit, ax)

    @property
    def _counts(self) -> np.ndarray:
        """The adoptions in each of the clock's bins."""
        observed = self._record.observed
        closes = np.sort(observed.closes[observed.adopting])
        return np.diff(np.searchsorted(closes, self._record.clock.bins, "right"))

    @cached_property
    def _present(self) -> Present:
        record, posterior = self._record, self._posterior
        graph, adopted = (
            as_graph(record.network, record.strangers),
            ~record.observed.remaining,
        )
        return Present(graph, adopted, posterior.rates, posterior.contagious)

    def _cautions(self, without_peer_effect: str) -> list[str]:
        cautions = [] if self.peer_effect else [without_peer_effect]
        if not self.convergence.converged:
            cautions.append(sentences.trust_sentence(self.convergence))
        return cautions

    def _prior_ranges(self) -> dict[str, np.ndarray]:
        steps = np.outer(prior.SPREADS, [NormalDist().inv_cdf(level) for level in _LEVELS])
        ranges = np.exp(prior.log_medians(self._record.clock.span)[:, None] + steps)
        return dict(zip(prior.NAMES, ranges, strict=True))

    def _section(self) -> Section:
        table = self.summary()
        rows = [
            (
                name if name in prior.NAMES else "",
                _MEANINGS[name].format(self.unit),
                amount(median, 2),
                f"{amount(low, 2)} to {amount(high, 2)}",
                decided_by,
            )
            for name, median, low, high, decided_by in table.itertuples()
            if name in _MEANINGS
        ]
        return Section(
            "Who adopted when",
            sentences=[sentences.reading_sentence(self._record)],
            points=[
                sentences.peer_sentence(self._shuffled),
                *sentences.findings(table, self._record.clock),
            ],
            tables=[
                pd.DataFrame(rows, columns=["", "meaning", "median", "80% range", "decided by"])
            ],
            figures=[
                ("A long run of bars off the line is a trend that the model misses.", self.plot),
                ("Where a range has hardly narrowed, the prior decides.", self.plot_rates),
            ],
            notes=[*self._record.notes, sentences.trust_sentence(self.convergence)],
        )
