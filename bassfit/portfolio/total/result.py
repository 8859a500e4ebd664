"""The forecast of a sum of series."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from bassfit.fitting.forecast import FutureSales, History
from bassfit.fitting.orders.wording import span_words, spread
from bassfit.fitting.text.display import forecast_table
from bassfit.fitting.text.sentences import range_words
from bassfit.inference.decisions.shared_luck import Correlation
from bassfit.periods.calendar import labels
from bassfit.section import Section
from bassfit.wording import amount, counted, listed, quoted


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

    def __init__(self, history: History, draws: np.ndarray, makeup: Makeup) -> None:
        super().__init__(history, draws)
        self._makeup = makeup

    def _section(self) -> Section:
        group, failed = self._makeup.group, self._makeup.failed
        left_out = f"The total leaves out {_named(failed)}, which could not be forecast."
        return Section(
            "The total" if group is None else f"The total of {quoted(group)}",
            sentences=[_lead(self), *[left_out] * bool(failed), *_off_sale(self)],
            tables=[forecast_table(self.to_frame())],
            figures=[
                ("The total. Four outcomes in five should fall within the paler band.", self.plot)
            ],
            notes=method_of(self),
        )


class Totals(NamedTuple):
    whole: Total | None
    groups: dict[str, Total]
    points: dict[str, np.ndarray]  # each series' figures to plan on, which add up to the whole's
    why_not: str = ""  # there is no total

    def subtotals(self) -> list[pd.DataFrame]:
        """A table of the groups for reading, largest first, if there are any."""
        ends = {name: _ends(own) for name, own in self.groups.items()}
        rows = [
            {
                "group": quoted(name)[1:-1],
                "series": f"{total._makeup.members:,}",
                "sold": amount(total._history.sold),
                f"next {counted(len(total.periods), total._history.period_name)}": amount(median),
                "80% range": f"{amount(low, 2)} to {amount(high, 2)}",
            }
            for name in sorted(ends, key=lambda name: -ends[name][1])
            for total, (low, median, high) in [(self.groups[name], ends[name])]
        ]
        return [pd.DataFrame(rows)] if rows else []

    def sentences(self) -> list[str]:
        if self.whole is None:
            return [f"There is no total: {self.why_not}"]
        return [_lead(self.whole), *_off_sale(self.whole)]


def _ends(total: Total) -> tuple[float, float, float]:
    """Over the horizon: the low, the figure to plan on, and the high."""
    low, _, high = spread(total.draws.sum(axis=1))
    return low, total._points.sum(), high


def _lead(total: Total) -> str:
    (low, median, high), makeup = _ends(total), total._makeup
    span = counted(len(total.periods), total._history.period_name)
    who = "the one series" if makeup.members == 1 else f"the {makeup.members:,} series together"
    who += f" in {quoted(makeup.group)}" * (makeup.group is not None)
    expected = f"about {amount(median)} {range_words(low, high)}".strip()
    return (
        f"In the next {span}, {span_words(total.periods)}, expect {who} to sell {expected}, on top "
        f"of {amount(total._history.sold)} so far."
    )


def _off_sale(total: Total) -> list[str]:
    names = total._makeup.off_sale
    said = (
        f"The figures of {_named(names)} end long before the others', so the total counts no "
        "further sales for them."
    )
    return [said] * bool(names)


def method_of(total: Total) -> list[str]:
    makeup, said = total._makeup, []
    if makeup.members > 1:
        near, far = makeup.shared
        said.append(
            f"The series share part of their luck: a correlation of {near:.2f} in the first "
            f"{total._history.period_name}, and up to {far:.2f} later. That comes from "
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
