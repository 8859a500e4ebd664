"""Past and future sales on one calendar: what a chart draws, and what a workbook lists."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import pandas as pd

from bassfit.periods.calendar import run_of
from bassfit.results.chart import Chart, Trace, promotion_marks
from bassfit.sales.series import Sales, per_period

# A history this many times as long as the forecast would squeeze it, and gets a closer view.
_SQUEEZING, _RECENT, _FEWEST_RECENT = 10, 4, 48


@dataclass(frozen=True, eq=False)
class Timeline:
    """A history and its forecast.

    Attributes:
        sales: the history. Before launch it has no sales, and is left out.
        future: the periods of the forecast, which follow the history's.
        frame: their quantiles, as from `Forecast.to_frame`.
        sold_before: what had sold before the history begins.
        period_name: the length of a period.
    """

    sales: Sales
    future: pd.Index
    frame: pd.DataFrame
    sold_before: float
    period_name: str

    @property
    def past(self) -> int:
        """How many periods come before the forecast."""
        return len(self.sales) if self.sales.total else 0

    @property
    def periods(self) -> pd.Index:
        """Those of the history and then those of the forecast."""
        return run_of(self.future, -self.past, len(self.future))

    @property
    def promoted(self) -> dict[str, np.ndarray]:
        """For each kind of promotion, whether each of `periods` has it."""
        return promotion_marks(self.sales, self.past + len(self.future)) if self.past else {}

    def running_total(self, sales: Sales) -> np.ndarray:
        """Return all that had sold by each of the periods of `sales` that has a figure."""
        total = self.sold_before + np.nancumsum(sales.values)
        return np.where(np.isnan(sales.values), np.nan, total)

    def chart(self, caption: str = "", key: str = "") -> Chart:
        """Describe the chart. After a cut-off, it shows what happened too."""
        past, ahead, actual = self.past, len(self.future), self.sales.uncut

        def traces(measure: str, figures: Callable[[Sales], np.ndarray]) -> list[Trace]:
            found = [Trace.of_quantiles("Median forecast", self.frame, measure, past)]
            if past:
                sold = np.r_[figures(self.sales), np.full(ahead, np.nan)]
                found.insert(0, Trace("sold", "Sold", sold, {}))
            if measure == "sales" and (against := self.sales.against) is not None:
                line = against.reindex(self.periods).to_numpy()
                found.append(Trace("against", str(against.name), line, {}))
            if actual is not None:
                later = pd.Series(figures(actual), actual.periods).reindex(self.future)
                if later.notna().any():
                    line = np.r_[np.full(past, np.nan), later]
                    found.append(Trace("actual", "What happened", line, {}))
            return found

        measures = {"sales": per_period, "cumulative": self.running_total}
        is_squeezed = past > max(_SQUEEZING * ahead, 2 * _FEWEST_RECENT)
        return Chart(
            self.sales.name,
            self.periods,
            self.period_name,
            {measure: traces(measure, figures) for measure, figures in measures.items()},
            self.promoted,
            recent=past - max(_RECENT * ahead, _FEWEST_RECENT) if is_squeezed else 0,
            caption=caption,
            key=key,
        )
