"""Do importance sampling and NUTS give the same forecasts? On real launches, with a yardstick.

    python benchmarks/samplers.py FOLDER [--every 30]

Each case is fitted by NUTS, and twice by importance sampling. A gap is the largest difference, at
the 10%, 50% and 90% points, in the share of draws below. Two runs of one sampler show what Monte
Carlo error alone gives. The cases are every so many, and as many again that look two-moded.
"""

import argparse
from pathlib import Path

import numpy as np
import pandas as pd
from scipy.stats import gaussian_kde

import bassfit
from bassfit.fitting.result import solution_of
from training.launches import Case, cases_of, fitted, read_launches, read_well_known, scores


def has_two_modes(fit: bassfit.Fit) -> bool:
    """Whether log p or log q has a second hump, beyond a valley at most 0.8 as high."""
    for values in solution_of(fit).sample.flat[::3, :2].T:
        heights = gaussian_kde(values)(np.linspace(*np.percentile(values, (3, 97)), 30))
        rims = np.minimum(
            np.maximum.accumulate(heights), np.maximum.accumulate(heights[::-1])[::-1]
        )
        if ((heights < 0.8 * rims) & (rims > 0.15 * heights.max())).any():
            return True
    return False


def compared(case: Case, first: bassfit.Fit) -> dict:
    fits = {
        "first": first,
        "again": fitted(case, seed=1),
        "NUTS": fitted(case, seed=2, sampler="nuts"),
    }
    draws = {name: fit.forecast(case.longest).draws for name, fit in fits.items()}
    totals = {name: own.sum(axis=1) for name, own in draws.items()}
    points = np.percentile(totals["first"], (10, 50, 90))
    below = {name: (own[:, None] <= points).mean(axis=0) for name, own in totals.items()}
    row = {
        f"gap to {name}": np.abs(below[name] - below["first"]).max() for name in ("again", "NUTS")
    }
    return row | {
        f"loss, {name}": scores(case, name, draws[name])[-1]["loss"] for name in ("first", "NUTS")
    }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--every", type=int, default=30)
    args = parser.parse_args()
    launches = read_launches(args.folder) + read_well_known(args.folder)
    rows = []
    for number, case in enumerate(
        list(cases_of(x for x in launches if x.scored))[:: args.every // 5]
    ):
        two = has_two_modes(first := fitted(case))
        if number % 5 == 0 or (two and sum(row["two modes"] for row in rows) < len(rows) / 2):
            rows.append({"two modes": two, **compared(case, first)})
    groups = pd.DataFrame(rows).groupby("two modes")
    print(groups.mean().round(3).assign(cases=groups.size()).to_string())
    print("The largest gaps:", groups.max().iloc[:, :2].round(3).to_string(), sep="\n")


if __name__ == "__main__":
    main()
