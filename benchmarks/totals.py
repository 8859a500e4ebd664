"""How often a total's 80% range holds: python benchmarks/totals.py FOLDER --work DIR

Each group is up to 40 real launches of one source that were on sale at one date. Each member is
forecast from its history to that date, by defaults that have not seen the source, and the
portfolio's own code adds them up. `--work` keeps the defaults and the draws, as for accuracy.py.
"""

import argparse
from collections.abc import Iterator
from contextlib import nullcontext
from pathlib import Path
from unittest.mock import patch

import numpy as np
import pandas as pd
from kept_forecasts import forecasts, groups_of

from bassfit import ModelSpec
from bassfit.inference.decisions.correlations import Correlation
from bassfit.inference.decisions.sketch import sketch_of
from bassfit.portfolio.total import adding
from training.launches import FINER_OF_SOURCE, FLOOR, LEVELS, Case, read_launches, read_well_known

_LARGE = 15  # members
_FIXED = {"independent": 0.0, "in lockstep": 1.0}


def total_draws(
    group: list[Case], sketches: list[dict], horizon: int, fixed: float | None
) -> np.ndarray:
    series = {case.launch.name: case.past for case in group}
    same = Correlation(fixed or 0.0, fixed or 0.0)
    rival = patch.object(adding, "correlations_of", lambda *_: (same, [same]))
    with nullcontext() if fixed is None else rival:
        adder = adding.Adder(series, {}, ModelSpec(), horizon, seed=0)
    for name, sketch in zip(series, sketches, strict=True):
        adder.add(name, sketch)
    return adder.totals([]).whole.draws


def scored(group: list[Case], draws: list[np.ndarray], horizon: int) -> Iterator[dict]:
    sketches = [adding.packed(sketch_of(own)) for own in draws]
    truths = np.array([case.launch.sales.values[case.cut :][:horizon] for case in group])
    truth, floor = truths.sum(axis=0), FLOOR * horizon * sum(x.past.values.mean() for x in group)
    alone = [_holds(own.sum(axis=1), one.sum()) for own, one in zip(draws, truths, strict=True)]
    for method, fixed in ({"bassfit": None} | _FIXED).items():
        total = total_draws(group, sketches, horizon, fixed)
        quantiles = np.quantile(total.sum(axis=1), LEVELS)
        misses = np.log((quantiles + floor) / (truth.sum() + floor))
        yield {
            "method": method,
            "source": group[0].launch.source,
            "members": len(group),
            "holds": _holds(total.sum(axis=1), truth.sum()),
            "high over low": (quantiles[-2] + floor) / (quantiles[1] + floor),
            "truth below": misses[1] > 0,
            "holds in the first period": _holds(total[:, 0], truth[0]),
            "holds in each period": _holds(total, truth).mean(),
            "loss": 2 * np.maximum(-misses * LEVELS, misses * (1 - LEVELS)).mean(),
            "a member's own range holds": np.mean(alone),
        }


def _holds(draws: np.ndarray, truth: np.ndarray) -> np.ndarray:
    low, high = np.percentile(draws, (10, 90), axis=0, method="inverted_cdf")
    return (low <= truth) & (truth <= high)


def print_scores(rows: pd.DataFrame, by_size: bool = True) -> None:
    large = rows["members"] >= _LARGE
    parts = {"Small": rows[~large], "Large": rows[large]} if by_size else {}
    for name, part in {"All": rows, **parts}.items():
        count = (part["method"] == "bassfit").sum()
        print(f"{name} groups: {count}, from {part['source'].nunique()} sources")
        means = part.drop(columns="source").groupby("method", sort=False).mean()
        means["high over low"] = part.groupby("method")["high over low"].median()
        print(means.T.round(3).to_string(), end="\n\n")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--work", type=Path, required=True)
    args = parser.parse_args()
    ordinary = read_launches(args.folder)
    groups, rows, cars = list(groups_of(ordinary)), [], []
    cases = [case for group in groups for case in group]
    draws = iter(forecasts(cases, ordinary + read_well_known(args.folder), args.work))
    for group in groups:
        own = [next(draws) for _ in group]
        rows += scored(group, own, group[0].longest)
        launch = group[0].launch
        if FINER_OF_SOURCE.get(launch.source) == "cars" and launch.frequency == "month":
            cars += scored(group, [one[:, :6] for one in own], 6)
    print_scores(pd.DataFrame(rows))
    print("Six months of car models. ", end="")
    print_scores(pd.DataFrame(cars), by_size=False)


if __name__ == "__main__":
    main()
