"""What past promotions sold."""

from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from bassfit.fitting.findings import Findings
from bassfit.fitting.forecast import quantile_columns
from bassfit.fitting.text.sentences import sold_sentence
from bassfit.inference.model.problem import Problem
from bassfit.inference.prediction.attribution import past_promotions, sold_by
from bassfit.periods.calendar import labels
from bassfit.section import Presented, Section
from bassfit.wording import amount

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_PARTS = {
    "direct": "directly",
    "word_of_mouth": "through word of mouth",
    "brought_forward": "less: only brought forward",
    "extra_sales": "extra in all",
}


class PastPromotions(Presented):
    """The sales beside what they would have been without each driver's promotions.

    `Fit.promotions` returns it.
    """

    def __init__(self, problem: Problem, findings: Findings) -> None:
        self._problem, draws = problem, findings.past.draws
        self._sold = [(one, sold_by(problem, draws, one)) for one in past_promotions(problem)]

    def summary(self) -> pd.DataFrame:
        """Medians and 80% ranges by `driver` and `quantity`, in units sold so far.

        `direct` sold through the promotion's own push, and `word_of_mouth` through the adopters
        that it added. Of those, `brought_forward` would have sold by now anyway. That leaves
        `extra_sales`.
        """
        rows = [
            (one.driver, part, *np.percentile(getattr(sold, part).sum(axis=0), (50, 10, 90)))
            for one, sold in self._sold
            for part in _PARTS
        ]
        table = pd.DataFrame(rows, columns=["driver", "quantity", "median", "low", "high"])
        return table.set_index(["driver", "quantity"])

    def to_frame(self) -> pd.DataFrame:
        """A row for each `driver` and `period`: whether `promoted`, and quantiles of the extra."""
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
        """The sales, and what they would have been."""
        from bassfit.plots.spending import plot_without

        extra = {
            one.label: np.percentile(sold.extra_sales, (10, 50, 90), axis=1)
            for one, sold in self._sold
        }
        return plot_without(self._problem.sales, extra, ax)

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
        rows = [
            (driver, _PARTS[part], amount(median, 2), f"{amount(low, 2)} to {amount(high, 2)}")
            for (driver, part), (median, low, high) in self.summary().iterrows()
        ]
        return Section(
            title,
            [sold_sentence(problem, one, sold) for one, sold in self._sold],
            tables=[pd.DataFrame(rows, columns=["driver", "sold", "median", "80% range"])],
            figures=[("The sales, and what they would have been without promotions.", self.plot)],
            notes=[
                "Each driver is taken away alone, with the same luck. Medians need not add up. If "
                "promotions were timed to meet demand, this overstates what they caused."
            ],
        )
