"""How many will adopt, and who."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from bassfit.adoptions.clock import Clock
from bassfit.adoptions.future.present import Present
from bassfit.adoptions.future.runs import chances, checked_runs, play
from bassfit.adoptions.people import index_of
from bassfit.networks.ensemble import count_by
from bassfit.progress import progress
from bassfit.results.chart import BAND_CAPTION
from bassfit.results.future import Future
from bassfit.results.interval import interval_frame
from bassfit.results.report import Picture, Section
from bassfit.results.result import Result
from bassfit.results.table import HIGH, LOW, ROUGH, WHOLE, Column, Style, Table
from bassfit.wording import amount, printable

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_LIKELIEST = 10
_HEADINGS = {"adoptions_mean": "expected", "adoptions_10": LOW, "adoptions_90": HIGH}


class AdoptionForecast(Result):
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
        self._future = Future(pd.Index(self.periods), self.draws)
        self.people = _people(present, chances(*totals / runs))

    def summary(self) -> pd.DataFrame:
        """Sum up the whole horizon.

        Returns:
            The `median` and the 80% range, from `low` to `high`, of the `adoptions` in all the
            periods, and of the `cumulative` adopters by their end.
        """
        total, before = self._future.total, self._present.adopted.sum()
        rows = {"adoptions": total, "cumulative": total.map(lambda count: before + count)}
        return interval_frame(rows, "quantity")

    def to_frame(self) -> pd.DataFrame:
        """List the forecast period by period.

        Returns:
            A row for each `period`, with the quantiles and the mean of its `adoptions`, and the
            quantiles of the `cumulative` adopters up to its end.
        """
        frame = self._future.to_frame("adoptions", "cumulative", self._present.adopted.sum())
        frame.insert(frame.columns.get_loc("cumulative_05"), "adoptions_mean", self.draws.mean(0))
        return frame

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """Draw the adoptions so far, and the forecast's mean with its 50% and 80% bands.

        Args:
            ax: where to draw; by default a new figure.

        Returns:
            The axes.
        """
        from bassfit.plots.adoptions import plot_future

        clock = self._clock
        edges = np.append(clock.bins, clock.span + self._edges[1:])
        ax = plot_future(edges, self._past, self.to_frame(), clock.label, clock.exact, ax)
        ax.set_ylabel(f"Adoptions per {clock.unit}")
        return ax

    def _tables(self) -> dict[str, pd.DataFrame]:
        people = self.people.rename(index=str).reset_index()
        return {"future_adoptions.csv": self.to_frame(), "next_adopters.csv": people}

    def _facts(self) -> dict[str, Any]:
        return {"forecast": self.to_frame().to_dict("records")}

    def _section(self) -> Section:
        if self.people.empty:
            return Section("Who is next", ["Everyone has adopted, so no adoptions are to come."])
        frame, totals, top = self.to_frame(), self._future.totals, self.people[:_LIKELIEST]
        _, low, high = self._future.total
        periods = [
            Column("period", frame["period"]),
            *(Column(heading, frame[name], ROUGH) for name, heading in _HEADINGS.items()),
            Column("adopters in all", frame["cumulative_50"], WHOLE),
        ]
        likeliest = [
            Column("likeliest to adopt", list(map(printable, top.index))),
            Column("chance", top["chance"], Style(lambda x: f"{amount(100 * x, 2)}%", "0.0%")),
            Column("neighbours", top["neighbours"], WHOLE),
            Column("who have adopted", top["neighbours_adopted"], WHOLE),
        ]
        return Section(
            "Who is next",
            sentences=[
                f"Of the {len(self.people):,} who have not adopted, expect {amount(totals.mean())} "
                f"to do so within {self._clock.length(self._edges[-1])} "
                f"(80% range {low:,.0f} to {high:,.0f})."
            ],
            tables=[Table(periods), Table(likeliest)],
            figures=[Picture(BAND_CAPTION, self.plot)],
            notes=[
                f"From {len(totals):,} simulated futures, in which the rates stay as they were."
            ],
            warnings=self._cautions,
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
