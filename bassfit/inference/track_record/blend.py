"""Moving a fit's forecast toward what became of launches that began alike.

The curve and the network each give quantiles of the sales to come. Their logs are averaged and
spread a little, and the draws are stretched until they have those quantiles.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from bassfit.inference.model.correction import Correction, log_totals
from bassfit.inference.model.history.supply import collapse
from bassfit.inference.model.priors.defaults import KINDS, default_prior
from bassfit.inference.model.priors.prior import NAMES
from bassfit.inference.model.problem import Problem
from bassfit.inference.model.spec import ModelSpec
from bassfit.inference.prediction import milestones
from bassfit.inference.prediction.course import course_of
from bassfit.inference.prediction.draws import Draws, draws_at
from bassfit.inference.prediction.future_sales import future_trend, luck_of
from bassfit.inference.sampling.sampler import Sample
from bassfit.inference.track_record import family, network
from bassfit.inference.track_record.evened import evened_history, filled
from bassfit.inference.track_record.network import HORIZONS, LEVELS, MEDIAN, MIDDLES
from bassfit.inference.track_record.traits import FLOOR, OLDEST, traits_of

NEAR = {"day": 28, "week": 12, "month": 12, "quarter": 8, "year": 4, "period": 12}

SHARE = 0.62  # the network's, where the curve has fitted as loosely as it usually does
_TECHNOLOGY_SHARE = 0.35  # the curve was made for these
WIDENING = 1.17  # set with whole sources of launches left out
_SMOOTH = 0.1  # a fit whose drift is this small gives the network half its share
_THINNING = 3
_PASSES = 2
_LEAST_PART = 0.05  # of the lesser of the two forecasts, in any stretch of time


class Futures(NamedTuple):
    """The curve's own draws, without seasons or a successor: periods x draws."""

    log_trend: np.ndarray
    noise: np.ndarray

    def totals(self, log_factors: np.ndarray | float = 0.0) -> np.ndarray:
        """HORIZONS, as far as they go, x draws."""
        logs = np.minimum(self.log_trend + self.noise + log_factors, 250.0)
        ends = HORIZONS[: np.searchsorted(HORIZONS, len(logs)) + 1]
        return np.cumsum(np.add.reduceat(np.exp(logs), np.append(0, ends[:-1])), axis=0)


def is_wanted(spec: ModelSpec) -> bool:
    """Past launches cannot know a driver, a limit or a rate, nor honour a plainer model."""
    if spec.track_record is not None:
        return spec.track_record
    given = (spec.drivers, spec.market_size, spec.p, spec.q)
    return (
        not any(given) and (spec.recovery, spec.drift, spec.repeats in (None, True)) == (True,) * 3
    )


