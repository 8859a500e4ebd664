"""How many will adopt, and who."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from bassfit.adoptions.clock import Clock
from bassfit.adoptions.future.present import Present
from bassfit.adoptions.future.runs import chances, checked_runs, play
from bassfit.adoptions.people import index_of, shown
from bassfit.fitting.forecast import quantile_columns
from bassfit.networks.ensemble import count_by
from bassfit.progress import progress
from bassfit.section import Presented, Section
from bassfit.wording import amount

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_LIKELIEST = 10
_HEADINGS = {
    "adoptions_mean": "expected",
    "adoptions_10": "low (10%)",
    "adoptions_90": "high (90%)",
    "cumulative_50": "adopters in all",
}


class AdoptionForecast(Presented):
    """The adoptions to come, as `AdoptionFit.forecast` returns them.

    Attributes:
        draws: an array of runs x periods. Each row is one possible future.
        periods: the future periods' names.
        people: the table that `next_adopters` gives.
    """

    def __init__(
        self,
        present: Present,
        clock: Clock,
        past: np.ndarray,
        horizon: float,
        runs: Any,
        seed: int,
        cautions: Sequence[str],
    ) -> None:
        self._present, self._clock, self._past, self._cautions = present, clock, past, cautions
        self._edges = np.append(np.arange(horizon), horizon)
        runs = checked_runs(runs, present, len(self._edges))
        counts, totals = [], np.zeros((2, present.graph.size))
        with progress("Simulating", runs) as advance:
            for times, hazards in play(present, horizon, runs, seed, advance):
                counts.append(np.diff(count_by(times, self._edges)))
                totals += np.isfinite(times).sum(0), hazards.sum(0, float)
        self.draws = np.concatenate(counts)
        self.periods = [clock.label(clock.span + edge) for edge in self._edges[:-1]]
        self.people = _people(present, chances(*totals / runs))

    def to_frame(self) -> pd.DataFrame:
        """A row for each period, with its adoptions and with all adopters up to its end."""
        cumulative = self._present.adopted.sum() + self.draws.cumsum(axis=1)
        return pd.DataFrame(
            {"period": self.periods}
            | quantile_columns("adoptions", self.draws)
            | {"adoptions_mean": self.draws.mean(0)}
            | quantile_columns("cumulative", cumulative)
        )

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """The adoptions so far, and the forecast's mean with its 50% and 80% bands."""
        from bassfit.plots.adoptions import plot_future

        clock = self._clock
        edges = np.append(clock.bins, clock.span + self._edges[1:])
        ax = plot_future(edges, self._past, self.to_frame(), clock.label, clock.exact, ax)
        ax.set_ylabel(f"Adoptions per {clock.unit}")
        return ax

    def _section(self) -> Section:
        if self.people.empty:
            return Section("Who is next", ["Everyone has adopted, so no adoptions are to come."])
        frame, totals = self.to_frame(), self.draws.sum(axis=1)
        low, high = np.quantile(totals, [0.1, 0.9], method="inverted_cdf")
        periods = frame[list(_HEADINGS)].map(amount, digits=2).rename(columns=_HEADINGS)
        periods["adopters in all"] = frame["cumulative_50"].map("{:,.0f}".format)
        top = self.people[:_LIKELIEST]
        likeliest = {
            "likeliest to adopt": [shown(label) for label in top.index],
            "chance": [f"{amount(100 * chance, 2)}%" for chance in top["chance"]],
            "neighbours who have adopted": [f"{n:,} of {k:,}" for _, _, k, n in top.itertuples()],
        }
        return Section(
            "Who is next",
            sentences=[
                f"Of the {len(self.people):,} who have not adopted, expect {amount(totals.mean())} "
                f"to do so within {self._clock.length(self._edges[-1])} "
                f"(80% range {low:,} to {high:,})."
            ],
            points=self._cautions,
            tables=[pd.concat([frame["period"], periods], axis=1), pd.DataFrame(likeliest)],
            figures=[("Four outcomes in five should fall within the paler band.", self.plot)],
            notes=[
                f"From {len(totals):,} simulated futures, in which the rates stay as they were."
            ],
        )


def _people(present: Present, chance: np.ndarray) -> pd.DataFrame:
    graph, remaining = present.graph, present.remaining
    columns = {
        "chance": chance,
        "neighbours": np.bincount(graph.targets, minlength=graph.size),
        "neighbours_adopted": np.bincount(
            graph.targets[present.adopted[graph.sources]], minlength=graph.size
        ),
    }
    order = remaining[np.argsort(-chance[remaining], kind="stable")]
    return pd.DataFrame({name: x[order] for name, x in columns.items()}, index_of(graph, order))
