"""One product's sales history."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from html import escape
from typing import Any

import numpy as np
import pandas as pd

from bassfit.errors import Refusal
from bassfit.matching import plain
from bassfit.periods.calendar import Frequency, frequency_of, labels
from bassfit.sales.vocabulary import SALES, TAKINGS
from bassfit.wording import counted, listed, quoted

# The CSV column that carries `spans`, and the word in it that stands for `opening_total`.
COVERS = "periods_covered"
SINCE_LAUNCH = "since launch"


@dataclass(frozen=True, eq=False, repr=False)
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
        drivers: the further columns that were asked for, such as a price, indexed by period.
            The rows start with `periods` and go on into the future as far as the file gives a
            value; NaN where it gives none. Empty unless columns were asked for.
        unit: the currency or the unit of the figures, where a column or their own signs give it.
        against: the user's own figures, such as a budget, by period, past and future.
        reading: the keywords that they were read with.
        uncut: with `until`, all the sales in the file.
        dated_by_last_day: the file gave each month, quarter or year by its last day.
    """

    periods: pd.Index
    values: np.ndarray
    spans: np.ndarray
    opening_total: bool = False
    name: str = "sales"
    source: str = "the data"
    notes: tuple[str, ...] = ()
    drivers: pd.DataFrame = field(default_factory=pd.DataFrame)
    unit: str = ""
    against: pd.Series | None = None
    reading: Mapping[str, Any] = field(default_factory=dict)
    uncut: "Sales | None" = None
    dated_by_last_day: bool = False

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
        """Keep the first periods.

        Args:
            count: how many.

        Returns:
            Shorter sales. The drivers stay whole: their later rows become the plan.
        """
        kept = slice(count)
        return replace(
            self, periods=self.periods[kept], values=self.values[kept], spans=self.spans[kept]
        )

    def to_frame(self) -> pd.DataFrame:
        """Convert to a table.

        Returns:
            The columns `period` and `sales`, one row per period.
        """
        return pd.DataFrame({"period": labels(self.periods), "sales": self.values})

    def to_csv(self) -> str:
        """Write the figures as CSV.

        A third column says how many periods each figure covers, unless the first two are plain
        enough by themselves.

        Returns:
            Text that `read_sales` reads back to the same periods, values and spans.
        """
        rows = [["period", "sales"]]
        for label, value in zip(labels(self.periods), self.values, strict=True):
            rows.append([label, "" if np.isnan(value) else _figure(value)])
        if self._needs_spans():
            rows[0].append(COVERS)
            for row, span in zip(rows[1:], self.spans, strict=True):
                row.append(str(span) if row[1] else "")
            if self.opening_total:
                rows[1][2] = SINCE_LAUNCH
        return "".join(",".join(row) + "\n" for row in rows)

    def describe(self) -> str:
        """Say what was read.

        Returns:
            One line, with the name, the source, the periods and the total.
        """
        if not len(self):
            return f'"{self.name}" from {self.source}: no periods'
        first, last = labels(self.periods[[0, -1]])
        return (
            f'"{self.name}" from {self.source}: {counted(len(self), self.frequency)}, '
            f"{first} to {last}, {self.total:,.12g} in all"
        )

    def __repr__(self) -> str:
        table = self.to_frame().to_string(index=False, max_rows=10, na_rep="", float_format=_figure)
        return "\n".join((f"Sales {self.describe()}", table, *self.notes))

    def _repr_html_(self) -> str:
        table = self.to_frame().to_html(index=False, max_rows=10, na_rep="", float_format=_figure)
        notes = "".join(f"<li>{escape(note)}</li>" for note in self.notes)
        # The classes keep a notebook from setting "$5 & $6" as mathematics.
        return (
            f'<div class="tex2jax_ignore mathjax_ignore"><p>Sales {escape(self.describe())}</p>'
            f"{table}<ul>{notes}</ul></div>"
        )

    def _needs_spans(self) -> bool:
        """Whether a reader would have to guess: at gaps, at a running total, at lone quarters."""
        if self.opening_total or np.isnan(self.values).any():
            return True
        steps, zeros = np.diff(self.values), self.values[-9:] == 0
        return bool(len(steps) > 20 and (steps < 0).sum() <= 1) or bool(zeros.sum() >= 4)


def reading_of(sales: Sales) -> str:
    """Say what was read, and what was assumed in reading it."""
    return " ".join((f"Read {sales.describe()}.", *sales.notes))


def product_name(sales: Sales) -> str:
    """Name the product: by its column, or by its file if the column only says "Units" or such."""
    is_generic = SALES.fullmatch(plain(sales.name)) or TAKINGS.fullmatch(plain(sales.name))
    stem, dot, _ = sales.source.rpartition(".")
    return stem.replace("_", " ") if is_generic and dot and stem else sales.name


def check_one_unit(series: Iterable[Sales]) -> None:
    """Refuse to add up series that are in different currencies or units."""
    units = {plain(sales.unit): sales.unit for sales in series if sales.unit}
    if len(units) > 1:
        raise Refusal(
            f"the series are in {listed([quoted(unit) for unit in units.values()])}, which cannot "
            "be added. Convert them to one, or keep those in one with --where."
        )


def per_period(sales: Sales) -> np.ndarray:
    """The sales, with a figure for several periods spread evenly over them."""
    values = spread_evenly(sales.values, sales.spans)
    if sales.opening_total:
        values[0] = np.nan
    return values


def _figure(value: float) -> str:
    return np.format_float_positional(value, trim="-")


def spread_evenly(values: np.ndarray, spans: np.ndarray) -> np.ndarray:
    """Share out each figure for several periods among them."""
    values = values.copy()
    for end in np.flatnonzero(spans > 1):
        values[max(end + 1 - spans[end], 0) : end + 1] = values[end] / spans[end]
    return values
