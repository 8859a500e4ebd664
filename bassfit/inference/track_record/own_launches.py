"""The user's own past launches: how the guide erred on them, and which are most like this one.

Each launch is viewed at several ages near this product's. The guide's errors on those views are
regressed on its last hidden layer, with a ridge, so that a few launches move it a little and many
refit it.
"""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from bassfit.inference.track_record import guide
from bassfit.inference.track_record.guide import HORIZONS, MEDIAN
from bassfit.inference.track_record.traits import CALENDAR, FLOOR, futures_of, traits_of

type Launches = Mapping[str, Sequence[float]]

_AGES = (1.0, 0.8, 1.25, 0.62, 1.6, 0.45, 2.2, 0.3, 3.0)  # as multiples of this product's age
# These were set on catalogues of real launches, with the guide learnt without their source.
_PULL, _RIDGE = 3.0, 25.0  # views that the guide's own word counts for, and on each slope
_USUAL_MISS = 0.15  # the mean miss to one side of a calibrated median, in widths of its range
_ROBUST_ROUNDS, _ROBUST_SCALE = 2, 0.3


class GuideCorrection(NamedTuple):
    """What the launches say of this product. Each array has a value at each of HORIZONS."""

    shift: np.ndarray  # of the log of its total
    above: np.ndarray  # how much further than usual launches miss upward, in widths of the range
    below: np.ndarray


def guide_correction(
    launches: Launches, sales: np.ndarray, frequency: str, counts: bool, like: str | None
) -> GuideCorrection | None:
    """Learn how the user's own launches depart from the guide.

    None if no launch has run long enough to say anything.
    """
    if (views := _views(launches, sales, frequency, counts)) is None:
        return None
    traits, levels, followed, log_sizes, log_ages = views
    foreseen, _, hidden = guide.outlook(
        np, guide.shipped(), traits, levels, guide.like_flags(like)[None]
    )
    widths = foreseen[:, -2] - foreseen[:, 1] + 0.05
    errors = ((followed - foreseen[:, MEDIAN]) / widths)[1:]
    features = np.column_stack([hidden, log_ages, 0.3 * log_sizes])
    features = features[1:] - features[0]
    unlike = ((traits[1:] - traits[0])[:, CALENDAR:] ** 2).mean(axis=1)
    nearness = np.exp(-unlike - (log_ages[1:] - log_ages[0]) ** 2 / 2)

    # A view that was not followed so far stands in with its last error, and counts for less.
    reached, found = (~np.isnan(errors)).sum(axis=1) - 1, []
    for at, horizon in enumerate(HORIZONS):
        last = np.minimum(reached, at)
        own = errors[np.arange(len(errors)), last]
        found.append(_regressed(features, own, nearness * (HORIZONS[last] / horizon) ** 2))
    shift, above, below = np.array(found).T
    return GuideCorrection(shift * widths[0], above, below)


def _views(
    launches: Launches, sales: np.ndarray, frequency: str, counts: bool
) -> list[np.ndarray] | None:
    """Return traits, levels, futures, log sizes and log ages. The first row is this product's."""
    age, lengths = len(sales), np.array([len(own) for own in launches.values()])
    longest = round(max(_AGES) * age) + HORIZONS[-1]
    table: np.ndarray = np.full((len(launches) + 1, longest), np.nan)
    for row, own in zip(table, (sales, *launches.values()), strict=True):
        row[: len(own)] = np.asarray(own)[:longest]

    def at_age(rows: np.ndarray, seen: int) -> tuple[np.ndarray, ...]:
        traits, levels = traits_of(rows[:, :seen], frequency, np.full(len(rows), counts))
        sizes, ages = np.log(rows[:, :seen].mean(axis=1)) + levels, np.full(len(rows), np.log(seen))
        return traits, levels, futures_of(rows, seen, HORIZONS), sizes, ages

    views = [at_age(table[:1], age)]
    for seen in dict.fromkeys(max(round(age * factor), 1) for factor in _AGES):
        if (usable := (lengths > seen) & table[1:, seen // 2 : seen].any(axis=1)).any():
            views.append(at_age(table[1:][usable], seen))
    return list(map(np.concatenate, zip(*views, strict=True))) if len(views) > 1 else None


def _regressed(features: np.ndarray, errors: np.ndarray, weights: np.ndarray) -> tuple[float, ...]:
    """A `GuideCorrection` at one horizon: a robust ridge regression's value at features of zero."""
    total = weights.sum()
    centre = weights @ features / (total + 1e-9)
    design = np.column_stack([np.ones(len(features)), features - centre])
    penalty, trusted = np.diag([_PULL] + [_RIDGE] * len(centre)), weights
    for _ in range(1 + _ROBUST_ROUNDS):
        weighted = design.T * trusted
        slopes = np.linalg.solve(weighted @ design + penalty, weighted @ errors)
        misses = errors - design @ slopes
        trusted = weights / np.sqrt(0.3 + 0.7 * (misses / _ROBUST_SCALE) ** 2)
    above, below = (
        weights @ (np.clip(side * misses, 0, 1.5) - _USUAL_MISS) / (total + 4 * _PULL)
        for side in (1, -1)
    )
    return slopes[0] - centre @ slopes[1:], above, below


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
