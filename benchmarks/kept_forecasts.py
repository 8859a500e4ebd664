"""Forecasts of real launches, by defaults that have not seen their source, kept on disk."""

import hashlib
import warnings
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path

import numpy as np

import bassfit
from training.launches import (
    TASK,
    Case,
    Launch,
    fitted,
    folds_of,
    in_parallel,
    is_alive,
    period_ends,
)
from training.learn_defaults import FOLDS, Defaults, defaults_without

_DRAWS = 1000
_GROUP_SIZES = (10, 40, 10, 10)  # at four dates, from early in a source's life to late
_FEWEST_MEMBERS = 4


def forecasts(cases: list[Case], launches: list[Launch], work: Path) -> list[np.ndarray]:
    """Each case's draws x periods, to its near horizon. Defaults are learnt from `launches`."""
    folds, waiting = folds_of(launches, FOLDS), defaultdict(list)
    learnt = [defaults_without(fold, launches, work) for fold in range(FOLDS)]
    (work / "draws").mkdir(exist_ok=True)
    for case in cases:
        if not _path(case, work).exists():
            waiting[case.launch.source].append(case)
    in_parallel(_keep, [(own, learnt[folds[source]], work) for source, own in waiting.items()])
    return [np.load(_path(case, work)) for case in cases]


def _path(case: Case, work: Path) -> Path:
    name = f"{case.launch.source} {case.launch.name} {case.cut}"
    return work / "draws" / f"{hashlib.sha256(name.encode()).hexdigest()[:20]}.npy"


def _keep(cases: list[Case], learnt: Defaults, work: Path) -> None:
    warnings.simplefilter("ignore", bassfit.ConvergenceWarning)
    with learnt.in_use():
        for case in cases:
            draws = fitted(case, sampler="importance").forecast(case.horizons["near"]).draws
            np.save(_path(case, work), draws[:: max(len(draws) // _DRAWS, 1)])


def groups_of(launches: list[Launch]) -> Iterator[list[Case]]:
    """Launches of one source that were on sale at one date, each with its history up to then.

    Dates and members are chosen without a look at what sold afterwards.
    """
    for source in dict.fromkeys(one.source for one in launches):
        own = [one for one in launches if one.source == source]
        cuts, near, _ = TASK[own[0].frequency]
        on_sale: dict[int, list[Case]] = {}
        for launch in own:
            sales = launch.sales
            ends = period_ends(sales)
            for cut in range(cuts[0], min(len(sales) - near, 2 * cuts[-1]) + 1):
                if is_alive(sales.values[:cut]):
                    on_sale.setdefault(ends[cut - 1], []).append(Case(launch, cut, {"near": near}))
        dates = sorted(date for date, cases in on_sale.items() if len(cases) >= _FEWEST_MEMBERS)
        rng = np.random.default_rng(0)
        for part, size in zip(np.array_split(dates, len(_GROUP_SIZES)), _GROUP_SIZES, strict=True):
            if len(part):
                cases = on_sale[part[len(part) // 2]]
                yield [cases[at] for at in rng.permutation(len(cases))[:size]]
