"""The result of `fit_adoptions`."""

import math
from functools import cached_property
from statistics import NormalDist
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from bassfit.adoptions import sentences
from bassfit.adoptions.future.present import Present
from bassfit.adoptions.people import as_graph
from bassfit.adoptions.record import Record
from bassfit.adoptions.sampling import prior
from bassfit.adoptions.sampling.posterior import Posterior, Shuffled
from bassfit.files import PathLike, as_path, write_files
from bassfit.fitting.findings import decider_of
from bassfit.fitting.text.display import parameter_table
from bassfit.fitting.text.trust import trust_notes, trust_warnings
from bassfit.inference.sampling.convergence import Convergence
from bassfit.results.interval import INTERVAL_LEVELS, Interval, interval_frame
from bassfit.results.report import Picture, Section
from bassfit.results.result import Result

if TYPE_CHECKING:
    import xarray
    from matplotlib.axes import Axes

    from bassfit.adoptions.future.forecast import AdoptionForecast
    from bassfit.adoptions.future.seeds import Seeds

_MEANINGS = {
    "p": "adoption on one's own, per {}",
    "q": "adoption through neighbours, per {}",
    "r": "loss of influence, per {}",
    "earlier_contagious": "share of earlier adopters still contagious",
}


class AdoptionFit(Result):
    """The posterior of p, q and r, given who adopted when. Print it to see what was found."""

    def __init__(self, record: Record, posterior: Posterior, shuffled: Shuffled, seed: int) -> None:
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
        """Summarise the posterior.

        Returns:
            Each quantity's median and 80% range, and whether the data or the prior decide it.
        """
        ranges = {name: Interval.of(x.ravel()) for name, x in self._posterior.draws.items()}
        narrowing = {name: (high - low) / 0.8 for name, (_, low, high) in ranges.items()}
        for name, (_, low, high) in self._prior_ranges().items():
            narrowing[name] = math.log(ranges[name][2] / ranges[name][1], high / low)
        narrowing["influence"] = narrowing["r"]
        return interval_frame(ranges).assign(decided_by=list(map(decider_of, narrowing.values())))

    def forecast(self, horizon: float = 12, *, runs: int | None = None) -> "AdoptionForecast":
        """Forecast the adoptions in each period, given who has adopted.

        Each of the `runs` simulates on from one draw of the rates and of who is still contagious.
        By default there are 400 to 4,000, by the graph's size.

        Args:
            horizon: how many periods ahead.
            runs: how many futures to simulate.

        Returns:
            The adoptions, and each remaining person's chance.
        """
        from bassfit.adoptions.future.forecast import AdoptionForecast

        clock, cautions = self._record.clock, self._cautions(sentences.DOUBTFUL_CHANCES)
        horizon = clock.checked_horizon(horizon)
        return AdoptionForecast(
            self._present, clock, self._counts, horizon, runs, self.seed, cautions
        )

    def next_adopters(self, horizon: float = 12, *, runs: int | None = None) -> pd.DataFrame:
        """Find who is likeliest to adopt next.

        Args:
            horizon: how many periods ahead.
            runs: how many futures to simulate; by default 400 to 4,000, by the graph's size.

        Returns:
            By node, likeliest first: each remaining person's `chance` of adopting within `horizon`.
            Beside it are the `neighbours` who can sway them, and how many of those have adopted.
        """
        return self.forecast(horizon, runs=runs).people

    def seeds(self, count: int, horizon: float = 12, *, runs: int | None = None) -> "Seeds":
        """Choose the people whose free product, given now, adds most adoptions.

        Args:
            count: how many to choose.
            horizon: how many periods ahead.
            runs: how many futures to simulate; by default 400 to 4,000, by the graph's size.

        Returns:
            The people, and what they gain.
        """
        from bassfit.adoptions.future.seeds import Seeds

        clock, cautions = self._record.clock, self._cautions(sentences.DOUBTFUL_SEEDS)
        horizon = clock.checked_horizon(horizon)
        when = f"within {clock.length(horizon)}"
        return Seeds(self._present, count, horizon, runs, self.seed, when, cautions)

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """Draw the adoptions by their likely cause, and the number that the model expected.

        Args:
            ax: where to draw; by default a new figure.

        Returns:
            The axes.
        """
        from bassfit.plots.adoptions import plot_causes

        clock, counts = self._record.clock, self._counts
        persuaded, expected = self._posterior.persuaded, self._posterior.expected
        ax = plot_causes(clock.bins, counts, persuaded, expected, clock.label, clock.exact, ax)
        ax.set_ylabel(f"Adoptions per {self.unit}")
        return ax

    def plot_rates(self, ax: "Axes | None" = None) -> "Axes":
        """Draw the 80% ranges of p, q and r, before and after seeing the data.

        Args:
            ax: where to draw; by default a new figure.

        Returns:
            The axes.
        """
        from bassfit.plots.adoptions import plot_rates

        table = self.summary()[["median", "low", "high"]]
        found = {name: table.loc[name].to_numpy() for name in prior.NAMES}
        return plot_rates(self._prior_ranges(), found, self.unit, ax)

    def save(self, path: PathLike) -> None:
        """Write a netCDF file that `bassfit.load` and ArviZ both open.

        Args:
            path: the file. It holds the graph, and each person's label and time.
        """
        write_files({as_path(path): saved_bytes(self)})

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
        doubts = [] if self.peer_effect else [without_peer_effect]
        return doubts + trust_warnings(self.convergence)

    def _prior_ranges(self) -> dict[str, np.ndarray]:
        steps = np.outer(
            prior.SPREADS, [NormalDist().inv_cdf(level / 100) for level in INTERVAL_LEVELS]
        )
        ranges = np.exp(prior.log_medians(self._record.clock.span)[:, None] + steps)
        return dict(zip(prior.NAMES, ranges, strict=True))

    def _tables(self) -> dict[str, pd.DataFrame]:
        return {"rates.csv": self.summary().reset_index(names="quantity")}

    def _facts(self) -> dict[str, Any]:
        return {
            "unit": self.unit,
            "peer_effect": self.peer_effect,
            "p_value": self.p_value,
            "summary": self.summary().to_dict("index"),
            "converged": self.convergence.converged,
            "notes": self._record.notes,
        }

    def _section(self) -> Section:
        summary = self.summary()
        meanings = {name: meaning.format(self.unit) for name, meaning in _MEANINGS.items()}
        return Section(
            "Who adopted when",
            sentences=[sentences.reading_sentence(self._record)],
            points=[
                sentences.peer_sentence(self._shuffled),
                *sentences.findings(summary, self._record.clock),
            ],
            tables=[parameter_table(summary, meanings)],
            figures=[
                Picture(
                    "A long run of bars off the line is a trend that the model misses.", self.plot
                ),
                Picture("Where a range has hardly narrowed, the prior decides.", self.plot_rates),
            ],
            notes=[*self._record.notes, *trust_notes(self.convergence)],
            warnings=trust_warnings(self.convergence),
        )


def saved_bytes(fit: AdoptionFit) -> bytes:
    """Return what `AdoptionFit.save` writes."""
    from bassfit.adoptions.storage import adoption_bytes

    return adoption_bytes(fit.idata, fit._record, fit._posterior, fit._shuffled, fit.seed)
