"""Periods in which sales may not have been demand, as when stock ran short."""

from dataclasses import replace

import numpy as np

from bassfit.errors import BassfitError
from bassfit.inference.model.spec import ModelSpec
from bassfit.periods.calendar import labels, position_of
from bassfit.periods.deadline import deadline_position
from bassfit.sales.series import Sales
from bassfit.wording import quoted

_STEADY = 4  # periods before a collapse, by which it is judged
_COLLAPSE = 0.1  # of the least of them
_FEWEST_EXPECTED = 8  # with counts, nothing among fewer may be chance


def limited_periods(sales: Sales, marks: list[str]) -> np.ndarray:
    """Which periods the marks name. A mark is a period, or two with `..` between them."""
    return _marked(sales, marks, "supply is marked as limited in", may_precede=False)


def ignored_periods(sales: Sales, marks: list[str]) -> np.ndarray:
    """The same for periods to ignore, which in a portfolio may precede a series' launch."""
    return _marked(sales, marks, "the periods to ignore are", may_precede=True)


def without_marked(sales: Sales, spec: ModelSpec) -> Sales:
    """Make gaps of the periods that are ignored or limited, for other products to learn from."""
    marked = ignored_periods(sales, [*(spec.ignore or ()), *(spec.supply_limited or ())])
    return replace(sales, values=np.where(marked, np.nan, sales.values)) if marked.any() else sales


def _marked(sales: Sales, marks: list[str], said: str, may_precede: bool) -> np.ndarray:
    marked = np.zeros(len(sales), bool)
    for mark in marks:
        first, _, last = mark.partition("..")
        start, end = (position_of(text, sales.periods) for text in (first, last or first))
        end = max(end, deadline_position(last or first, sales.periods))  # all of a longer label
        # Later periods are no fault: a backtest has not reached them.
        if start > end or (end < 0 and not may_precede):
            known = " to ".join(labels(sales.periods[[0, -1]]))
            raise BassfitError(
                f"{sales.source}: {said} {quoted(mark)}, but the sales run from {known}. Give "
                "periods within them, the earlier one first."
            )
        # An opening total is of many periods, and sets the product's age.
        marked[max(start, int(sales.opening_total)) : max(end + 1, 0)] = True
    return marked


def collapse(values: np.ndarray, counts: bool) -> int:
    """For how many of the last periods have steady sales been all but gone? Gaps do not count."""
    seen = np.flatnonzero(~np.isnan(values))
    figures = values[seen]
    latest_highs = np.maximum.accumulate(figures[::-1])[::-1]
    for at in range(len(figures) - 1, max(len(figures) // 2, 3) - 1, -1):
        steady = figures[max(at - _STEADY, 0) : at]
        fall = min(steady[-1] / max(steady[-2], 1e-300), 1.0)  # a film's ordinary fall is none
        expected = min(steady.min(), steady[-1] * fall)
        if latest_highs[at] < _COLLAPSE * expected and (not counts or expected >= _FEWEST_EXPECTED):
            return len(values) - int(seen[at])
    return 0
