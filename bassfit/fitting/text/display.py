"""The section, the tables and the chart that a fit and a forecast show."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from bassfit.fitting.findings import trend_of
from bassfit.fitting.solution import Solution
from bassfit.fitting.text.kinds import kind_sentences
from bassfit.fitting.text.seasons import holiday_tables
from bassfit.fitting.text.sentences import assumptions, cards, reading_sentence
from bassfit.fitting.text.trust import trust_notes, trust_warnings
from bassfit.inference.model.priors.belief import Belief
from bassfit.inference.model.problem import Problem
from bassfit.inference.model.spec import ABOUT_READING
from bassfit.results.chart import Chart, Trace, promotion_marks
from bassfit.results.interval import intervals_in
from bassfit.results.report import Section
from bassfit.results.table import AMOUNT, HIGH, LOW, ROUGH, Column, RangeColumn, Table
from bassfit.wording import amount

_MEANINGS = {
    "p": "adoption on one's own, per {}",
    "q": "adoption through adopters, per {}",
    "r": "loss of influence, per {}",
    "repeats": "further purchases by an adopter, per {}",
    "noise": "scatter of log sales in a {}",
    "drift": "drift of the log level in a {}",
}


def fit_section(solution: Solution) -> Section:
    """Return what was read, assumed and found."""
    problem, convergence = solution.problem, solution.sample.convergence
    return Section(
        "The fit",
        sentences=[
            reading_sentence(problem),
            *settings(problem),
            *assumptions(problem),
            *kind_sentences(solution),
        ],
        points=[f"{card.text} {card.basis}" for card in cards(problem, solution.findings)],
        tables=[*holiday_tables(problem), rate_table(solution)],
        notes=trust_notes(convergence),
        warnings=trust_warnings(convergence),
    )


def trend_chart(solution: Solution) -> Chart:
    """Describe the chart of the sales and their trend."""
    problem = solution.problem
    sales, (median, *ends) = problem.sales, trend_of(problem, solution.past)
    traces = [Trace.of_sales(sales), Trace("trend", "Trend", median, {"80% range": np.array(ends)})]
    return Chart(
        sales.name,
        sales.periods,
        problem.period_name,
        {"sales": traces},
        promotion_marks(sales, len(sales)),
        caption="The sales, and their trend without noise or seasons.",
    )


def forecast_table(frame: pd.DataFrame, heading: str = "period") -> Table:
    """Pick the columns for reading from `Forecast.to_frame`."""
    columns = {
        "sales_10": LOW,
        "sales_point": "forecast",
        "sales_90": HIGH,
        "cumulative_50": "sold by then",
    }
    figures = (Column(name, frame[key], AMOUNT) for key, name in columns.items())
    return Table([Column(heading, frame["period"]), *figures])


def rate_table(solution: Solution) -> Table:
    """List the model's parameters."""
    meanings = {name: x.format(solution.problem.period_name) for name, x in _MEANINGS.items()}
    return parameter_table(solution.findings.table, meanings)


def parameter_table(summary: pd.DataFrame, meanings: Mapping[str, str]) -> Table:
    """List the rows of a fit's `summary` that have a meaning, by name."""
    rows = summary.loc[[name for name in meanings if name in summary.index]]
    return Table(
        [
            Column("", rows.index),
            Column("meaning", [meanings[name] for name in rows.index]),
            Column("median", rows["median"], ROUGH),
            RangeColumn("80% range", intervals_in(rows), ROUGH),
            Column("decided by", rows["decided_by"]),
        ]
    )


def settings(problem: Problem) -> list[str]:
    """What the user set, as a sentence; nothing at the defaults."""
    given = [
        f"{name.replace('_', ' ')} {_setting(name, getattr(problem.spec, name), problem)}"
        for name in problem.spec.to_dict()
        if name not in ("plan", *ABOUT_READING)  # these have sentences of their own
    ]
    return [f"Settings: {'; '.join(given)}."] if given else []


def _setting(name: str, value: object, problem: Problem) -> str:
    if name == "network":
        return problem.shape.name
    if name == "prior":
        return "learnt from past launches"
    if name == "default_priors":
        return "from the model"
    if isinstance(value, list):
        return ", ".join(value)
    if isinstance(value, bool):
        return "on" if value else "off"
    if isinstance(value, dict):
        return ", ".join(f"{column} (on {target})" for column, target in value.items())
    if not isinstance(value, Belief):
        return amount(value, 6) if isinstance(value, float) else str(value)
    ends = " to ".join(dict.fromkeys(amount(end, 6) for end in (value.low, value.high)))
    if not value.per:
        return ends
    return f"{ends} {value.per}s" if name == "influence" else f"{ends} per {value.per}"
