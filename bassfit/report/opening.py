"""The three sentences that open a report: how much will sell, the peak, and what to plan for."""

import numpy as np

from bassfit.fitting.forecast import Forecast
from bassfit.fitting.result import Fit, solution_of
from bassfit.fitting.text.sentences import total_sentence
from bassfit.inference.model.problem import Problem
from bassfit.periods.calendar import labels
from bassfit.wording import amount, counted

# The periods that one orders and budgets for: about a quarter, or four weeks of days.
_SOON = {"day": 28, "week": 13, "month": 3}
_IN_A_YEAR = {"day": 364, "week": 52, "month": 12, "quarter": 4}
_SURE, _LIKELY = 0.85, 0.65


def opening_sentences(fit: Fit, forecast: Forecast) -> list[str]:
    problem = solution_of(fit).problem
    return [
        total_sentence(problem, forecast.draws),
        _peak_sentence(fit),
        _planning_sentence(problem, forecast.draws),
    ]


def _peak_sentence(fit: Fit) -> str:
    problem, findings = solution_of(fit).problem, solution_of(fit).findings
    position = int(findings.table.loc["peak_time", "median"]) - 1
    prefix = {"period": f"{problem.period_name} ", "week": "the week of "}
    when = prefix.get(fit.sales.frequency, "") + labels(problem.periods(position, position + 1))[0]
    chance = max(findings.peaked, 1 - findings.peaked)
    if chance < _LIKELY:
        return "It is too early to say whether sales have peaked, so keep commitments short."
    probably = "probably " * (chance < _SURE)
    if findings.peaked > 0.5:
        return f"Sales {probably}peaked {f'in {when}' if position else 'at launch'}."
    if not position:
        return "Sales will most likely be highest at launch."
    return f"The peak is {probably}not yet past, and the best guess for it is {when}."


def _planning_sentence(problem: Problem, draws: np.ndarray) -> str:
    name = problem.period_name
    count = min(_SOON.get(name, 1), draws.shape[1])
    low, median, high = np.percentile(draws[:, :count].sum(axis=1), (10, 50, 90))
    span = f"{'next' if problem.steps else 'first'} {counted(count, name) if count > 1 else name}"
    return (
        f"For the {span}, plan on {amount(median)}{_comparison(problem, count, median)}; to be "
        f"safe nine times in ten, budget for {amount(low)} and have stock for {amount(high)}."
    )


def _comparison(problem: Problem, count: int, expected: float) -> str:
    """With the span just ended; or, where seasons would spoil that, with a year earlier."""
    sales, back = problem.whole, count
    words = f"the last {counted(count, problem.period_name) if count > 1 else problem.period_name}"
    if set(problem.seasons.cycles) - {7}:
        back, words = _IN_A_YEAR[problem.period_name], "a year earlier"
    start = len(sales) - back
    if start < sales.opening_total or not problem.steps:
        return ""
    then = sales.values[start : start + count].sum()
    if not then > 0 or (sales.spans[start : start + count] > 1).any():
        return ""
    ratio = expected / then
    if ratio >= 2:
        return f" ({amount(ratio, 2)} times as much as {words})"
    if abs(ratio - 1) < 0.005:
        return f" (the same as {words})"
    return f" ({abs(ratio - 1):.0%} {'more' if ratio > 1 else 'less'} than {words})"
