"""The user's own past launches: how the network erred on them, and which are most like this one."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from bassfit.inference.track_record import network
from bassfit.inference.track_record.network import HORIZONS, LEVELS, MEDIAN
from bassfit.inference.track_record.traits import FLOOR, futures_of, traits_of

type Launches = Mapping[str, Sequence[float]]

_AGES = (0.6, 0.8, 1.0, 1.25, 1.6)  # at which each is seen, as multiples of this product's age
_AGE_REACH, _TRAIT_REACH = 0.8, 0.4  # in log age, and in shares of the median squared distance
_VIEWS = 2.5  # views of one launch that are worth one launch
_PULL = 4.0  # launches that the network's own word counts for
_CARRIED = 0.6  # of one horizon's lesson to the next, where that has little of its own


class Record(NamedTuple):
    """Past launches at ages near this product's, a row for each view."""

    hidden: np.ndarray
    foreseen: np.ndarray  # views x LEVELS x HORIZONS
    followed: np.ndarray  # views x HORIZONS; NaN where it is not known yet
    log_ages: np.ndarray  # relative to this product's


def record_of(
    launches: Launches, age: int, frequency: str, counts: bool, like: str | None
) -> Record | None:
    longest = round(max(_AGES) * age) + HORIZONS[-1]
    table = np.full((len(launches), longest), np.nan)
    for row, sales in zip(table, launches.values(), strict=True):
        row[: len(sales)] = sales[:longest]
    views = []
    for seen in sorted({max(round(age * factor), 3) for factor in _AGES}):
        rows = table[~np.isnan(table[:, seen]) & table[:, seen // 2 : seen].any(axis=1)]
        if len(rows):
            found = traits_of(rows[:, :seen], frequency, np.full(len(rows), counts))
            views.append((*found, futures_of(rows, seen, HORIZONS), np.full(len(rows), seen / age)))
    if not views:
        return None
    traits, levels, followed, ages = map(np.concatenate, zip(*views, strict=True))
    foreseen, _, hidden = network.outlook(
        np, network.shipped(), traits, levels, network.like_flags(like)[None]
    )
    return Record(hidden, foreseen, followed, np.log(ages))


def informed(own: np.ndarray, hidden: np.ndarray, record: Record) -> tuple[np.ndarray, np.ndarray]:
    """`own` quantiles, moved toward the errors on similar launches; and how far, by horizon."""
    distances = ((record.hidden - hidden) ** 2).sum(axis=1)
    distances = distances / (np.median(distances) + 1e-9)
    nearness = np.exp(-distances / _TRAIT_REACH - (record.log_ages / _AGE_REACH) ** 2 / 2) + 1e-12
    errors = (record.followed - record.foreseen[:, MEDIAN]) / _width(record.foreseen)
    expected = (own - own[MEDIAN]) / _width(own)
    shifts, trust, shift = np.zeros_like(own), np.zeros(len(HORIZONS)), np.zeros(len(LEVELS))
    for at, column in enumerate(errors.T):
        if count := np.count_nonzero(~np.isnan(column)):
            order = np.argsort(column)[:count]
            weights = nearness[order]
            worth = min(weights.sum() / (weights @ weights), np.exp(1 / _TRAIT_REACH))
            worth *= weights.sum() / _VIEWS
            found = np.interp(
                LEVELS, (np.cumsum(weights) - weights / 2) / weights.sum(), column[order]
            )
            found += (found - found[MEDIAN]) / max(
                worth, 1.0
            )  # a few launches understate the spread
            trust[at] = worth / (worth + _PULL)
            shift = trust[at] * (found - expected[:, at]) + (1 - trust[at]) * _CARRIED * shift
        shifts[:, at] = shift
    return np.sort(own + shifts * _width(own), axis=0), trust


def most_alike(sales: np.ndarray, launches: Launches, count: int) -> list[str]:
    """The launches that have run longer, by how closely their start has the shape of `sales`."""

    def shape(values: np.ndarray) -> np.ndarray:
        return np.log(values / values.mean() + 10 * FLOOR)

    age = len(sales)
    gaps = {
        name: np.average((shape(start) - shape(sales)) ** 2, weights=np.arange(1, age + 1))
        for name, own in launches.items()
        if len(own) > age and (start := np.array(own[:age])).any()
    }
    return sorted(gaps, key=gaps.__getitem__)[:count]


def _width(quantiles: np.ndarray) -> np.ndarray:
    return quantiles[..., -2, :] - quantiles[..., 1, :] + 0.05
