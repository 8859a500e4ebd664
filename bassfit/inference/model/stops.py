"""The filter's second state: whether the product is still on sale, and how often a period has none.

A product *stops* with a small chance in each period. It then sells nothing, or a trickle, and
comes back with a chance that falls the longer it has been gone. While it is on sale, a period is a
*gap*, without any order, with a chance that has a Beta prior and is integrated out. So a zero has
three explanations, which the filter weighs: a low level, a gap, and a stop.

`xp` is NumPy or JAX.
"""

from collections.abc import Callable
from types import ModuleType
from typing import NamedTuple

import numpy as np

from bassfit.inference.model.level import (
    MISSING,
    POSITIVE,
    ZERO,
    Array,
    Level,
    Period,
    Scatter,
    steps_by_kind,
)

# Rounded from how often steady sales of real launches fell away, and when they came back.
STOP_CHANCE = 0.01
_FIRST_RETURN, _RETURN_DECAY = 0.25, 1.3  # after d periods, the chance is 0.25 / d^1.3
# A trickle starts below the first share of the last steady sales, and stays below the second.
_TRICKLE_STARTS, _TRICKLE_ENDS = 0.03, 0.1
_STEADY = 3  # figures
_TRICKLE_DENSITY = 0.25  # of its log sales: flat over four e-folds
_TRICKLE_PERIODS = 6  # the latest, whose mean it goes on at

_PRIOR_GAPS, _PRIOR_PERIODS = 0.1, 1.6  # a history without zeros soon makes gaps unlikely
_MEMORY = 0.98  # of the counts, in each period, so that the chance of a gap may change


class Quiet(NamedTuple):
    """What the figures alone say of one period; or, as arrays, of each."""

    returning: Array  # the chance that a product which had stopped is back
    density: Array  # of the figure if it has stopped: 0 unless it is a zero or a trickle


class Availability(NamedTuple):
    stopped: Array  # a chance
    gaps: Array  # among so many `periods`, if it is on sale
    periods: Array
    gaps_at_stop: Array  # the same counts, if it has stopped
    periods_at_stop: Array

    def counts(self) -> tuple[Array, Array]:
        """Return the expected counts of gaps and of periods, whether or not it has stopped."""
        return (
            self.gaps + self.stopped * (self.gaps_at_stop - self.gaps),
            self.periods + self.stopped * (self.periods_at_stop - self.periods),
        )

    def gap_share(self) -> Array:
        """The share of the periods on sale that are gaps: 0 if there has been no zero."""
        gaps, periods = self.counts()
        return gaps / (periods + 1)


ON_SALE = Availability(0.0, 0.0, 0.0, 0.0, 0.0)


def never_quiet(count: int) -> Quiet:
    return Quiet(*np.zeros((len(Quiet._fields), count)))


def quiet_of(history: Period) -> Quiet:
    """Find the runs of zeros, and of sales that have fallen to a trickle."""
    returning, density = np.zeros((2, len(history.kind)))
    rates = np.exp(history.log_sales) * history.noise_weight
    steady: list[float] = []
    run = trickling = 0
    for at in np.flatnonzero(history.kind != MISSING).tolist():
        returning[at] = _FIRST_RETURN / max(run, 1) ** _RETURN_DECAY
        limit = _TRICKLE_ENDS if run else _TRICKLE_STARTS
        faint = len(steady) >= _STEADY and rates[at] < limit * min(steady[-_STEADY:])
        trickle_chance = (trickling + 0.2) / (run + 1)
        if history.kind[at] == ZERO:
            density[at], run = 1 - trickle_chance, run + 1
        elif faint:
            density[at], run, trickling = trickle_chance * _TRICKLE_DENSITY, run + 1, trickling + 1
        else:
            steady.append(rates[at])
            run = trickling = 0
    return Quiet(returning, density)


def trickle_of(history: Period, quiet: Quiet) -> float:
    """What a product that has stopped still sells in a period, in the history's units."""
    seen = np.flatnonzero(history.kind != MISSING)
    run = seen[seen > seen[quiet.density[seen] == 0].max(initial=-1)][-_TRICKLE_PERIODS:]
    rates = np.exp(history.log_sales) * history.noise_weight * (history.kind == POSITIVE)
    return float(rates[run].mean()) if len(run) else 0.0


def return_hazards(quiet: Quiet, times: np.ndarray) -> np.ndarray:
    """The cumulative hazard that a product which has stopped is back, so many periods ahead."""
    gone = len(quiet.density) - 1 - int(np.flatnonzero(quiet.density == 0).max(initial=-1))
    since, power = max(gone, 1) - 0.25, 1 - _RETURN_DECAY
    return _FIRST_RETURN * ((since + times + 0.5) ** power - since**power) / power


def step_with_stops(
    xp: ModuleType,
    switch: Callable[..., Array],
    state: tuple[Level, Availability],
    period: Period,
    quiet: Quiet,
    log_share: Array,
    scatter: Scatter,
) -> tuple[tuple[Level, Availability], Array]:
    """Update the filter with one figure, and return its log density.

    `switch` is like `lax.switch`.
    """
    level, before = state
    gap_chance = (before.gaps + _PRIOR_GAPS) / (before.periods + _PRIOR_PERIODS)
    cases = steps_by_kind(xp, level, period, log_share, scatter, gap_chance)
    on_sale, log_density = switch(period.kind.astype(int), cases)

    def weighed() -> tuple[tuple[Level, Availability], Array]:
        back, still = before.stopped * quiet.returning, before.stopped * (1 - quiet.returning)
        stays, stops = (1 - before.stopped) * (1 - STOP_CHANCE), (1 - before.stopped) * STOP_CHANCE
        is_zero = period.kind == ZERO
        log_on_sale = log_density + xp.log((stays + back) * xp.where(is_zero, 1, 1 - gap_chance))
        log_stopped = xp.where(
            quiet.density > 0, xp.log((still + stops) * quiet.density + 1e-300), -1e300
        )
        total = xp.logaddexp(log_on_sale, log_stopped)
        stopped = xp.exp(log_stopped - total)

        def between(on: Array, off: Array, share_off: Array) -> Array:
            return on + share_off * (off - on)

        was_gap = is_zero * gap_chance * xp.exp(-log_density * is_zero)
        returned, remained = back / (stays + back), still / (still + stops)
        after = Availability(
            stopped,
            _MEMORY * between(before.gaps, before.gaps_at_stop, returned) + was_gap,
            _MEMORY * between(before.periods, before.periods_at_stop, returned) + 1,
            between(before.gaps, before.gaps_at_stop, remained),
            between(before.periods, before.periods_at_stop, remained),
        )
        idle = cases[MISSING]()[0]
        disagreement = stopped * (1 - stopped) * (on_sale.mean - idle.mean) ** 2
        merged = Level(
            between(on_sale.mean, idle.mean, stopped),
            between(on_sale.variance, idle.variance, stopped) + disagreement,
        )
        return (merged, after), total

    is_seen = period.kind != MISSING
    return switch(is_seen.astype(int), (lambda: ((on_sale, before), log_density), weighed))