def with_track_record(problem: Problem, sample: Sample, seed: int) -> Problem:
    """The problem with its correction, and with which kinds of launch it resembles."""
    problem, spec = (
        replace(problem, correction=None, resemblance=None, plain_peak=False),
        problem.spec,
    )
    if not problem.steps or not is_wanted(spec):
        return problem
    draws = draws_at(problem, sample.positions, sample.log_remaining).every(_THINNING)
    futures, gapped = futures_of(problem, draws, seed), evened_history(problem)
    if problem.successor:  # the correction is of the sales as they would be without it
        gapped *= np.exp(
            np.minimum(
                np.median(draws.effects[:, -1]) * problem.successor.exposure(problem.steps), 30
            )
        )
    sales, totals = filled(gapped), futures.totals()
    ends = HORIZONS[: len(totals)]

    def as_logs(totals: np.ndarray) -> np.ndarray:
        return np.log(totals / (sales.mean() * ends) + FLOOR)

    likes = np.array([network.like_flags(like) for like in (spec.like, *KINDS)])
    traits, level = traits_of(sales[None], problem.period_name, np.array([problem.counts]))
    seen, odds, hidden = network.outlook(
        np, network.shipped(), traits.repeat(len(likes), 0), level, likes
    )
    guide, share = seen[0], np.full(len(HORIZONS), _share(problem, spec.like, draws, gapped))
    if record := _record(problem):
        guide, trust = family.informed(guide, hidden[0], record)
        share += (1 - share) * trust * share
    share, guide, own = share[: len(ends)], guide[:, : len(ends)], as_logs(quantiles(totals))
    blend = share * guide + (1 - share) * own
    # Overconfidence comes of what the curve misses, so a close fit is spread no further.
    blend += (WIDENING - 1) * np.minimum(share / _TECHNOLOGY_SHARE, 1) * (blend - blend[MEDIAN])
    wanted, least = (
        (np.exp(x) - FLOOR) * sales.mean() * ends for x in (blend, np.minimum(guide, own))
    )
    problem = replace(problem, correction=correction_to(futures, wanted, least))
    if spec.like or spec.prior or spec.default_priors or spec.r or spec.influence or spec.noise:
        return problem

    at = int(np.searchsorted(HORIZONS, NEAR[problem.period_name]))
    positions, order = sample.flat[::_THINNING, : len(NAMES)], np.argsort(totals[at])
    parts = problem.prior.by_part(positions[order])[0]
    belonging, found = parts / parts.sum(axis=0) / problem.prior.weights[:, None], {}
    chances = np.exp(odds[0]) / np.exp(odds[0]).sum()
    for kind, chance, told in zip(KINDS, chances, seen[1:, MEDIAN, at], strict=True):
        weights = np.cumsum(default_prior(problem.period_name, kind).weights @ belonging)
        median = totals[:, order[np.searchsorted(weights, weights[-1] / 2)]]
        part = _share(problem, kind, draws, gapped)
        change = part * told + (1 - part) * as_logs(median)[at] - blend[MEDIAN, at]
        found[kind] = (float(chance), float(np.exp(change)))
    return replace(problem, resemblance=found)


def futures_of(problem: Problem, draws: Draws, seed: int) -> Futures:
    reach = milestones.HORIZONS[problem.period_name]
    luck = luck_of(problem, draws, reach, seed)
    course = course_of(problem, draws, np.ones(reach))._replace(log_kept=0.0)
    return Futures(future_trend(problem, draws, course, luck.drift), luck.noise)


def correction_to(futures: Futures, wanted: np.ndarray, least: np.ndarray) -> Correction:
    """What gives the draws' totals the `wanted` quantiles: LEVELS x HORIZONS, as far as they go."""

    def parts(totals: np.ndarray) -> np.ndarray:
        return np.maximum(np.diff(totals, prepend=0), 1e-12 * totals + 1e-300)

    goal = np.log(
        np.maximum(parts(np.maximum(wanted, 0)), _LEAST_PART * parts(np.maximum(least, 0)))
    )
    times = np.log(np.arange(1, len(futures.noise) + 1))
    thresholds = quantiles(log_totals(futures.log_trend)).T
    correction = Correction(thresholds, np.zeros_like(thresholds))
    for done in range(_PASSES):
        totals = futures.totals(correction.of(futures.log_trend) if done else 0.0)
        gaps = goal - np.log(parts(quantiles(totals)))
        if done:  # a draw's rank changes with time, so the first pass leaves a little
            gaps = np.clip(gaps, -0.5, 0.5)
        steps = np.column_stack([np.interp(times, MIDDLES[: len(row)], row) for row in gaps])
        correction = Correction(thresholds, correction.log_factors + steps)
    return correction


def quantiles(rows: np.ndarray) -> np.ndarray:
    """LEVELS x rows."""
    return np.sort(rows, axis=1)[:, (LEVELS * rows.shape[1]).astype(int)].T


def _share(problem: Problem, like: str | None, draws: Draws, sales: np.ndarray) -> float:
    if np.count_nonzero(sales > 0) < 3:  # the curve has nothing to go on
        return 1.0
    if collapse(sales, problem.counts):  # nor can it fall so far
        return SHARE
    drift = np.median(draws.scatter.drift)
    share = _TECHNOLOGY_SHARE if like == "technology" else SHARE
    return float(share * drift**4 / (drift**4 + _SMOOTH**4) * min(2 * OLDEST / problem.steps, 1))


def _record(problem: Problem) -> family.Record | None:
    learnt = problem.spec.prior or {}
    if not learnt.get("launches") or learnt["frequency"] != problem.period_name:
        return None
    given = (problem.steps, problem.period_name, problem.counts, problem.spec.like)
    return family.record_of(learnt["launches"], *given)
