"""A best plan in plain words."""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from bassfit.fitting.findings import Findings
from bassfit.fitting.spending.request import SURE, chance_it_helps
from bassfit.fitting.text.sentences import about, effect_sentence
from bassfit.inference.decisions.aim import Aim
from bassfit.inference.decisions.spending import Budget
from bassfit.inference.model.drivers import Driver
from bassfit.inference.model.problem import Problem
from bassfit.inference.prediction.draws import Draws
from bassfit.periods.timescales import PERIODS_PER_YEAR, TIMESCALES
from bassfit.results.interval import Interval, intervals_in
from bassfit.results.report import Picture, Section
from bassfit.results.table import AMOUNT, Column, RangeColumn, Table, amounts
from bassfit.wording import amount, counted, listed, percent, quoted

_SLIGHT = 0.02  # of the gain over spending nothing
_ALL = 0.999  # of the budget
_OTHERS = {
    "even": "spending evenly",
    "nothing": "spending nothing",
    "as before": "spending as before",
}


class Advice(NamedTuple):
    problem: Problem
    drivers: Sequence[Driver]
    budget: Budget
    aim: Aim
    amounts: dict[str, np.ndarray]  # of each plan: periods x drivers
    table: pd.DataFrame  # as `BestPlan.summary` has it
    aftermath: tuple[int, np.ndarray]  # further periods, and the gain over nothing in them
    cautions: Sequence[str]


def doubts(drivers: Sequence[Driver], draws: Draws, findings: Findings) -> list[str]:
    """What must be said before any advice."""
    found = []
    for driver in drivers:
        helps, name = chance_it_helps(driver, draws), quoted(driver.name)
        effect = effect_sentence(driver, findings)
        decided_by = findings.decided_by(f"effect of {driver.name}")
        if helps <= 1 - SURE:
            found.append(
                f"sales have been lower when {name} was higher, so there is no case for "
                f"spending on it. {effect}"
            )
        elif helps < SURE or decided_by == "prior":
            found.append(
                f"the sales say little about what {name} does, so this plan rests largely "
                f"on the prior. {effect} The chance that it helps at all is {percent(helps)}. "
                "Switching it on and off for a few periods would tell more."
            )
    return found


def plan_section(advice: Advice, frame: pd.DataFrame, plot: Callable[[Any], object]) -> Section:
    """Return the advice, and how it compares with simpler plans. `frame` is the plan by period."""
    (_, periods), *spending = frame.items()
    plan = [Column("period", periods), *(Column(name, own, AMOUNT) for name, own in spending)]
    return Section(
        "Where to spend",
        [_advice(advice, periods.tolist()), *_unspent(advice)],
        [*(_against(advice, name) for name in _OTHERS), *_aftermath(advice)],
        [Table(plan), _comparison(advice)],
        [Picture("What was spent lately, and the plan.", plot)],
        _notes(advice),
        advice.cautions,
    )


def _span(advice: Advice) -> str:
    return counted(advice.budget.periods, advice.problem.period_name)


def _advice(advice: Advice, periods: list[str]) -> str:
    best, aim = advice.amounts["best"], advice.aim
    goal = "profit" if aim.margin else "sales"
    if aim.discount:
        goal = f"discounted {goal}"
    opening = f"For the most expected {goal} in the next {_span(advice)}, spend"
    names = [quoted(driver.name) for driver in advice.drivers]
    if not best.any():
        return f"{opening} nothing on {listed(names)}."
    parts = [f"{amount(x, 4)} on {name}" for name, x in zip(names, best.sum(axis=0), strict=True)]
    each, text = best.sum(axis=1), f"{opening} {listed(parts)}"
    if len(each) == 1:
        return f"{text}."
    if np.ptp(each) <= _SLIGHT * each.max():
        return f"{text}, about the same in each {advice.problem.period_name}."
    prefix = TIMESCALES[advice.problem.sales.frequency].prefix
    tops = [periods[at] for at in np.flatnonzero(each >= each.max() * _ALL)]
    where = f"{prefix}{tops[0]}" if len(tops) == 1 else f"each of {listed(tops, 4)}"
    return f"{text}. The most is {amount(each.max())}, in {where}."


