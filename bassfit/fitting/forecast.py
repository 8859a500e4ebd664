"""A forecast: draws of future sales, and tables of their quantiles."""

from numbers import Integral
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from bassfit.errors import BassfitError
from bassfit.fitting.text.display import forecast_section
from bassfit.inference.model.problem import Problem
from bassfit.periods.calendar import PERIODS_PER_YEAR, labels
from bassfit.section import Presented, Section

if TYPE_CHECKING:
    from matplotlib.axes import Axes

LEVELS = (5, 10, 25, 50, 75, 90, 95)
LONGEST_HORIZON = 5000


class Forecast(Presented):
    """Future sales, as `Fit.forecast` returns them.

    Attributes:
        draws: an array of draws x periods. Each row is one possible future, so sums along a row
            give the uncertainty of any total.
        periods: the future periods.
    """

    def __init__(self, problem: Problem, draws: np.ndarray) -> None:
        self._problem = problem
        self.draws = draws
        self.periods = problem.periods(problem.steps, problem.steps + draws.shape[1])

    def to_frame(self, every: str | None = None) -> pd.DataFrame:
        """A row for each period, with quantiles of its sales and of all sales up to its end.

        With `every` ("month", "quarter" or "year") the rows are totals over these longer periods.
        The first includes what has already sold in it, and a last one that the forecast does not
        cover in full is left out.
        """
        cumulative = self._problem.sold + np.cumsum(self.draws, axis=1)
        periods, sales = self.periods, self.draws
        if every is not None:
            periods, sales, ends = self._totals(every)
            cumulative = cumulative[:, ends]
        columns = quantile_columns("sales", sales) | quantile_columns("cumulative", cumulative)
        return pd.DataFrame({"period": labels(periods), **columns})

    def plot(self, ax: "Axes | None" = None, *, cumulative: bool = False) -> "Axes":
        """The sales so far, and the forecast's median with its 50% and 80% bands."""
        from bassfit.plots.forecast import plot_forecast

        sales = self._problem.sales
        before = self._problem.sold - sales.total if cumulative else None
        return plot_forecast(sales, self.periods, self.to_frame(), ax, sold_before=before)

    def _section(self) -> Section:
        return forecast_section(self._problem, self.to_frame(), self.draws)

    def _totals(self, every: str) -> tuple[pd.Index, np.ndarray, np.ndarray]:
        history = self._problem.sales
        finest = PERIODS_PER_YEAR.get(history.frequency, 0)
        longer = [name for name, count in PERIODS_PER_YEAR.items() if count <= finest]
        if every not in longer:
            choices = f"Use {', '.join(longer)}." if longer else "Give the sales dates."
            raise BassfitError(
                f"sales by the {history.frequency} have no {every!r} totals. {choices}"
            )

        def grouped(periods: pd.Index) -> pd.Index:
            # A week belongs where most of its days fall.
            middles = periods.asfreq("D", how="start") + 3 * (history.frequency == "week")
            return periods if every == history.frequency else middles.asfreq(every[0].upper())

        groups = grouped(self.periods)
        ends = np.flatnonzero(groups != grouped(self.periods + 1))
        totals = np.zeros((len(self.draws), len(ends)))
        for at, end in enumerate(ends):
            already = np.nansum(history.values[grouped(history.periods) == groups[end]])
            totals[:, at] = already + self.draws[:, groups == groups[end]].sum(axis=1)
        return groups[ends], totals, ends


def quantile_columns(name: str, draws: np.ndarray) -> dict[str, np.ndarray]:
    quantiles = np.percentile(np.sort(draws.T), LEVELS, axis=1)  # sorting first is the quicker way
    return {f"{name}_{level:02}": row for level, row in zip(LEVELS, quantiles, strict=True)}


def checked_horizon(horizon: Any) -> int:
    if not isinstance(horizon, Integral) or not 1 <= int(horizon) <= LONGEST_HORIZON:
        raise BassfitError(
            f"the horizon is {horizon!r}, but must be a whole number of periods from 1 to "
            f"{LONGEST_HORIZON:,}."
        )
    return int(horizon)
