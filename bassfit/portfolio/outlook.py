"""One series' job: a fit, boiled down to the little that a portfolio keeps of it."""

from dataclasses import dataclass, replace
from sys import intern
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from bassfit.fitting.facts import figures_of
from bassfit.fitting.fit import fit_problem
from bassfit.fitting.forecast import Forecast
from bassfit.fitting.orders.wording import spread
from bassfit.fitting.result import solution_of
from bassfit.fitting.what_if import WhatIf, cautions_of
from bassfit.inference.decisions.sketch import sketch_of
from bassfit.inference.model.plan import checked_plan
from bassfit.inference.model.problem import pose
from bassfit.inference.model.spec import ModelSpec
from bassfit.periods.calendar import run_of
from bassfit.portfolio.total.adding import packed
from bassfit.sales.series import Sales
from bassfit.section import section_of

_ENDS = {"low": "10", "median": "50", "high": "90"}


def forecast_series(
    sales: Sales, spec: ModelSpec, horizon: int, seed: int, reach: int, alone: ModelSpec | None
) -> dict[str, Any]:
    """Plain data, which can cross a network and be stored as JSON.

    Of the draws, only a sketch of `reach` periods is kept, for the total. `alone` is the spec
    without pooling, if the series is to be fitted that way too.
    """
    fit = fit_problem(pose(sales, spec), seed)
    further = fit.forecast(reach).draws
    forecast = Forecast(solution_of(fit).problem, further[:, :horizon])
    facts = figures_of(fit, forecast)
    estimates = {**_headline(forecast, facts), **facts["summary"]}
    if alone is not None:
        unpooled = fit_problem(pose(sales, alone), seed)
        forecast = unpooled.forecast(horizon)
        found = _headline(forecast, figures_of(unpooled, forecast))
        estimates |= {f"alone_{name}": estimate for name, estimate in found.items()}
    solution = solution_of(fit)
    notes, planned = facts["notes"], None
    cautions = [note for note in notes if note.startswith("WARNING")]
    if spec.plan:
        what_if = WhatIf(solution, checked_plan(spec.plan), horizon, warn=False)
        cautions += cautions_of(what_if)
        estimates |= what_if.summary().to_dict("index")
        said, planned = section_of(what_if), what_if.to_frame().to_dict("list")
        notes = [*notes, *said.sentences, *said.notes]
    figures = {name: facts["sales"][name] for name in ("frequency", "first", "last", "sold")}
    for name, estimate in estimates.items():
        figures |= {f"{name}_{level}": estimate[end] for end, level in _ENDS.items()}
        if "decided_by" in estimate:
            figures[f"{name}_decided_by"] = estimate["decided_by"]
    figures["chance_peaked"] = facts["peak_period"]["chance_passed"]
    figures |= {name: facts["convergence"][name] for name in ("r_hat", "effective_draws")}
    figures["market_size_until"] = facts["market_size_until"]
    figures["peak_is_dated"] = facts["peak_period"]["is_dated"]
    rows = facts["forecast"]
    return {
        "converged": bool(fit.convergence.converged),
        "figures": figures | {"diverging": fit.convergence.diverging},
        "notes": list(dict.fromkeys([*cautions, *notes])),
        "cautions": cautions,
        "forecast": {name: [row[name] for row in rows] for name in rows[0]},
        "what_if": planned,
        "sketch": packed(sketch_of(further)),
    }


def _headline(forecast: Forecast, facts: dict[str, Any]) -> dict[str, dict[str, Any]]:
    total = dict(zip(_ENDS, spread(forecast.draws.sum(axis=1)), strict=True))
    return {"total": total, "peak_period": facts["peak_period"]}


class Quantiles(NamedTuple):
    """A table by period. A DataFrame for each of 10,000 series would cost far more."""

    periods: list[str]
    columns: list[str]
    values: np.ndarray  # columns x periods

    @classmethod
    def of(cls, table: dict[str, list[Any]]) -> "Quantiles":
        columns = [intern(name) for name in table if name != "period"]
        values = np.array([table[name] for name in columns], float)
        return cls(list(map(intern, table["period"])), columns, values)

    def column(self, name: str) -> np.ndarray:
        return self.values[self.columns.index(name)]


def stacked(tables: dict[str, Quantiles]) -> pd.DataFrame:
    """One long table, whose first columns are `series` and `period`."""
    series = [name for name, table in tables.items() for _ in table.periods]
    periods = [period for table in tables.values() for period in table.periods]
    values = np.hstack([table.values for table in tables.values()])
    columns = dict(zip(next(iter(tables.values())).columns, values, strict=True))
    return pd.DataFrame({"series": series, "period": periods, **columns}, copy=False)


@dataclass(frozen=True, eq=False)
class Outlook:
    """A finished series."""

    sales: Sales
    converged: bool
    cautions: list[str]  # about the plan, or a driver's future values; also among the notes
    figures: dict[str, Any]  # its row of the summary
    notes: tuple[str, ...]
    forecast: Quantiles  # as `Forecast.to_frame`
    what_if: Quantiles | None  # as `WhatIf.to_frame`, if there is a plan

    @classmethod
    def of(cls, sales: Sales, found: dict[str, Any]) -> "Outlook":
        """From what `forecast_series` found, with the reader's notes put back."""
        return cls(
            sales,
            found["converged"],
            found["cautions"],
            {intern(name): value for name, value in found["figures"].items()},
            (*sales.notes, *map(intern, found["notes"])),
            Quantiles.of(found["forecast"]),
            Quantiles.of(found["what_if"]) if found["what_if"] else None,
        )

    def planning_on(self, points: np.ndarray | None) -> "Outlook":
        """With these as the first of its figures to plan on, and with the total of those."""
        forecast = self.forecast._replace(values=self.forecast.values.copy())
        own = forecast.column("sales_point")
        if points is not None:
            own[: len(points)] = points[: len(own)]
        return replace(self, forecast=forecast, figures=self.figures | {"total_point": own.sum()})

    @property
    def frame(self) -> pd.DataFrame:
        return stacked({"": self.forecast}).drop(columns="series")

    @property
    def periods(self) -> pd.Index:
        """The periods of the forecast."""
        start = len(self.sales)
        return run_of(self.sales.periods, start, start + len(self.forecast.periods))
