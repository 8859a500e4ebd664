"""Real launches from a folder, and the forecasting task that is scored on them.

The folder holds:

    launches/sources.csv    source, kind (one of bassfit's five), frequency
    launches/SOURCE.csv.gz  series, date, sales, scored (1 for the series that the benchmark scores)
    index.csv               series, category, frequency: further, well-known series
    series.csv              series, date, sales

A date is a period's start or its number. A frequency is annual, quarterly, monthly, weekly, daily.
"""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

import bassfit
from bassfit import Sales

FREQUENCIES = {
    "annual": "year", "quarterly": "quarter", "monthly": "month", "weekly": "week", "daily": "day",
}  # fmt: skip
# The periods fitted, and the near and far horizons.
TASK = {
    "year": ((5, 8, 12, 16), 4, 10),
    "quarter": ((6, 10, 16, 24), 8, 24),
    "month": ((9, 18, 36, 60), 12, 48),
    "week": ((4, 8, 16, 26), 13, 52),
    "day": ((7, 14, 28, 56), 28, 112),
}
LEVELS = np.array([0.05, 0.1, 0.25, 0.5, 0.75, 0.9, 0.95])
FLOOR = 0.01  # of the history's mean, added to each period so that a zero can be scored

_CLIP = np.log(1000)
# The well-known series' kinds, model-labelled. The other categories are technologies.
_KIND_OF_CATEGORY = {
    "car_model": "product", "consumer_electronics": "product", "game_console": "product",
    "video_game": "title", "adoption_study": "rollout",
}  # fmt: skip
FINER_OF_SOURCE = {
    "china_cars": "cars", "mexico_cars": "cars", "car_model": "cars", "films_wide": "films",
    "films_limited": "films", "walmart_foods": "groceries", "german_cars": "cars",
    "uk_cars": "cars", "malaysia_cars": "cars", "panel_groceries": "groceries",
    "argentina_packaged_goods": "groceries", "beer_skus": "groceries",
}  # fmt: skip
# Longer periods that short ones can be summed into, and how many go into each.
_SUMS = {
    "day": (("week", 7),), "week": (("month", 4), ("quarter", 13)),
    "month": (("quarter", 3), ("year", 12)), "quarter": (("year", 4),), "year": (),
}  # fmt: skip


class Launch(NamedTuple):
    name: str
    source: str
    kind: str
    frequency: str
    scored: bool
    sales: Sales


class Case(NamedTuple):
    launch: Launch
    cut: int
    horizons: dict[str, int]  # "near", and "far" where the series is long enough

    @property
    def past(self) -> Sales:
        return self.launch.sales.head(self.cut)

    @property
    def longest(self) -> int:
        return max(self.horizons.values())


def read_launches(folder: Path) -> list[Launch]:
    """The ordinary launches."""
    launches = []
    for source in pd.read_csv(folder / "launches" / "sources.csv").itertuples():
        table = pd.read_csv(folder / "launches" / f"{source.source}.csv.gz", dtype={"date": str})
        for name, rows in table.groupby("series", sort=False):
            launches += launches_in(name, source.source, source.kind, source.frequency, rows)
    return launches


def read_well_known(folder: Path) -> list[Launch]:
    """The well-known series, with their category as their source."""
    index = pd.read_csv(folder / "index.csv").set_index("series")
    launches = []
    for name, rows in pd.read_csv(folder / "series.csv", dtype={"date": str}).groupby("series"):
        category, frequency = index.loc[name, ["category", "frequency"]]
        kind = _KIND_OF_CATEGORY.get(category, "technology")
        launches += launches_in(name, category, kind, frequency, rows.assign(scored=1))
    return launches


def launches_in(name: object, source: str, kind: str, frequency: str, rows: pd.DataFrame) -> list:
    values, frequency, first = (
        rows["sales"].to_numpy(float),
        FREQUENCIES[frequency],
        rows["date"].iloc[0],
    )
    if not values.any():  # so the list has one launch, or none
        return []
    periods = pd.RangeIndex(1, len(rows) + 1)
    if "-" in first:
        week = f"W-{(pd.Timestamp(first) - pd.Timedelta(days=1)).day_name()[:3].upper()}"
        code = week if frequency == "week" else frequency[0].upper()
        periods = pd.period_range(first, periods=len(rows), freq=code)
    start = int(np.argmax(values > 0))
    sales = Sales(
        periods[start:], values[start:], np.ones(len(rows) - start, int), source=str(name)
    )
    return [Launch(str(name), source, kind, frequency, bool(rows["scored"].iloc[0]), sales)]


