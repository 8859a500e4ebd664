"""A fit as plain data, for other programs."""

from typing import Any

from bassfit.fitting.findings import DATED, peak_verdict
from bassfit.fitting.solution import Solution
from bassfit.fitting.text.seasons import holiday_facts
from bassfit.periods.calendar import labels


def fit_facts(solution: Solution) -> dict[str, Any]:
    """Return what was read and found. A portfolio keeps these of each series."""
    problem, findings = solution.problem, solution.findings
    sales, summary = problem.whole, findings.table.to_dict("index")
    first, last = labels(sales.periods[[0, -1]])

    def label(time: float) -> str:
        return labels(problem.periods(int(time) - 1, int(time)))[0]

    peak = findings.interval("peak_time").map(label)
    until = None if findings.limit is None else label(problem.steps + findings.limit)
    return {
        "sales": {
            "name": sales.name,
            "source": sales.source,
            "frequency": problem.period_name,
            "first": first,
            "last": last,
            "sold": problem.sold,
        },
        "summary": summary,
        "market_size_until": until,
        "peak_period": {
            **peak._asdict(),
            "chance_passed": findings.peaked,
            "is_dated": peak_verdict(problem, findings) in DATED,
        },
        "holidays": holiday_facts(problem),
        "convergence": solution.sample.convergence.to_dict(),
    }


def kind_facts(solution: Solution) -> dict[str, Any]:
    """Return each kind's chance, and what telling it would do to the forecast."""
    return {
        kind: {"chance": chance, "factor_if_told": factor}
        for kind, (chance, factor) in (solution.resemblance or {}).items()
    }
