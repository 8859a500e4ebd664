"""Past and future sales on one calendar: what a chart draws, and what a workbook lists."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from bassfit.fitting.forecast import FutureSales
from bassfit.periods.calendar import run_of
from bassfit.sales.promotions import promoted_periods
from bassfit.sales.series import Sales


@dataclass(frozen=True, eq=False)
class Timeline:
    """A history and its forecast.

    Attributes:
        sales: the history. Before launch it has no sales, and is left out.
        future: the periods of the forecast, which follow the history's.
        frame: their quantiles, as from `Forecast.to_frame`.
        sold_before: what had sold before the history begins.
        period_name: the length of a period, if the sales have no dates to show it.
    """

    sales: Sales
    future: pd.Index
    frame: pd.DataFrame
    sold_before: float = 0.0
    period_name: str = ""

    @property
    def past(self) -> int:
        """How many periods come before the forecast."""
        return len(self.sales) if self.sales.total else 0

    @property
    def periods(self) -> pd.Index:
        return run_of(self.future, -self.past, len(self.future))

    @property
    def promoted(self) -> dict[str, np.ndarray]:
        """For each kind of promotion, whether each of `periods` has it."""
        count = self.past + len(self.future)
        found = promoted_periods(self.sales) if self.past else []
        return {one.label: np.r_[one.on, np.zeros(count, bool)][:count] for one in found}

    def running_total(self, sales: Sales) -> np.ndarray:
        total = self.sold_before + np.nancumsum(sales.values)
        return np.where(np.isnan(sales.values), np.nan, total)


def timeline_of(forecast: FutureSales, whole: Sales | None = None) -> Timeline:
    """`whole` is the history with any false start, which the forecast's own leaves out."""
    history, sales = forecast._history, forecast.sales if whole is None else whole
    before = history.sold - sales.total
    return Timeline(sales, forecast.periods, forecast.to_frame(), before, history.period_name)
