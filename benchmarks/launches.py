"""Real launches from a folder, and the forecasting task that is scored on them.

The folder holds `series.csv` (series, date, sales; `date` is a period's start or its number) and
`index.csv` (series, category, frequency: annual, quarterly, monthly, weekly or daily).
"""

from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd
from learning import Lesson, learn_defaults, lesson_from

from bassfit import ModelSpec, Sales
from bassfit.inference.model.priors.mixture import Prior

FREQUENCIES = {
    "annual": "year", "quarterly": "quarter", "monthly": "month", "weekly": "week", "daily": "day",
}  # fmt: skip
# The periods fitted, and the near and far horizons.
TASK = {
    "year": ((5, 8, 12, 16), 4, 10),
    "quarter": ((6, 10, 16, 24), 8, 24),
    "month": ((9, 18, 36, 60), 12, 48),
    "week": ((4, 8, 16, 26), 13, 52),
}
LEVELS = np.array([0.05, 0.1, 0.25, 0.5, 0.75, 0.9, 0.95])
_CLIP = np.log(1000)


class Launch(NamedTuple):
    name: str
    category: str
    frequency: str
    sales: Sales


class Case(NamedTuple):
    launch: Launch
    rank: int  # of the cut, from 1
    cut: int
    horizons: dict[str, int]  # "near", and "far" where the series is long enough


def read_launches(folder: Path) -> list[Launch]:
    index = pd.read_csv(folder / "index.csv").set_index("series")
    launches = []
    for name, rows in pd.read_csv(folder / "series.csv", dtype={"date": str}).groupby("series"):
        frequency, first = FREQUENCIES[index.loc[name, "frequency"]], rows["date"].iloc[0]
        periods = pd.RangeIndex(1, len(rows) + 1)
        if "-" in first:
            periods = pd.period_range(first, periods=len(rows), freq=frequency[0].upper())
        sales = Sales(periods, rows["sales"].to_numpy(float), np.ones(len(rows), int), source=name)
        launches.append(Launch(name, index.loc[name, "category"], frequency, sales))
    return launches


def cases_of(launches: Iterable[Launch]) -> Iterator[Case]:
    for launch in launches:
        cuts, near, far = TASK[launch.frequency]
        for rank, cut in enumerate(cuts, start=1):
            horizons = {"near": near, "far": far}
            horizons = {name: h for name, h in horizons.items() if cut + h <= len(launch.sales)}
            if horizons:
                yield Case(launch, rank, cut, horizons)


def lessons_of(launches: list[Launch], **settings: object) -> list[Lesson]:
    return [
        lesson_from(one.sales, ModelSpec(frequency=one.frequency, **settings)) for one in launches
    ]


def priors_without_each_category(
    launches: list[Launch], lessons: list[Lesson]
) -> dict[str, dict[str, Prior]]:
    return {
        category: learn_defaults(
            [
                lesson
                for one, lesson in zip(launches, lessons, strict=True)
                if one.category != category
            ]
        )
        for category in {launch.category for launch in launches}
    }


def scores(
    case: Case, method: str, draws: np.ndarray, weights: np.ndarray | None = None
) -> list[dict]:
    """A row for each horizon. `draws` is draws x periods; a point forecast is one draw."""
    rows = []
    for name, horizon in case.horizons.items():
        truth = case.launch.sales.values[case.cut : case.cut + horizon].sum()
        totals = np.nan_to_num(draws[:, :horizon].sum(axis=1), nan=0.0)
        quantiles = np.quantile(totals, LEVELS, method="inverted_cdf", weights=weights)
        misses = np.clip(np.log(np.maximum(quantiles, 1e-300)) - np.log(truth), -_CLIP, _CLIP)
        rows.append(
            {
                "method": method,
                "series": case.launch.name,
                "frequency": case.launch.frequency,
                "cut": case.rank,
                "horizon": name,
                "loss": 2 * np.maximum(-misses * LEVELS, misses * (1 - LEVELS)).mean(),
                "covers 80": misses[1] <= 0 <= misses[-2],
                "covers 90": misses[0] <= 0 <= misses[-1],
                "bias": misses[3],
            }
        )
    return rows


def print_means(rows: pd.DataFrame, by: list[str]) -> None:
    groups = rows.groupby(by, sort=False)
    table = groups[["loss", "covers 80", "covers 90", "bias"]].mean().assign(cases=groups.size())
    print(table.round(3).to_string(), end="\n\n", flush=True)
