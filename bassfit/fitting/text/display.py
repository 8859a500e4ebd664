"""The sections that a fit and a forecast show, with numbers rounded for reading."""

import numpy as np
import pandas as pd

from bassfit.fitting.findings import Findings
from bassfit.fitting.solution import Solution
from bassfit.fitting.text.kinds import kind_sentences
from bassfit.fitting.text.sentences import (
    DECIDERS,
    assumptions,
    reading_sentence,
    statements,
    total_sentence,
)
from bassfit.fitting.text.trust import trust_sentence
from bassfit.inference.model.priors.belief import Belief
from bassfit.inference.model.problem import Problem
from bassfit.section import Section
from bassfit.wording import amount

_COLUMNS = {
    "sales_10": "low (10%)",
    "sales_point": "forecast",
    "sales_90": "high (90%)",
    "cumulative_50": "sold by then",
}
_MEANINGS = {
    "p": "adoption on one's own, per {}",
    "q": "adoption through adopters, per {}",
    "r": "loss of influence, per {}",
    "repeats": "further purchases by an adopter, per {}",
    "noise": "scatter of log sales in a {}",
    "drift": "drift of the log level in a {}",
}


def fit_section(solution: Solution) -> Section:
    problem, findings = solution.problem, solution.findings
    found = statements(problem, findings)
    return Section(
        "The fit",
        sentences=[
            reading_sentence(problem),
            *settings(problem),
            *assumptions(problem),
            *kind_sentences(solution),
        ],
        points=[f"{item.text} {DECIDERS[item.decided_by]}" for item in found],
        tables=[rate_table(problem, findings)],
        notes=[trust_sentence(solution.sample.convergence)],
    )


def forecast_section(problem: Problem, frame: pd.DataFrame, draws: np.ndarray) -> Section:
    notes = (driver.assumption(problem.sales.periods, draws.shape[1]) for driver in problem.drivers)
    return Section(
        "The forecast",
        sentences=[total_sentence(problem, draws)],
        tables=[forecast_table(frame)],
        notes=list(filter(None, notes)),
    )


def forecast_table(frame: pd.DataFrame) -> pd.DataFrame:
    shown = frame[list(_COLUMNS)].map(amount).rename(columns=_COLUMNS)
    return pd.concat([frame["period"], shown], axis=1)


def rate_table(problem: Problem, findings: Findings) -> pd.DataFrame:
    rows = []
    for name, meaning in _MEANINGS.items():
        median, low, high, decided_by = findings.table.loc[name]
        spread = "" if low == high else f"{amount(low, 2)} to {amount(high, 2)}"
        rows.append(
            (name, meaning.format(problem.period_name), amount(median, 2), spread, decided_by)
        )
    return pd.DataFrame(rows, columns=["", "meaning", "median", "80% range", "decided by"])


def settings(problem: Problem) -> list[str]:
    """What the user set, as a sentence; nothing at the defaults."""
    given = [
        f"{name.replace('_', ' ')} {_setting(name, getattr(problem.spec, name), problem)}"
        for name in problem.spec.to_dict()
        if name != "plan"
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
