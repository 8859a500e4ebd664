"""One series' job: a fit, boiled down to the little that a portfolio keeps of it."""

from dataclasses import dataclass, field, replace
from sys import intern
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from bassfit.fitting.cautions import driver_warnings
from bassfit.fitting.facts import fit_facts
from bassfit.fitting.fit import fit_problem
from bassfit.fitting.forecast import Forecast, future_of
from bassfit.fitting.result import Fit, solution_of, surprise_of
from bassfit.fitting.text.sentences import assumptions
from bassfit.fitting.what_if import WhatIf
from bassfit.inference.decisions.sketch import sketch_of
from bassfit.inference.model.plan import checked_plan
from bassfit.inference.model.problem import pose
from bassfit.inference.model.spec import ModelSpec
from bassfit.past_launches.prelaunch import prelaunch
from bassfit.periods.calendar import labels, run_of
from bassfit.portfolio.assumptions import Stock
from bassfit.portfolio.exceptions import Alert, alerts_of, order_of, reach_for
from bassfit.portfolio.total.adding import packed
from bassfit.results.interval import INTERVAL_LEVELS, Interval
from bassfit.results.nixtla import range_columns
from bassfit.results.report import flagged
from bassfit.results.result import section_of
from bassfit.results.timeline import Timeline
from bassfit.sales.series import Sales

_LEVELS = {"low": "10", "median": "50", "high": "90"}  # in the order of the summary's columns
_IGNORING = 'with {} in the products\' column "ignore"'


def forecast_series(
    sales: Sales,
    spec: ModelSpec,
    horizon: int,
    seed: int,
    reach: int,
    alone: ModelSpec | None,
    stock: Stock | None = None,
    wait: int | None = None,
) -> dict[str, Any]:
    """Fit and forecast one series. The result is plain data, which can be stored as JSON.

    Of the draws, only a sketch of `reach` periods is kept, for the total. `alone` is the spec
    without pooling, if the series is to be fitted that way too. A product with no sales yet
    launches after a `wait` of so many periods.
    """
    needed = reach_for(stock, horizon)
    if wait is None:
        fit = fit_problem(pose(sales, spec), seed)
        problem, further = solution_of(fit).problem, fit.forecast(max(reach, needed)).draws
    else:
        fit, further = _after_a_wait(sales, spec, seed, wait, max(reach, needed))
        problem = replace(solution_of(fit).problem, sales=sales, whole=sales)
    solution, surprise = solution_of(fit), surprise_of(fit)
    facts, forecast = fit_facts(solution), Forecast(problem, further[:, :horizon])
    estimates = {**_headline(forecast, facts), **facts["summary"]}
    if alone is not None:
        unpooled = fit_problem(pose(sales, alone), seed)
        found = _headline(unpooled.forecast(horizon), fit_facts(solution_of(unpooled)))
        estimates |= {f"alone_{name}": estimate for name, estimate in found.items()}
    notes, warnings = assumptions(problem, horizon), driver_warnings(problem, horizon)
    if surprise:
        notes.insert(0, flagged(surprise.warning(future_of(forecast), _IGNORING)))
    planned = None
    if wait is not None:
        notes.append(
            f"It has no sales yet, and launches in {fit.spec.launch}. "
            "Its forecast comes from the other products."
        )
        facts["sales"]["last"] = labels(sales.periods)[0]
    elif spec.plan:
        what_if = WhatIf(solution, checked_plan(spec.plan), horizon)
        estimates |= what_if.summary().to_dict("index")
        said, planned = section_of(what_if), what_if.to_frame().to_dict("list")
        notes += [*said.sentences, *said.notes]
        warnings += said.warnings
    figures = {name: facts["sales"][name] for name in ("frequency", "first", "last", "sold")}
    for name, estimate in estimates.items():
        figures |= {f"{name}_{level}": estimate[end] for end, level in _LEVELS.items()}
        if "decided_by" in estimate:
            figures[f"{name}_decided_by"] = estimate["decided_by"]
    figures["chance_peaked"] = facts["peak_period"]["chance_passed"]
    figures |= {name: facts["convergence"][name] for name in ("r_hat", "effective_draws")}
    figures["market_size_until"] = facts["market_size_until"]
    figures["peak_is_dated"] = facts["peak_period"]["is_dated"]
    if sales.against is not None:
        figures |= _against_figures(forecast)
    decided = Forecast(problem, further[:, :needed])
    return {
        "converged": bool(fit.convergence.converged),
        "figures": figures | {"diverging": fit.convergence.diverging},
        "notes": list(dict.fromkeys([*map(flagged, warnings), *notes])),
        "warnings": warnings,
        "forecast": {name: own.tolist() for name, own in forecast.to_frame().items()},
        "ranges": {name: own.tolist() for name, own in range_columns(forecast.draws).items()},
        "what_if": planned,
        "sketch": packed(sketch_of(further[:, :reach])),
        "order": order_of(decided, stock),
        "alerts": alerts_of(decided, stock, surprise),
    }


