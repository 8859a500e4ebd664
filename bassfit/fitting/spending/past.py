"""What past promotions sold."""

from itertools import cycle
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from bassfit.fitting.findings import Findings
from bassfit.fitting.text.sentences import sold_sentence
from bassfit.inference.model.problem import Problem
from bassfit.inference.prediction.attribution import past_promotions, sold_by
from bassfit.periods.calendar import labels
from bassfit.results.chart import Chart, Trace
from bassfit.results.interval import Interval, interval_frame, intervals_in
from bassfit.results.quantiles import quantile_columns
from bassfit.results.report import Section
from bassfit.results.result import Result
from bassfit.results.table import ROUGH, Column, RangeColumn, Table

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_ROUTES = {
    "direct": "directly",
    "word_of_mouth": "through word of mouth",
    "brought_forward": "less: only brought forward",
    "extra_sales": "extra in all",
}


class PastPromotions(Result):
    """The sales beside what they would have been without each driver's promotions.

    `Fit.promotions` returns it.
    """

    def __init__(self, problem: Problem, findings: Findings) -> None:
        self._problem, draws = problem, findings.past.draws
        self._sold = [(one, sold_by(problem, draws, one)) for one in past_promotions(problem)]

    def summary(self) -> pd.DataFrame:
        """Sum up what the promotions sold.

        Returns:
            Medians and 80% ranges by `driver` and `quantity`, in units sold so far. `direct` sold
            through the promotion's own effect, and `word_of_mouth` through the adopters that it
            added. Of those, `brought_forward` would have sold by now anyway. That leaves
            `extra_sales`.
        """
        rows = {
            (one.driver, route): Interval.of(getattr(sold, route).sum(axis=0))
            for one, sold in self._sold
            for route in _ROUTES
        }
        return interval_frame(rows, "driver", "quantity")

    def to_frame(self) -> pd.DataFrame:
        """List what they sold period by period.

        Returns:
            A row for each `driver` and `period`: whether `promoted`, and quantiles of the extra.
        """
        periods = labels(self._problem.sales.periods)
        frames = [
            pd.DataFrame(
                {"driver": one.driver, "period": periods, "promoted": one.on[: len(periods)]}
                | quantile_columns("extra", sold.extra_sales.T)
            )
            for one, sold in self._sold
        ]
        return pd.concat(frames, ignore_index=True) if frames else pd.DataFrame()

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """Draw the sales, and what they would have been.

        Args:
            ax: where to draw; by default a new figure.

        Returns:
            The axes.
        """
        from bassfit.plots.chart import plot_chart

        return plot_chart(self._chart(), ax)

    def _chart(self) -> Chart:
        sales = self._problem.sales
        traces = [sold_trace := Trace.of_sales(sales)]
        for (one, sold), style in zip(self._sold, cycle(("forecast", "trend", "actual"))):
            median, high, low = sold_trace.line - np.array(Interval.of(sold.extra_sales.T))
            bands = {"80% range": np.array([low, high])}
            traces.append(Trace(style, f"Without {one.label}", median, bands))
        return Chart(
            sales.name,
            sales.periods,
            self._problem.period_name,
            {"sales": traces},
            {one.label: one.on[: len(sales)] for one, _ in self._sold},
            caption="The sales, and what they would have been without promotions.",
        )

    def _facts(self) -> dict[str, Any]:
        found: dict[str, Any] = {}
        for (driver, quantity), row in self.summary().to_dict("index").items():
            found.setdefault(driver, {})[quantity] = row
        return {"promotions": found}

    def _section(self) -> Section:
        title, problem = "What past promotions sold", self._problem
        if not self._sold:
            return Section(
                title,
                [
                    "No driver of this fit has varied, so there is nothing to compare with."
                    if problem.drivers
                    else "The fit has no drivers. Put promotions in a column, and give --driver."
                ],
            )
        summary = self.summary()
        columns = [
            Column("driver", [driver for driver, _ in summary.index]),
            Column("sold", [_ROUTES[route] for _, route in summary.index]),
            Column("median", summary["median"], ROUGH),
            RangeColumn("80% range", intervals_in(summary), ROUGH),
        ]
        return Section(
            title,
            [sold_sentence(problem, one, sold) for one, sold in self._sold],
            tables=[Table(columns)],
            figures=[self._chart()],
            notes=[
                "Each driver is taken away alone, with the same luck. Medians need not add up. If "
                "promotions were timed to meet demand, this overstates what they caused."
            ],
        )
