"""Moving a fit's forecast toward what became of launches that began alike.

The curve and the network each give quantiles of the sales to come. Their logs are averaged and
spread a little, and the draws are stretched until they have those quantiles.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from bassfit.inference.model.history.supply import collapse
from bassfit.inference.model.priors.defaults import KINDS, default_prior
from bassfit.inference.model.priors.prior import NAMES
from bassfit.inference.model.problem import Problem
from bassfit.inference.model.spec import ModelSpec
from bassfit.inference.prediction.draws import Draws, draws_at
from bassfit.inference.sampling.sampler import Sample
from bassfit.inference.track_record import family, network
from bassfit.inference.track_record.evened import evened_history, filled
from bassfit.inference.track_record.network import HORIZONS, MEDIAN
from bassfit.inference.track_record.stretching import correction_to, futures_of, quantiles
from bassfit.inference.track_record.traits import FLOOR, OLDEST, traits_of

NEAR = {"day": 28, "week": 12, "month": 12, "quarter": 8, "year": 4, "period": 12}

SHARE = 0.62  # the network's, where the curve has fitted as loosely as it usually does
_TECHNOLOGY_SHARE = 0.35  # the curve was made for these
WIDENING = 1.17  # set with whole sources of launches left out
_SMOOTH = 0.1  # a fit whose drift is this small gives the network half its share
_THINNING, _LARGEST_SPIKE = 3, 5.0


class _Scale(NamedTuple):
    """Between totals at HORIZONS and the logs in which the network speaks."""

    usual: np.ndarray  # the totals if sales went on at their mean so far

    def logs(self, totals: np.ndarray) -> np.ndarray:
        return np.log(totals / self.usual + FLOOR)

    def totals(self, logs: np.ndarray) -> np.ndarray:
        return (np.exp(logs) - FLOOR) * self.usual


def is_wanted(spec: ModelSpec) -> bool:
    """Past launches cannot know a driver, a limit or a rate, nor honour a plainer model."""
    if spec.track_record is not None:
        return spec.track_record
    usual = spec.recovery and spec.drift is True and spec.repeats in (None, True)
    return usual and not any((spec.drivers, spec.market_size, spec.p, spec.q))


def with_track_record(problem: Problem, sample: Sample, seed: int) -> Problem:
    """The problem with its correction, and with which kinds of launch it resembles."""
    problem, spec = replace(problem, correction=None, resemblance=None), problem.spec
    if not problem.steps or not is_wanted(spec):
        return problem
    draws = draws_at(problem, sample.positions, sample.log_remaining).every(_THINNING)
    futures, sales = futures_of(problem, draws, seed), _sales_alone(problem, draws)
    totals = futures.totals()
    reach, scale = len(totals), _Scale(filled(sales).mean() * HORIZONS[: len(totals)])

    seen = _outlooks(problem, filled(sales), (spec.like, *KINDS))
    guide, share = (
        seen.quantiles[0],
        np.full(len(HORIZONS), _share(problem, spec.like, draws, sales)),
    )
    if record := _record(problem):
        guide, trust = family.informed(guide, seen.hidden[0], record)
        share += (1 - share) * trust * share
    share, guide, own = share[:reach], guide[:, :reach], scale.logs(quantiles(totals))
    blend = share * guide + (1 - share) * own
    # Overconfidence comes of what the curve misses, so a close fit is spread no further.
    blend += (WIDENING - 1) * np.minimum(share / _TECHNOLOGY_SHARE, 1) * (blend - blend[MEDIAN])
    correction = correction_to(futures, scale.totals(blend), scale.totals(np.minimum(guide, own)))
    if any((spec.like, spec.prior, spec.default_priors, spec.r, spec.influence, spec.noise)):
        return replace(problem, correction=correction)

    at, kinds = int(np.searchsorted(HORIZONS, NEAR[problem.period_name])), {}
    middles = _middle_draws(problem, sample.flat[::_THINNING, : len(NAMES)], totals[at])
    chances = np.exp(seen.kinds[0]) / np.exp(seen.kinds[0]).sum()
    for kind, chance, told in zip(KINDS, chances, seen.quantiles[1:, MEDIAN, at], strict=True):
        part, curve = _share(problem, kind, draws, sales), scale.logs(totals[:, middles[kind]])[at]
        change = part * told + (1 - part) * curve - blend[MEDIAN, at]
        kinds[kind] = (float(chance), float(np.exp(change)))
    return replace(problem, correction=correction, resemblance=kinds)


def _sales_alone(problem: Problem, draws: Draws) -> np.ndarray:
    """As they would have been without seasons, a successor, or most of a last spike."""
    sales = evened_history(problem)
    if problem.successor:
        lost = np.median(draws.effects[:, -1]) * problem.successor.exposure(problem.steps)
        sales *= np.exp(np.minimum(lost, 30))
    steady = sales[-5:-1]
    if len(steady) == 4 and steady.max() < 2 * steady.min():  # one figure cannot show a new level
        sales[-1] = min(sales[-1], _LARGEST_SPIKE * steady.max())
    return sales


def _outlooks(
    problem: Problem, sales: np.ndarray, likes: tuple[str | None, ...]
) -> network.Outlook:
    traits, level = traits_of(sales[None], problem.period_name, np.array([problem.counts]))
    flags = np.array([network.like_flags(like) for like in likes])
    return network.outlook(np, network.shipped(), traits.repeat(len(likes), 0), level, flags)


def _middle_draws(problem: Problem, positions: np.ndarray, totals: np.ndarray) -> dict[str, int]:
    """The draw whose total would be the median under each kind's prior, by reweighting."""
    order, middles = np.argsort(totals), {}
    parts = problem.prior.by_part(positions[order])[0]
    belonging = parts / parts.sum(axis=0) / problem.prior.weights[:, None]
    for kind in KINDS:
        weights = np.cumsum(default_prior(problem.period_name, kind).weights @ belonging)
        middles[kind] = int(order[np.searchsorted(weights, weights[-1] / 2)])
    return middles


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
