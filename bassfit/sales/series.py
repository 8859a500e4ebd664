"""One product's sales history."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from bassfit.sales.calendar import Frequency, frequency_of, labels


@dataclass(frozen=True, eq=False)
class Sales:
    """Sales per period, as `read_sales` returns them.

    Attributes:
        periods: every period from the first to the last, with none left out: a PeriodIndex, or
            consecutive integers where the file has no dates.
        values: the sales in each period, never negative; NaN where there is no figure.
        spans: how many periods, ending with this one, each value is the sum of. It is 1 except
            for a figure that covers several periods, whose earlier periods hold NaN.
        opening_total: the first value is everything sold since a launch of unknown date, as in
            a running total that starts late.
        name: what the file calls these sales.
        source: the file's name.
        notes: what the reader assumed, a sentence each.
    """

    periods: pd.Index
    values: np.ndarray
    spans: np.ndarray
    opening_total: bool = False
    name: str = "sales"
    source: str = "the data"
    notes: tuple[str, ...] = ()

    def __len__(self) -> int:
        return len(self.periods)

    @property
    def frequency(self) -> Frequency:
        """ "day", "week", "month", "quarter" or "year"; "period" without dates."""
        return frequency_of(self.periods)

    @property
    def total(self) -> float:
        """The sum of all figures."""
        return float(np.nansum(self.values))

    def head(self, count: int) -> "Sales":
        """The first `count` periods."""
        kept = slice(count)
        return replace(
            self, periods=self.periods[kept], values=self.values[kept], spans=self.spans[kept]
        )

    def to_frame(self) -> pd.DataFrame:
        """The columns `period` and `sales`, one row per period."""
        return pd.DataFrame({"period": labels(self.periods), "sales": self.values})