def _unspent(advice: Advice) -> list[str]:
    budget, best = advice.budget, advice.amounts["best"]
    if best.sum() >= _ALL * budget.total:
        return []
    if (best >= _ALL * budget.most).all():
        cause = "each period is at its limit. To allow more, give most (--most)"
    else:
        cause = f"more is not expected to {'pay' if advice.aim.margin else 'sell more'}"
        if (best >= _ALL * budget.most).any():
            cause += " within the limits"
    return [f"That leaves {amount(budget.total - best.sum())} of the budget, since {cause}."]


def _against(advice: Advice, name: str) -> str:
    row, other = advice.table.loc[name], _OTHERS[name]
    cost = f", which would cost {amount(row['spend'], 4)}" if name == "as before" else ""
    if np.allclose(advice.amounts[name], advice.amounts["best"], rtol=1e-9, atol=0):
        return f"The plan is the same as {other}."
    sign = -1 if row["gain"] < 0 else 1
    gain = Interval(sign * row["gain"], *sorted(sign * row[["gain_low", "gain_high"]]))
    verb = "earns" if advice.aim.margin else "sells"
    text = f"It {verb} about {amount(gain.median, 2)} {'more' if sign > 0 else 'less'} than "
    text += f"{other} {gain.range_words()}".strip()
    text += f"{cost}. The chance that it does better is {percent(row['chance'])}."
    if name == "even" and abs(row["gain"]) < _SLIGHT * advice.table.loc["nothing", "gain"]:
        text += " So the timing hardly matters."
    return text


def _aftermath(advice: Advice) -> list[str]:
    periods, later = advice.aftermath
    if not (median := np.median(later)):
        return []
    fate = "of the gain is lost again" if median < 0 else "more follows"
    span, size = counted(periods, advice.problem.period_name), about(later * np.sign(median))
    return [
        f"Later sales are not counted. Against spending nothing, {size} {fate} in the {span} after "
        "the plan."
    ]


def _comparison(advice: Advice) -> Table:
    table = advice.table
    columns = [Column("plan", table.index), Column("spend", table["spend"], amounts(4))]
    for kind in ("sales", "profit") if advice.aim.margin else ("sales",):
        intervals = intervals_in(table, kind, f"{kind}_low", f"{kind}_high")
        columns.append(Column(kind, table[kind], amounts(4)))
        columns.append(RangeColumn(f"{kind}, 80% range", intervals, AMOUNT))
    return Table(columns)


def _notes(advice: Advice) -> list[str]:
    problem, budget, aim, notes = advice.problem, advice.budget, advice.aim, []
    for driver, least, most in zip(advice.drivers, budget.least, budget.most, strict=True):
        name, past = quoted(driver.name), driver.past
        if driver.is_flag:
            notes.append(
                f"{name} has only been off or on, so the budget counts {problem.period_name}s with "
                "it on. Spending evenly means spacing them evenly."
            )
            continue
        seen = least == past.min() and most == past.max()
        notes.append(
            f"{name} stays between {amount(least, 4)} and {amount(most, 4)} a "
            f"{problem.period_name}{', as it has so far' if seen else ''}."
        )
        if past.min():
            notes[-1] += " It has never been 0, so what spending nothing would sell is a guess."
        if not driver.saturates:
            notes[-1] += (
                " This fit has no diminishing returns, so the plan fills a few periods to that "
                "limit. To learn them, fit the sales again with saturation on, as by default."
            )
    if len(advice.drivers) > 1 or aim.margin:
        same = "the margin and the budget" if aim.margin else "the budget"
        notes.append(f"The drivers are taken to be in the same money as {same}.")
    if aim.discount:
        unit = "year" if problem.period_name in PERIODS_PER_YEAR else "period"
        notes.append(f"Later amounts are discounted by {100 * aim.discount:g}% a {unit}.")
    if budget.block > 1:
        notes.append(f"Spending changes only every {counted(budget.block, problem.period_name)}.")
    notes += filter(None, (
        driver.assumption(problem.sales.periods, budget.periods)
        for driver in problem.drivers if driver not in advice.drivers
    ))  # fmt: skip
    return [
        *notes,
        '"As before" repeats the latest spending. If past spending was timed to meet demand, its '
        "effect is overstated, and so are these gains.",
    ]
