"""A fit and its forecast as plain data, for other programs."""

from typing import Any

from bassfit.fitting.findings import DATED, peak_verdict
from bassfit.fitting.forecast import Forecast
from bassfit.fitting.result import Fit, solution_of
from bassfit.fitting.text.sentences import assumptions
from bassfit.periods.calendar import labels


def facts_of(fit: Fit, forecast: Forecast) -> dict[str, Any]:
    kinds = {
        kind: {"chance": chance, "factor_if_told": factor}
        for kind, (chance, factor) in (solution_of(fit).resemblance or {}).items()
    }
    return figures_of(fit, forecast) | {"kinds": kinds, "promotions": promotion_facts(fit)}


def figures_of(fit: Fit, forecast: Forecast) -> dict[str, Any]:
    """The facts that a portfolio keeps of each series."""
    problem, findings = solution_of(fit).problem, solution_of(fit).findings
    summary = findings.table
    frame = forecast.to_frame()
    first, last = labels(fit.sales.periods[[0, -1]])

    def label(time: float) -> str:
        return labels(problem.periods(int(time) - 1, int(time)))[0]

    times = summary.loc["peak_time"]
    peak = {key: label(times[key]) for key in ("median", "low", "high")}
    is_dated = peak_verdict(problem, findings) in DATED
    return {
        "sales": {
            "name": fit.sales.name,
            "source": fit.sales.source,
            "frequency": problem.period_name,
            "first": first,
            "last": last,
            "sold": problem.sold,
        },
        "notes": assumptions(problem, len(forecast.periods)),
        "summary": summary.to_dict("index"),
        "market_size_until": None
        if findings.limit is None
        else label(problem.steps + findings.limit),
        "peak_period": {**peak, "chance_passed": findings.peaked, "is_dated": is_dated},
        "convergence": fit.convergence.to_dict(),
        "forecast": [dict(zip(frame, row, strict=True)) for row in frame.to_numpy().tolist()],
    }


def promotion_facts(fit: Fit) -> dict[str, Any]:
    """What each driver's past promotions sold."""
    found: dict[str, Any] = {}
    for (driver, quantity), row in fit.promotions().summary().to_dict("index").items():
        found.setdefault(driver, {})[quantity] = row
    return found
