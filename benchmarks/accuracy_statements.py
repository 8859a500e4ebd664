"""What a fit says of the market size and the peak, beside what became of the real launch."""

import numpy as np
import pandas as pd
from launches import Case

import bassfit
from bassfit.fitting.findings import peak_verdict
from bassfit.fitting.result import solution_of
from bassfit.inference.track_record.evened import evened

_FINISHED = 0.05  # of the best three periods' mean, which its last tenth must be under


def statements_of(case: Case, fit: bassfit.Fit) -> dict:
    solution, summary = solution_of(fit), fit.summary()
    kinds, values = solution.resemblance, case.launch.sales.values
    found = {
        "sampler": fit.convergence.sampler,
        "converged": fit.convergence.converged,
        "named": max(kinds, key=lambda kind: kinds[kind][0]) == case.launch.kind,
        "verdict": peak_verdict(solution.problem, solution.findings),
        "chance higher": 1 - solution.findings.peaked,
    }
    smooth = _running_mean(case, solution.problem.seasons)
    if "far" in case.horizons:
        width = 7 if case.launch.frequency == "day" else 3
        later = smooth[case.cut + width // 2 : case.cut + case.longest - width // 2]
        found["went higher"] = later.max() > smooth[: case.cut - width // 2].max()
    if values[-max(len(values) // 10, 2) :].mean() < _FINISHED * np.sort(values)[-3:].mean():
        early = len(solution.problem.whole) - len(solution.problem.sales)
        truths = {"market_size": values.sum(), "peak_time": max(smooth.argmax() + 1 - early, 1)}
        for name, truth in (truths | {"peak_sales": smooth.max()}).items():
            median, low, high, label = summary.loc[name]
            slack = 1 if name == "peak_time" else 1e-9 * truth  # a mean's top is a period off
            found |= {
                f"{name} error": abs(np.log(median / truth)),
                f"{name} width": high / low,
                f"{name} held": low - slack <= truth <= high + slack,
                f"{name} label": label,
            }
    return found


def _running_mean(case: Case, seasons: object) -> np.ndarray:
    """Of three periods or seven days, without seasons. It stands for the true trend."""
    sales, width = case.launch.sales, 7 if case.launch.frequency == "day" else 3
    values = pd.Series(evened(sales.values, sales.spans, sales.periods, seasons))
    return values.rolling(width, min_periods=1, center=True).mean().fillna(0).to_numpy()


def print_statements(rows: pd.DataFrame) -> None:
    rows = rows[rows["horizon"] == "near"]
    print(rows[["sampler", "converged"]].value_counts().to_string())
    named = rows["named"].astype(float).groupby(rows["source"]).mean()
    print(f"The kind is named rightly: {named.mean():.0%}\n")
    far = rows.dropna(subset="went higher")
    peaks = far[["chance higher", "went higher"]].astype(float).groupby(far["verdict"])
    print(peaks.mean().round(2).assign(cases=peaks.size()).to_string(), end="\n\n")

    finished, table = rows.dropna(subset="market_size label"), {}
    for name in ("market_size", "peak_time", "peak_sales"):
        for label, own in [("all", finished), *finished.groupby(f"{name} label")]:
            by_source = own[[f"{name} error", f"{name} held"]].astype(float).groupby(own["source"])
            error, held = by_source.mean().mean()
            width = own[f"{name} width"].median()
            table[name, label] = {
                "error": np.exp(error),
                "width": width,
                "held": held,
                "cases": len(own),
            }
    print("Finished launches:", pd.DataFrame(table).T.round(2).to_string(), sep="\n", end="\n\n")