def _after_a_wait(
    sales: Sales, spec: ModelSpec, seed: int, wait: int, reach: int
) -> tuple[Fit, np.ndarray]:
    """Return the fit before launch, and its draws with zeros for the periods until then."""
    launch = labels(run_of(sales.periods, wait + 1, wait + 2))[0]
    fit = prelaunch(seed=seed, model=spec, launch=launch)
    draws = fit.forecast(max(reach - wait, 1)).draws
    return fit, np.hstack([np.zeros((len(draws), wait)), draws])[:, :reach]


def _against_figures(forecast: Forecast) -> dict[str, float | None]:
    """Total the user's own figures for the periods ahead, and find the chance of meeting that."""
    assert forecast.sales.against is not None
    theirs = forecast.sales.against.reindex(forecast.periods).to_numpy()
    if not (given := ~np.isnan(theirs)).any():
        return {"against": None, "against_chance": None}
    goal = float(theirs[given].sum())
    return {
        "against": goal,
        "against_chance": float(np.mean(forecast.draws[:, given].sum(1) >= goal)),
    }


def _headline(forecast: Forecast, facts: dict[str, Any]) -> dict[str, dict[str, Any]]:
    return {"total": future_of(forecast).total._asdict(), "peak_period": facts["peak_period"]}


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
    warnings: list[str]  # about the plan, or a driver's future values; also among the notes
    figures: dict[str, Any]  # its row of the summary
    notes: tuple[str, ...]
    forecast: Quantiles  # as `Forecast.to_frame`
    ranges: Quantiles  # as `Forecast.to_nixtla`
    what_if: Quantiles | None  # as `WhatIf.to_frame`, if there is a plan
    order: dict[str, Any] | None = None
    alerts: list[Alert] = field(default_factory=list)

    @classmethod
    def of(cls, sales: Sales, found: dict[str, Any]) -> "Outlook":
        """Build from what `forecast_series` found, with the reader's notes put back."""
        return cls(
            sales,
            found["converged"],
            found["warnings"],
            {intern(name): value for name, value in found["figures"].items()},
            (*sales.notes, *map(intern, found["notes"])),
            Quantiles.of(found["forecast"]),
            Quantiles.of({"period": [], **found["ranges"]}),
            Quantiles.of(found["what_if"]) if found["what_if"] else None,
            found.get("order"),
            [Alert(*alert) for alert in found.get("alerts", ())],
        )

    def planning_on(self, points: np.ndarray | None) -> "Outlook":
        """Replace the first of its figures to plan on, and their total."""
        forecast = self.forecast._replace(values=self.forecast.values.copy())
        own = forecast.column("sales_point")
        if points is not None:
            own[: len(points)] = points[: len(own)]
        return replace(self, forecast=forecast, figures=self.figures | {"total_point": own.sum()})

    def interval(self, name: str) -> Interval:
        """Return the figures `name_50`, `name_10` and `name_90`; zeros if it has none."""
        return Interval(*(self.figures.get(f"{name}_{level}", 0.0) for level in INTERVAL_LEVELS))

    @property
    def total(self) -> Interval:
        """The sales over the horizon, with the figure to plan on in place of their median."""
        return self.interval("total")._replace(median=self.figures["total_point"])

    @property
    def bands(self) -> Interval:
        """The sales in each period."""
        return Interval(*(self.forecast.column(f"sales_{level}") for level in INTERVAL_LEVELS))

    @property
    def frame(self) -> pd.DataFrame:
        """The table of `Forecast.to_frame`."""
        return stacked({"": self.forecast}).drop(columns="series")

    @property
    def periods(self) -> pd.Index:
        """The future periods."""
        start = len(self.sales)
        return run_of(self.sales.periods, start, start + len(self.forecast.periods))

    @property
    def timeline(self) -> Timeline:
        """The history and the forecast."""
        sales, figures = self.sales, self.figures
        before = figures["sold"] - sales.total
        return Timeline(sales, self.periods, self.frame, before, figures["frequency"])