def coarser(launch: Launch, rng: np.random.Generator) -> list[Launch]:
    """The launch in longer periods, the first of which is often partial."""
    found = []
    for frequency, count in _SUMS[launch.frequency]:
        values = np.append(
            np.zeros(rng.integers(count) * (rng.random() < 0.7)), launch.sales.values
        )
        values = values[: len(values) // count * count].reshape(-1, count).sum(axis=1)
        if len(values) > 3:
            sales = Sales(pd.RangeIndex(1, len(values) + 1), values, np.ones(len(values), int))
            found.append(launch._replace(frequency=frequency, sales=sales))
    return found


def source_weights(launches: list[Launch]) -> dict[str, float]:
    """Sources count alike, since their launches share booms; but a small one counts for less."""
    counts = Counter(launch.source for launch in launches)
    return {source: min(count / 60, 1) ** 0.5 for source, count in counts.items()}


def folds_of(launches: list[Launch], count: int) -> dict[str, int]:
    """Whole sources dealt out in turn, kind by kind, so that every fold has each kind."""
    sizes = Counter(launch.source for launch in launches)
    order = sorted({(sizes[one.source] < 16, one.kind, one.source) for one in launches})
    return {source: at % count for at, (*_, source) in enumerate(order)}


def in_parallel(work: Callable[..., Any], jobs: Iterable[tuple]) -> list:
    """`work(*job)` for each job, in a process for each core."""
    with ProcessPoolExecutor(mp_context=get_context("spawn")) as pool:
        return [done.result() for done in [pool.submit(work, *job) for job in jobs]]


def is_alive(past: np.ndarray) -> bool:
    """Three periods with sales, one of them in the later half."""
    return np.count_nonzero(past) >= 3 and bool(past[len(past) // 2 :].any())


def cases_of(launches: Iterable[Launch]) -> Iterator[Case]:
    for launch in launches:
        cuts, near, far = TASK[launch.frequency]
        for cut in cuts:
            horizons = {"near": near, "far": far}
            horizons = {name: h for name, h in horizons.items() if cut + h <= len(launch.sales)}
            if horizons and is_alive(launch.sales.values[:cut]):
                yield Case(launch, cut, horizons)


def catalogue_at(
    launches: list[Launch], rng: np.random.Generator, young: int, others: int
) -> tuple[list[Case], dict[str, Sales]]:
    """One source at a date when many of its launches were young: some of those, and some others.

    The others end at that date. Nothing is chosen by what sold afterwards.
    """
    (cuts, near, far), on_sale = TASK[launches[0].frequency], defaultdict(list)
    ends = {one.name: period_ends(one.sales) for one in launches}
    for one in launches:
        for age in range(3, min(len(one.sales) - near, cuts[-2]) + 1):
            if is_alive(one.sales.values[:age]):
                horizons = {"near": near} | ({"far": far} if age + far <= len(one.sales) else {})
                on_sale[ends[one.name][age - 1]].append(Case(one, age, horizons))
    if not on_sale:
        return [], {}
    dates, sizes = list(on_sale), np.array([len(cases) for cases in on_sale.values()]) ** 2.0
    today = dates[rng.choice(len(dates), p=sizes / sizes.sum())]
    picked = rng.permutation(len(on_sale[today]))[: min(young, max(len(launches) // 3, 1))]
    cases, known = [on_sale[today][at] for at in picked], {}
    for one in (launches[at] for at in rng.permutation(len(launches))):
        count = int(np.searchsorted(ends[one.name], today, "right"))
        if count >= 3 and len(known) < others and all(one is not case.launch for case in cases):
            known[one.name] = one.sales.head(count)
    return cases, known


def period_ends(sales: Sales) -> np.ndarray:
    dated = isinstance(sales.periods, pd.PeriodIndex)
    return sales.periods.asfreq("D", how="end").asi8 if dated else sales.periods.to_numpy()


def fitted(case: Case, **settings: object) -> "bassfit.Fit":
    return bassfit.fit(case.past, frequency=case.launch.frequency, **settings)


def scores(case: Case, method: str, draws: np.ndarray) -> list[dict]:
    """A row for each horizon. `draws` is draws x periods; a point forecast is one draw."""
    totals = np.nan_to_num(np.cumsum(draws, axis=1), nan=0.0)
    return scores_of_quantiles(case, method, np.quantile(totals, LEVELS, 0, method="inverted_cdf"))


def scores_of_quantiles(case: Case, method: str, quantiles: np.ndarray) -> list[dict]:
    """From the quantiles of the running total: LEVELS x periods."""
    rows, values = [], case.launch.sales.values
    for name, horizon in case.horizons.items():
        floor = FLOOR * values[: case.cut].mean() * horizon
        truth = values[case.cut : case.cut + horizon].sum() + floor
        misses = np.log((np.maximum(quantiles[:, horizon - 1], 0) + floor) / truth).clip(
            -_CLIP, _CLIP
        )
        rows.append(
            {
                "method": method,
                "source": case.launch.source,
                "kind": case.launch.kind,
                "series": case.launch.name,
                "cut": case.cut,
                "horizon": name,
                "loss": 2 * np.maximum(-misses * LEVELS, misses * (1 - LEVELS)).mean(),
                "covers 80": misses[1] <= 0 <= misses[-2],
                "bias": misses[3],
            }
        )
    return rows


def means(rows: pd.DataFrame, by: list[str]) -> pd.DataFrame:
    """Averaged within each source, and then over the sources; near and far side by side."""
    keys = [*by, "horizon"]
    within = rows.groupby([*keys, "source"], sort=False)[["loss", "covers 80", "bias"]].mean()
    return within.groupby(keys, sort=False).mean().unstack("horizon").round(3)
