"""What a fit says of the market size and the peak, beside what became of the real launch."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

import bassfit
from bassfit.fitting.findings import peak_verdict
from bassfit.fitting.result import solution_of
from bassfit.inference.track_record.evened import evened
from training.launches import Case, Launch, fitted

_FINISHED = 0.05  # of the best three periods' mean, which its last tenth must be under


def statements_of(case: Case, fit: bassfit.Fit) -> dict:
    solution = solution_of(fit)
    kinds = solution.resemblance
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
    return found


def finished(cases: list[Case], _: list[Launch]) -> Iterator[dict]:
    """The summary beside the truth, for launches whose sales have run their course."""
    for case in cases:
        values = case.launch.sales.values
        if values[-max(len(values) // 10, 2) :].mean() >= _FINISHED * np.sort(values)[-3:].mean():
            continue
        fit = fitted(case)
        problem, summary = solution_of(fit).problem, fit.summary()
        smooth, early = (
            _running_mean(case, problem.seasons),
            len(problem.whole) - len(problem.sales),
        )
        truths = {
            "market_size": values.sum(),
            "peak_time": max(smooth.argmax() + 1 - early, 1),
            "peak_sales": smooth.max(),
        }
        for name, truth in truths.items():
            median, low, high, label = summary.loc[name]
            slack = 1 if name == "peak_time" else 1e-9 * truth  # a mean's top is a period off
            yield {
                "source": case.launch.source, "quantity": name, "label": label,
                "error": abs(np.log(median / truth)), "bias": np.log(median / truth),
                "width": high / low, "held": float(low - slack <= truth <= high + slack),
            }  # fmt: skip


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


def print_finished(rows: pd.DataFrame) -> None:
    """Errors and biases are factors, averaged by source. A width is high over low."""
    rows, keys = pd.concat([rows.assign(label="all"), rows]), ["quantity", "label"]
    table = rows.groupby([*keys, "source"])[["error", "bias", "held"]].mean().groupby(keys).mean()
    table[["error", "bias"]] = np.exp(table[["error", "bias"]])
    widths = rows.groupby(keys)["width"]
    print(table.assign(width=widths.median(), cases=widths.size()).round(2).to_string(), end="\n\n")
