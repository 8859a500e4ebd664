"""Periods that are not taken at face value, in words."""

import numpy as np

from bassfit.inference.model.history.supply import collapse, ignored_periods, limited_periods
from bassfit.inference.model.problem import Problem
from bassfit.inference.track_record.evened import evened_history
from bassfit.periods.calendar import labels
from bassfit.wording import amount, counted, listed


def odd_periods(problem: Problem) -> list[str]:
    if not problem.steps:
        return []
    whole, notes = problem.whole, []

    def span(start: int, end: int, between: str = " to ") -> str:
        return between.join(dict.fromkeys(labels(whole.periods[[start, end]])))

    if early := len(whole) - len(problem.sales):
        before = f"{amount(np.nansum(whole.values[:early]))} sold in {span(0, early - 1)}"
        notes.append(
            f"The launch is taken as {span(early, early)}. The {before} look like pre-orders or a "
            "trial: they count in totals, but not in the curve. If the first sale was the launch, "
            f"give --launch {span(0, 0)}."
            if problem.spec.launch is None
            else f"The {before}, before the launch, count in totals but not in the curve."
        )
    if limited := int(limited_periods(whole, problem.spec.supply_limited or []).sum()):
        notes.append(
            f"Supply limited sales in {counted(limited, problem.period_name)}. Those sales count "
            "in totals but not in the curve, and the forecast is of demand with enough stock."
        )
    if problem.spec.ignore:
        ignored = labels(whole.periods[ignored_periods(whole, problem.spec.ignore)])
        notes.append(
            f"Left out of the fit: {listed(ignored)}. Those sales still count in totals, so "
            "correct in the file any figure that is wrong."
            if ignored
            else "None of the periods to ignore is among the sales."
        )
    if fallen := collapse(evened_history(problem), problem.counts):
        notes.append(
            f"Sales fell to almost nothing in {span(-fallen, -1)}, which may be a stock-out. It is "
            "taken as a real fall, as when a product is withdrawn. If stock ran out, give "
            f"--supply-limited {span(-fallen, -1, '..')}."
        )
    return notes
