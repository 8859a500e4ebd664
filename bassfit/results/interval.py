"""A median with its 80% range, and the words for it."""

from collections.abc import Callable, Hashable, Mapping
from typing import Any, NamedTuple

import pandas as pd
from numpy.typing import ArrayLike

from bassfit.results.quantiles import quantiles
from bassfit.wording import amount

INTERVAL_LEVELS = (50, 10, 90)  # percent, in the order of an `Interval`

type Show = Callable[[Any], str]


class Interval(NamedTuple):
    """A median, and the ends of a range that holds 80%. They are numbers, or periods' labels."""

    median: Any
    low: Any
    high: Any

    @classmethod
    def of(cls, draws: ArrayLike) -> "Interval":
        """Summarise draws along the first axis. Further axes give arrays."""
        found = quantiles(draws, INTERVAL_LEVELS)
        return cls(*(found.tolist() if found.ndim == 1 else found))

    def map(self, change: Callable[[Any], Any]) -> "Interval":
        """Apply a function that keeps the order of its values."""
        return Interval(*map(change, self))

    def around(self, median: float) -> "Interval":
        """Replace the median, and widen the range to hold it."""
        return Interval(median, min(self.low, median), max(self.high, median))

    def ends(self, show: Show) -> str:
        """Write "1 to 3", or nothing if the ends read the same."""
        low, high = show(self.low), show(self.high)
        return "" if low == high else f"{low} to {high}"

    def text(self, show: Show, show_ends: Show | None = None, label: str = "80% range ") -> str:
        """Write "2 (80% range 1 to 3)"."""
        ends = self.ends(show_ends or show)
        return f"{show(self.median)} ({label}{ends})" if ends else show(self.median)

    def words(self, digits: int = 2, unit: str = "") -> str:
        """Write amounts, as "2.5 months (80% range 1 to 3)"."""
        parts = amount(self.median, digits), unit, self.range_words(digits)
        return " ".join(filter(None, parts))

    def range_words(self, digits: int = 2) -> str:
        """Write "(80% range 1 to 3)", with further digits if the range is narrow."""
        while digits < 3 and 0 < self.high < self.low * (1 + 10 ** (1.5 - digits)):
            digits += 1
        ends = self.ends(lambda value: amount(value, digits))
        return f"(80% range {ends})" if ends else ""


def interval_frame(rows: Mapping[Any, Interval], *names: Hashable) -> pd.DataFrame:
    """Return the columns `median`, `low` and `high`. With several `names`, the keys are tuples."""
    index = (
        pd.MultiIndex.from_tuples(rows, names=names)
        if len(names) > 1
        else pd.Index(list(rows), name=names[0] if names else None)
    )
    return pd.DataFrame(list(rows.values()), index, Interval._fields, dtype=float)


def intervals_in(frame: pd.DataFrame, *columns: str) -> list[Interval]:
    """Return each row's interval, from these three columns or else `median`, `low` and `high`."""
    return list(map(Interval._make, frame[list(columns or Interval._fields)].to_numpy().tolist()))
