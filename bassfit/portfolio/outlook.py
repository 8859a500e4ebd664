"""One series' job: a fit, boiled down to the little that a portfolio keeps of it."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from bassfit.fitting.facts import facts_of
from bassfit.fitting.fit import fit_problem
from bassfit.inference.model.problem import pose
from bassfit.inference.model.spec import ModelSpec
from bassfit.periods.calendar import run_of
from bassfit.sales.series import Sales
from bassfit.section import section_of

_ENDS = {"low": "10", "median": "50", "high": "90"}


def forecast_series(sales: Sales, spec: ModelSpec, horizon: int, seed: int) -> dict[str, Any]:
    """Plain data, which can cross a network and be stored as JSON. The draws are dropped."""
    fit = fit_problem(pose(sales, spec), seed)
    forecast = fit.forecast(horizon)
    facts = facts_of(fit, forecast)
    totals = np.percentile(forecast.draws.sum(axis=1), (10, 50, 90), method="inverted_cdf")
    estimates = {
        "total": dict(zip(_ENDS, totals.tolist(), strict=True)),
        "peak_period": facts["peak_period"],
        **facts["summary"],
    }
    notes, planned = facts["notes"], None
    if spec.plan:
        what_if = fit.what_if(horizon=horizon)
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
    return {
        "converged": bool(fit.convergence.converged),
        "figures": figures | {"diverging": fit.convergence.diverging},
        "notes": notes,
        "forecast": forecast.to_frame().to_dict("list"),
        "what_if": planned,
    }


@dataclass(frozen=True, eq=False)
class Outlook:
    """A finished series."""

    sales: Sales
    converged: bool
    figures: dict[str, Any]  # its row of the summary
    notes: tuple[str, ...]
    frame: pd.DataFrame  # as `Forecast.to_frame`
    what_if: pd.DataFrame | None  # as `WhatIf.to_frame`, if there is a plan

    @classmethod
    def of(cls, sales: Sales, found: dict[str, Any]) -> "Outlook":
        """From what `forecast_series` found, with the reader's notes put back."""
        notes = (*sales.notes, *found["notes"])
        frame = pd.DataFrame(found["forecast"])
        what_if = pd.DataFrame(found["what_if"]) if found["what_if"] else None
        return cls(sales, found["converged"], found["figures"], notes, frame, what_if)

    @property
    def periods(self) -> pd.Index:
        """The periods of the forecast."""
        return run_of(self.sales.periods, len(self.sales), len(self.sales) + len(self.frame))
