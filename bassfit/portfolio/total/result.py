"""The forecast of a sum of series."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from bassfit.fitting.forecast import FutureSales, History, future_of, history_of, timeline_of
from bassfit.fitting.text.display import forecast_table
from bassfit.inference.decisions.correlations import Correlation
from bassfit.periods.calendar import labels, span_words
from bassfit.results.chart import BAND_CAPTION
from bassfit.results.report import Section
from bassfit.results.table import AMOUNT, WHOLE, Column, RangeColumn, Table
from bassfit.wording import amount, counted, listed, printable, quoted


class Makeup(NamedTuple):
    """What went into a total, and what did not."""

    group: str | None
    members: int
    failed: list[str]
    late: list[str]  # their figures end before the others'
    off_sale: list[str]  # theirs ended long before
    summed: bool  # some have shorter periods
    shared: Correlation


class Total(FutureSales):
    """The future sales of several series together, as `Portfolio.total` returns them.

    It answers all that a `Forecast` does: `to_frame`, `plot`, `order` and `target`.

    Attributes:
        draws: an array of draws x periods. A row is the same future in every subtotal.
        periods: the future periods, which begin after the latest figure of any series.
        sales: the summed history.
    """

    def __init__(
        self, history: History, draws: np.ndarray, makeup: Makeup, points: np.ndarray | None
    ) -> None:
        super().__init__(history, draws, points)
        self._makeup = makeup

    def _section(self) -> Section:
        group, failed = self._makeup.group, self._makeup.failed
        left_out = f"the total leaves out {_named(failed)}, which could not be forecast."
        return Section(
            "The total" if group is None else f"The total of {quoted(group)}",
            sentences=[_lead(self), *_off_sale(self)],
            tables=[forecast_table(self.to_frame())],
            figures=[timeline_of(self).chart(BAND_CAPTION)],
            notes=method_of(self),
            warnings=[left_out] if failed else [],
        )


class Totals(NamedTuple):
    whole: Total | None
    groups: dict[str, Total]
    points: dict[str, np.ndarray]  # each series' figures to plan on, which add up to the whole's
    why_not: str = ""  # there is no total
    grid: Mapping[str, np.ndarray] = {}  # the same figures, in the total's periods

    @property
    def ended(self) -> list[str]:
        """The series whose figures end long before the others'."""
        return [] if self.whole is None else self.whole._makeup.off_sale

    def subtotals(self) -> list[Table]:
        """List the groups, largest first, if there are any."""
        if not self.groups:
            return []
        names = sorted(self.groups, key=lambda name: -future_of(self.groups[name]).total.median)
        totals = [self.groups[name] for name in names]
        sums = [future_of(total).total for total in totals]
        ahead = counted(len(totals[0].periods), history_of(totals[0]).period_name)
        columns = [
            Column("group", list(map(printable, names))),
            Column("series", [total._makeup.members for total in totals], WHOLE),
            Column("sold", [history_of(total).sold for total in totals], AMOUNT),
            Column(f"next {ahead}", [own.median for own in sums], AMOUNT),
            RangeColumn("80% range", sums, AMOUNT),
        ]
        return [Table(columns)]

    def sentences(self) -> list[str]:
        if self.whole is None:
            return [f"There is no total: {self.why_not}"]
        return [_lead(self.whole), *_off_sale(self.whole)]


def _lead(total: Total) -> str:
    makeup, history = total._makeup, history_of(total)
    span = counted(len(total.periods), history.period_name)
    who = "the one series" if makeup.members == 1 else f"the {makeup.members:,} series together"
    if makeup.group is not None:
        who += f" in {quoted(makeup.group)}"
    return (
        f"In the next {span}, {span_words(total.periods)}, expect {who} to sell about "
        f"{future_of(total).total.words(3)}, on top of {amount(history.sold)} so far."
    )


def _off_sale(total: Total) -> list[str]:
    names = total._makeup.off_sale
    said = (
        f"The figures of {_named(names)} end long before the others', so the total counts no "
        "further sales for them."
    )
    return [said] if names else []


def method_of(total: Total) -> list[str]:
    makeup, said = total._makeup, []
    if makeup.members > 1:
        near, far = makeup.shared
        said.append(
            f"The series move partly together: a correlation of {near:.2f} in the first "
            f"{history_of(total).period_name}, and up to {far:.2f} later. That comes from "
            "how they have moved together, and from how forecasts of real launches erred together. "
            "The total's median can lie above the sum of theirs, since each has more room to rise "
            "than to fall. So each one's figure to plan on is scaled, to add up to the total's."
        )
    if makeup.late:
        said.append(
            f"The figures of {_named(makeup.late)} stop short of the end of "
            f"{labels(total.sales.periods[-1:])[0]}. Their forecasts fill that gap, in the history "
            "and in what has sold so far."
        )
    if makeup.summed:
        said.append(f"Shorter periods were summed into {total.sales.frequency}s.")
    return said


def _named(names: list[str]) -> str:
    return listed([quoted(name) for name in names], 3)
