"""Learn how fast a product loses buyers to its successor, and score that with each family left out.

    python benchmarks/successors.py FOLDER

FOLDER/families holds index.csv (family, relation, frequency) and sales.csv.gz (family, member,
date, sales). Each generation is fitted up to its successor's launch, and three years are forecast.
The fit has a wide prior on the rate, and reweighting its draws gives the forecast of any other.
"""

import argparse
from collections.abc import Iterator
from itertools import pairwise, product
from pathlib import Path
from unittest.mock import patch

import numpy as np
import pandas as pd

from bassfit.fitting.result import solution_of
from bassfit.inference.model import successor
from bassfit.periods.calendar import labels
from bassfit.periods.timescales import PERIODS_PER_YEAR
from training.launches import (
    LEVELS,
    Case,
    fitted,
    launches_in,
    scores_of_quantiles,
)

_WIDE = (0.0, 1.4)
_PRIORS = list(product(np.arange(-0.6, 0.9, 0.2).round(1), (0.4, 0.7, 1.0, 1.3)))


def cases_in(folder: Path) -> Iterator[Case]:
    index = pd.read_csv(folder / "families" / "index.csv").query("relation == 'generations'")
    table = pd.read_csv(folder / "families" / "sales.csv.gz", dtype={"date": str})
    for line in index.itertuples():
        groups = table[table["family"] == line.family].groupby("member")
        members = [
            one
            for name, rows in groups
            for one in launches_in(
                name, line.family, "product", line.frequency, rows.assign(scored=1)
            )
        ]
        for old, new in pairwise(sorted(members, key=lambda one: one.sales.periods[0].start_time)):
            cut = int((old.sales.periods.end_time < new.sales.periods[0].start_time).sum())
            horizon = min(round(3 * PERIODS_PER_YEAR[old.frequency]), len(old.sales) - cut)
            if cut >= 3 and horizon >= PERIODS_PER_YEAR[old.frequency]:
                yield Case(old, cut, {"three years": horizon})


def scored(case: Case, told: bool) -> list[dict]:
    """Under each prior; or, if not `told`, without the date."""

    def score(method: object, weights: np.ndarray | None = None) -> list[dict]:
        found = np.quantile(totals, LEVELS, method="inverted_cdf", weights=weights)
        return scores_of_quantiles(case, method, np.tile(found[:, None], case.longest))

    date = labels(case.launch.sales.periods[[case.cut]])[0] if told else None
    with patch.multiple(successor, LOG_RATE=_WIDE[0], SPREAD=_WIDE[1]):
        fit = fitted(case, successor=date)
    totals = fit.forecast(case.longest).draws.sum(axis=1)
    if not told:
        return score("without the date")
    logs = np.log(solution_of(fit).draws.effects[:, -1])
    wide = ((logs - _WIDE[0]) / _WIDE[1]) ** 2 / 2
    return [
        row
        for centre, spread in _PRIORS
        for row in score(
            f"log rate {centre}, spread {spread}",
            np.exp(wide - ((logs - centre) / spread) ** 2 / 2),
        )
    ]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    args = parser.parse_args()
    cases = list(cases_in(args.folder))
    plain = pd.DataFrame(row for case in cases for row in scored(case, False))
    rows = pd.DataFrame(row for case in cases for row in scored(case, True))
    losses = rows.pivot_table("loss", ["source", "series"], "method")
    chosen = {family: losses.drop(family).mean().idxmin() for family in set(rows["source"])}
    left_out = rows[rows["method"] == rows["source"].map(chosen)].assign(method="with it")
    both, figures = pd.concat([plain, left_out]), ["loss", "covers 80", "bias"]
    print(f"{len(cases)} cases. Learnt from all: {losses.mean().idxmin()}")
    print(both.groupby("method")[figures].mean().round(3))
    print(both.pivot_table(figures, "source", "method").round(2).to_string())


if __name__ == "__main__":
    main()
