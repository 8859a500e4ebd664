"""Whether a fit's figures are finite, sane and agree with each other, on every real launch.

    python benchmarks/agreement.py FOLDER [--every N]

Each launch is cut at one of the benchmark's ages, or taken whole if it is shorter. The tests hold
simulated sales to the same `faults_of`.
"""

import argparse
import warnings
from collections import Counter
from itertools import batched
from pathlib import Path

import numpy as np

import bassfit
from bassfit.fitting.findings import peak_verdict
from bassfit.fitting.result import solution_of
from training.launches import TASK, Launch, in_parallel, read_launches

_HORIZON = 12
_PLANS = ({"p": 0, "q": 0}, {"give_away": 100})
_ABSURD = 1e9  # times the best period so far: a ceiling of a million, and the largest spike
_SIMULATION_ERROR = 1.25  # between a median of the trend and one of the sales


def faults_of(fit: bassfit.Fit, plans: tuple = _PLANS) -> list[str]:
    """The properties that do not hold."""
    solution, summary, forecast = solution_of(fit), fit.summary(), fit.forecast(_HORIZON)
    problem, frame, draws = solution.problem, forecast.to_frame(), forecast.draws
    market, time, height = (summary.loc[x] for x in ("market_size", "peak_time", "peak_sales"))
    totals, best = draws.sum(axis=1), np.nanmax(fit.sales.values)
    figures = summary[["median", "low", "high"]].to_numpy(float)
    line = np.median(solution.paths.trend(solution.curves.lifetime), axis=1)
    holds = {
        "no NaN": not np.isnan(figures).any() and np.isfinite(draws).all(),
        "no NaN under a plan": all(
            np.isfinite(fit.forecast(_HORIZON, plan).draws).all() for plan in plans
        ),
        "no negative sales": draws.min() >= 0 and frame["sales_point"].min() >= 0,
        "no absurd draw": draws.max() < _ABSURD * best,
        # What has all but ended may come back, which no 90% point shows.
        "a mean near the range": totals.mean() < 10 * max(np.percentile(totals, 90), best),
        "medians within ranges": (figures[:, 1] <= figures[:, 0]).all()
        and (figures[:, 0] <= figures[:, 2]).all(),
        "the market holds the forecast": all(
            market[end] >= (1 - 1e-3) * frame[f"cumulative_{level}"].iloc[-1]
            for end, level in (("low", 10), ("median", 50), ("high", 90))
        )
        or bool(
            problem.spec.market_size
            and problem.sold + totals.max() <= problem.spec.market_size.high
        ),
        "the peak is within the market": height["median"] <= market["median"] * (1 + 1e-3),
        "the peak tops the median line": line.max() <= _SIMULATION_ERROR * height["median"],
        "the peak's period sold": time["median"] > problem.steps
        or problem.launch.values[int(time["median"]) - 1] != 0,
        "a peak to come is on the line": peak_verdict(problem, solution.findings) != "in sight"
        or line.max() * _SIMULATION_ERROR >= height["median"],
        "the points add up": np.allclose(
            frame["sales_point"].cumsum(), np.median(draws.cumsum(axis=1), axis=0)
        ),
    }
    return [name for name, is_true in holds.items() if not is_true]


def _faults_among(launches: tuple[Launch, ...]) -> list[tuple[str, str]]:
    warnings.simplefilter("ignore", bassfit.ConvergenceWarning)
    found = []
    for at, launch in enumerate(launches):
        cut = TASK[launch.frequency][0][at % 4]
        fit = bassfit.fit(launch.sales.head(cut), frequency=launch.frequency, sampler="importance")
        plan = _PLANS[at // 4 % len(_PLANS)]
        found += [
            (fault, f"{launch.source} {launch.name} {cut}") for fault in faults_of(fit, (plan,))
        ]
    return found


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--every", type=int, default=1, metavar="N", help="take every Nth launch")
    args = parser.parse_args()
    launches = read_launches(args.folder)[:: args.every]
    batches = [(some,) for some in batched(launches, 64)]
    faults = [fault for some in in_parallel(_faults_among, batches) for fault in some]
    print(
        f"{len(launches):,} launches, {len(faults)} faults: {dict(Counter(x for x, _ in faults))}"
    )
    for fault, where in faults[:40]:
        print(f"  {fault}: {where}")


if __name__ == "__main__":
    main()
