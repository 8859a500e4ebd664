"""Default priors from many past launches, by expectation-maximisation.

There are two learnt kinds of launch at every frequency: a slow build, and a peak at once. Within a
kind, the centres lie near a line in the log of the period's length, and the scale is shared. So a
frequency with few launches of a kind, or none, borrows from the others. A third, wide kind is not
learnt: it leaves room for a launch unlike any seen.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from bassfit.inference.model.priors.prior import NAMES, Prior, mixed, uncorrelated
from bassfit.inference.model.problem import frequency_for, pose
from bassfit.inference.model.spec import ModelSpec
from bassfit.inference.sampling.own_prior import Evidence, evidence_of
from bassfit.inference.sampling.own_prior import LONGEST, expectations
from bassfit.periods.calendar import PERIODS_PER_YEAR
from bassfit.sales.series import Sales

def mixed(*parts: tuple[float, Prior]) -> Prior:
    """One prior with all the kinds of several, each with its share of the weight."""
    return Prior(
        np.concatenate([share * prior.weights / prior.weights.sum() for share, prior in parts]),
        np.concatenate([prior.centres for _, prior in parts]),
        np.concatenate([prior.scales for _, prior in parts]),
    )


def uncorrelated(medians: list[float], spreads: list[float]) -> Prior:
    return Prior(np.ones(1), np.log([medians]), np.diag(np.square(spreads))[None])


FREQUENCIES = tuple(PERIODS_PER_YEAR)

# Where learning starts, and what it is shrunk toward: medians for yearly periods, how their logs
# change with the log of the periods in a year, and spreads.
_SLOW_BUILD = ([7e-4, 0.6, 0.3, 0.15, 0.3, 0.02, 0.1], [-0.7, -0.65, 0.1, 0.1, -0.1, 0.0, -1.0])
_PEAK_AT_ONCE = ([0.3, 1.0, 1.0, 0.08, 0.3, 0.02, 0.1], [-0.15, -0.2, 0.0, 0.0, 0.0, 0.0, -1.0])
_SPREADS = np.array([2.0, 0.7, 1.0, 0.7, 0.45, 1.0, 1.2])
_ANYTHING = uncorrelated(
    [3e-3, 0.3, 0.3, 0.1, 0.1, 0.01, 1e-4], [2.2, 1.0, 1.2, 1.0, 1.2, 1.0, 1.5]
)
_ANYTHING_WEIGHT = 0.1

# Launches come in families, so a hundred of them are less evidence than they seem. These pulls are
# in numbers of launches.
_PULL_TO_START = 3.0
_PULL_TO_LINE = 5.0
_PULL_TO_SPREADS = 6.0
_CORRELATION_KEPT = 0.5
_EVENING = 0.05  # of a frequency's launches, added to each kind
_ROUNDS = 15
# The curve fits a whole life better than it foresees one, so noise and drift are raised, in logs.
_UNSEEN_SCATTER = np.array([0, 0, 0, 0.3, 0.2, 0, 0])


class Lesson(NamedTuple):
    frequency: str
    evidence: Evidence


def lesson_from(sales: Sales, spec: ModelSpec) -> Lesson:
    """What one launch teaches."""
    frequency = frequency_for(sales, spec)
    problem = pose(sales.head(LONGEST[frequency]), spec)
    return Lesson(frequency, evidence_of(problem, wide_prior(frequency)))


def wide_prior(frequency: str) -> Prior:
    """Wide enough to cover whatever is learnt."""
    start = _start()[FREQUENCIES.index(frequency)]
    kinds = Prior(np.array([2.0, 1.0]), start, np.tile(np.diag(1.2 * _SPREADS**2), (2, 1, 1)))
    return mixed((0.85, kinds), (0.15, _ANYTHING))


def learn_defaults(lessons: Sequence[Lesson]) -> dict[str, Prior]:
    """A prior for each frequency, and one for periods of unknown length."""
    centres = _start()
    scales = np.tile(np.diag(_SPREADS**2), (2, 1, 1))
    shares = np.ones((len(FREQUENCIES), 2))
    for _ in range(_ROUNDS):
        priors = _priors(shares, centres, scales)
        totals = [
            expectations(
                prior, [lesson.evidence for lesson in lessons if lesson.frequency == frequency]
            )
            for frequency, prior in priors.items()
        ]
        launches, pulls, sums, squares = (
            np.array(part)[:, :2] for part in zip(*totals, strict=True)
        )
        centres = _centres(pulls, sums)
        scales = _scales(launches, pulls, sums, squares, centres)
        # Which kind is common at a frequency says more of our launches than of the user's.
        shares = launches + 1 + _EVENING * launches.sum(axis=1, keepdims=True)
    priors = _priors(shares, centres + _UNSEEN_SCATTER, scales)
    return {**priors, "period": _undated(priors)}


def _line_terms() -> np.ndarray:
    return np.column_stack([np.ones(len(FREQUENCIES)), np.log(list(PERIODS_PER_YEAR.values()))])


def _start() -> np.ndarray:
    """frequencies x kinds x NAMES."""
    kinds = (_SLOW_BUILD, _PEAK_AT_ONCE)
    return np.stack([_line_terms() @ [np.log(medians), slopes] for medians, slopes in kinds], 1)


def _priors(shares: np.ndarray, centres: np.ndarray, scales: np.ndarray) -> dict[str, Prior]:
    return {
        frequency: mixed(
            (1 - _ANYTHING_WEIGHT, Prior(shares[at], centres[at], scales)),
            (_ANYTHING_WEIGHT, _ANYTHING),
        )
        for at, frequency in enumerate(FREQUENCIES)
    }


def _centres(pulls: np.ndarray, sums: np.ndarray) -> np.ndarray:
    terms, centres = _line_terms(), _start()
    for kind in range(2):
        weight = pulls[:, kind, None] + _PULL_TO_START
        own = (sums[:, kind] + _PULL_TO_START * centres[:, kind]) / weight
        trust = terms / (1 / weight + 1 / _PULL_TO_LINE)
        line = terms @ np.linalg.solve(trust.T @ terms, trust.T @ own)
        centres[:, kind] = line + (own - line) * weight / (weight + _PULL_TO_LINE)
    return centres


def _scales(
    launches: np.ndarray, pulls: np.ndarray, sums: np.ndarray, squares: np.ndarray, at: np.ndarray
) -> np.ndarray:
    cross = np.einsum("fki,fkj->kij", sums, at)
    scatter = squares.sum(axis=0) - cross - cross.mT + np.einsum("fk,fki,fkj->kij", pulls, at, at)
    scales = scatter + _PULL_TO_SPREADS * np.diag(_SPREADS**2)
    scales /= (launches.sum(axis=0) + _PULL_TO_SPREADS)[:, None, None]
    return scales * (_CORRELATION_KEPT + (1 - _CORRELATION_KEPT) * np.eye(len(NAMES)))


def _undated(priors: dict[str, Prior]) -> Prior:
    """Each kind at long and at short periods, widened to span two frequencies."""
    parts = []
    for share, pair in ((0.5, ("year", "quarter")), (0.3, ("month", "week"))):
        one, other = (priors[frequency] for frequency in pair)
        half = (one.centres - other.centres)[:2] / 2
        scales = one.scales[:2] + half[:, :, None] * half[:, None]
        weights = (one.weights + other.weights)[:2]
        parts.append((share, Prior(weights, one.centres[:2] - half, scales)))
    return mixed(*parts, (0.2, _ANYTHING))
