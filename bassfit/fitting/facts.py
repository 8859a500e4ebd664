"""A fit and its forecast as plain data, for other programs."""

from typing import Any

from bassfit.fitting.forecast import Forecast
from bassfit.fitting.result import Fit, solution_of
from bassfit.fitting.text.sentences import assumptions
from bassfit.periods.calendar import labels


def facts_of(fit: Fit, forecast: Forecast) -> dict[str, Any]:
    problem, summary = solution_of(fit).problem, fit.summary()
    frame = forecast.to_frame()
    first, last = labels(fit.sales.periods[[0, -1]])
    peak = {
        key: labels(problem.periods(int(time) - 1, int(time)))[0]
        for key, time in summary.loc["peak_time", ["median", "low", "high"]].items()
    }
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
        "peak_period": {**peak, "chance_passed": solution_of(fit).findings.peaked},
        "kinds": {
            kind: {"chance": chance, "factor_if_told": factor}
            for kind, (chance, factor) in (problem.resemblance or {}).items()
        },
        "promotions": promotion_facts(fit),
        "convergence": fit.convergence.to_dict(),
        "forecast": [dict(zip(frame, row, strict=True)) for row in frame.to_numpy().tolist()],
    }


def promotion_facts(fit: Fit) -> dict[str, Any]:
    """What each driver's past promotions sold."""
    found: dict[str, Any] = {}
    for (driver, quantity), row in fit.promotions().summary().to_dict("index").items():
        found.setdefault(driver, {})[quantity] = row
    return found
