"""One step of the filter that integrates out the market's drifting level.

    log sales_k = log share_k(p, q, r) + level_k + noise_k,    level_k = level_{k-1} + drift_k

Tails are heavy in two ways, each with the chance `surprises` in a period: a spike that is gone in
the next period, and a shift of the level that stays. After each period the three cases are merged
into one Gaussian with the same mean and variance.

`xp` is NumPy or JAX: the sampler needs JAX, and the work on its draws is
quicker in NumPy than it would be to compile.
"""

from collections.abc import Callable
from types import ModuleType
from typing import Any, NamedTuple

import numpy as np

type Array = Any

SHIFT_FACTOR = 9.0  # a shift has this many times the variance of ordinary drift
UNKNOWN_VARIANCE = 1e6  # before the first figure; flat over any level that can occur

MISSING, POSITIVE, ZERO = 0, 1, 2

# The chance of a count of zero, exp(-exp(x)), is close to a logistic curve of this variance.
_ZERO_VARIANCE = 1.645
_LOGISTIC_SCALE = 0.5513


class Period(NamedTuple):
    """What is known of one period; or, as arrays, of each."""

    kind: Array  # MISSING, POSITIVE or ZERO
    log_sales: Array  # without seasons; for a zero, the level at which a zero is as likely as not
    continues: Array  # 1 where a figure covers both this period and the one before
    noise_weight: Array  # the share of the noise's variance in the figure
    smear: Array  # the share of the drift's variance in it, where it covers several periods
    own_variance: Array  # from counting, or from a first period that may be partial
    drift_weight: Array  # young markets drift more than old ones
    spike_variance: Array


class Scatter(NamedTuple):
    noise: Array
    drift: Array
    surprises: Array


class Level(NamedTuple):
    mean: Array
    variance: Array


def step(level: Level, period: Period, log_share: Array, scatter: Scatter) -> tuple[Level, Array]:
    """Let `level` drift for a period and learn from its figure; also the figure's log density."""
    return steps_by_kind(np, level, period, log_share, scatter)[int(period.kind)]()


def steps_by_kind(
    xp: ModuleType,
    level: Level,
    period: Period,
    log_share: Array,
    scatter: Scatter,
    zero_inflation: Array = None,
) -> tuple[Callable[[], tuple[Level, Array]], ...]:
    """Return the filter's update for a MISSING, a POSITIVE and a ZERO period, as three functions.

    `zero_inflation` is the chance of a zero whatever the level. By default, a surprise's.
    """
    chance = scatter.surprises
    zero_inflation = chance if zero_inflation is None else zero_inflation
    drift = scatter.drift**2 * period.drift_weight
    noise = scatter.noise**2 * period.noise_weight + drift * period.smear + period.own_variance
    error = period.log_sales - log_share - level.mean

    def drifted() -> Array:
        return level.variance + drift * (1 + chance * (SHIFT_FACTOR - 1))

    def moved(move: Array, variance: Array, log_density: Array) -> tuple[Level, Array]:
        return Level(level.mean + move, variance), log_density

    return (
        lambda: moved(0.0, drifted(), xp.zeros_like(error)),
        lambda: moved(
            *_positive(xp, error, level.variance, drift, noise, period.spike_variance, chance)
        ),
        lambda: moved(*_zero(xp, error, drifted(), noise, zero_inflation)),
    )


def _positive(
    xp: ModuleType,
    error: Array,
    before: Array,
    drift: Array,
    noise: Array,
    spike: Array,
    chance: Array,
) -> tuple[Array, Array, Array]:
    heavy = chance > 0
    cases = (
        (1 - 2 * chance, before + drift, noise),
        (chance, before + drift, noise + spike * heavy),
        (chance, before + drift * (1 + (SHIFT_FACTOR - 1) * heavy), noise),
    )
    precisions = [1 / (of_level + of_noise) for _, of_level, of_noise in cases]
    widest = xp.minimum(precisions[1], precisions[2])  # taken out, so that the sum cannot underflow
    half_square = error**2 / 2

    total = gain = gain_squared = left = 0.0
    for (prior, of_level, of_noise), precision in zip(cases, precisions, strict=True):
        weight = prior * xp.sqrt(precision) * xp.exp(half_square * (widest - precision))
        own_gain = of_level * precision
        total = total + weight
        gain = gain + weight * own_gain
        gain_squared = gain_squared + weight * own_gain**2
        left = left + weight * own_gain * of_noise
    gain = gain / total
    disagreement = xp.maximum(gain_squared / total - gain**2, 0.0) * error**2
    log_density = xp.log(total) - half_square * widest - 0.9189385332046727  # log(2 pi) / 2
    return gain * error, left / total + disagreement, log_density


def _zero(
    xp: ModuleType, error: Array, variance: Array, noise: Array, chance: Array
) -> tuple[Array, Array, Array]:
    """Update the level after a zero.

    A zero says only that sales were below a threshold, or that something went wrong.
    """
    scale = _LOGISTIC_SCALE * xp.sqrt(_ZERO_VARIANCE + variance + noise)
    below = 1 / (1 + xp.exp(-xp.clip(error / scale, -60.0, 60.0)))
    probability = chance + (1 - chance) * below
    slope = (1 - chance) * below * (1 - below) / (scale * probability)
    curvature = slope * (1 - 2 * below) / scale - slope**2
    return -variance * slope, variance * (1 + variance * curvature), xp.log(probability)
