"""A launch with no sales yet: its shape and its size, from the user's past launches."""

from dataclasses import replace

import numpy as np
import pandas as pd
import scipy

from bassfit.inference.model.law import KNOTS, PLAIN, Law
from bassfit.inference.model.priors.prior import NAMES, Prior
from bassfit.inference.model.priors.student import Mixture, mixed
from bassfit.inference.model.problem import Problem, pose
from bassfit.inference.model.seasons.pattern import NO_SEASONS
from bassfit.inference.model.spec import ModelSpec
from bassfit.inference.prediction.curves import Curves
from bassfit.inference.prediction.draws import draws_at
from bassfit.inference.prediction.paths import Paths
from bassfit.inference.sampling.proposal import fitted_to
from bassfit.inference.sampling.sampler import QUICK, Sample, sample
from bassfit.inference.track_record.guide import HORIZONS, LEVELS, MEDIAN
from bassfit.periods.timescales import PERIODS_PER_YEAR, TIMESCALES
from bassfit.sales.series import Sales

_MOST_FITTED = 24  # of the launches, the longest
_FEWEST_FITTED = 3  # periods, for a launch to say anything of the shape
_LEAST_SHARE, _MOST_GAP = 0.01, 3.0  # of the curves' sales, and in its log
_HEADROOM = 50.0  # the ceiling, over the pace of a launch that is larger than 19 in 20
_USUAL_SPREAD = 1.25  # of log sizes; it counts as one launch, and fades as more agree
_ENOUGH = 10  # launches, for their own quantiles to count as much as a Student-t's


def shape_of_launches(spec: ModelSpec, seed: int) -> Mixture:
    """Where the past launches' own parameters lie, with some room for one unlike them."""
    catalogue, frequency = Prior.from_dict(spec.prior), spec.prior["frequency"]
    own = ModelSpec(
        frequency=None if frequency == "period" else frequency,
        counts=False,
        repeats=None if not spec.market_size else False,  # a known market has none
        prior={key: value for key, value in spec.prior.items() if key != "seasons"},
        sampler="importance",
    )
    found = []
    for values in sorted(spec.prior["launches"].values(), key=len)[-_MOST_FITTED:]:
        if len(values) >= _FEWEST_FITTED:
            sales = Sales(pd.RangeIndex(len(values)), np.array(values), np.ones(len(values), int))
            found.append(sample(pose(sales, own), seed, QUICK).flat[:, : len(NAMES)])
    if not found:
        return catalogue
    points, unlike = np.vstack(found), 0.4 / (len(found) + 1)
    alike = fitted_to(points, np.ones(len(points)), np.random.default_rng(seed), 10)
    return mixed((1 - unlike, alike), (unlike, catalogue))


def sized_like_launches(problem: Problem, found: Sample, seed: int) -> tuple[Sample, Law]:
    """Give draws that have no scale of their own the sizes and the course of past launches."""
    frequency = problem.period_name
    problem = replace(problem, seasons=NO_SEASONS)  # the launches are kept without theirs
    unscaled = draws_at(problem, found.positions, np.zeros_like(found.log_remaining))
    curves, ends = (
        Curves(problem, unscaled),
        HORIZONS[: np.searchsorted(HORIZONS, TIMESCALES[frequency].far) + 1],
    )

    def totals(law: Law) -> np.ndarray:
        return np.cumsum(Paths(curves, seed, law).sales(ends[-1]), axis=0)[ends - 1] + 1e-300

    near, plain = int(np.searchsorted(ends, TIMESCALES[frequency].near)), totals(PLAIN)
    typical = np.median(np.log(plain / plain[near]), axis=1)
    wanted = _quantiles_of_totals(problem, typical)

    # The law's mean is what the launches' usual course has that the curves' has not.
    theirs, own = (np.diff(np.exp(x - x[near]), prepend=0) for x in (wanted[MEDIAN], typical))
    gaps = np.log(np.maximum(theirs / np.maximum(own, 1e-12), _LEAST_SHARE))
    mean = np.interp(KNOTS, np.log(curves.steps(ends).times[:, 0]), np.minimum(gaps, _MOST_GAP))
    law = PLAIN._replace(mean=mean[None])

    # Each draw gets a size of its own in the near term.
    scores, (lowest, highest) = found.flat[:, len(NAMES)], wanted[[0, -1], near]
    sizes = np.interp(scores, scipy.special.ndtri(LEVELS), wanted[:, near])
    sizes += (scores - scores.clip(-1.645, 1.645)) * (highest - lowest) / 3.29
    log_markets = sizes - np.log(totals(law)[near])
    fastest = np.diff(np.exp(wanted[-1]), prepend=0) / np.diff(ends, prepend=0)
    best = Curves(problem, unscaled._replace(log_remaining=log_markets)).best
    law = law._replace(ceiling=np.log([_HEADROOM * fastest.max() / best]))
    return found._replace(log_remaining=log_markets.reshape(found.log_remaining.shape)), law


def _quantiles_of_totals(problem: Problem, curve: np.ndarray) -> np.ndarray:
    """Predict a further launch's log total: LEVELS x HORIZONS.

    `curve` is a typical one's, unscaled.
    """
    learnt, frequency = problem.spec.prior, problem.period_name
    ratio = 1.0
    if "period" not in (learnt["frequency"], frequency):
        ratio = PERIODS_PER_YEAR[learnt["frequency"]] / PERIODS_PER_YEAR[frequency]
    ends = ratio * HORIZONS[: len(curve)]
    running = [np.cumsum([0.0, *values]) for values in learnt["launches"].values()]
    logs = np.log([np.interp(ends, np.arange(len(one)), one) + 1e-6 * one[-1] for one in running])
    seen = ends <= np.array([len(one) - 1 for one in running])[:, None]
    # A launch that has not run so long grows as the longer ones did, or else as the curve does.
    for at in range(1, len(ends)):
        steps = (logs[:, at] - logs[:, at - 1])[seen[:, at]]
        step = np.median(steps) if len(steps) else curve[at] - curve[at - 1]
        logs[:, at] = np.where(seen[:, at], logs[:, at], logs[:, at - 1] + step)

    count = len(logs)
    variance = (count * logs.var(axis=0) + (_USUAL_SPREAD / count) ** 2) / count * (1 + 1 / count)
    # What nobody has seen yet is less sure.
    variance += (0.5 * np.cumsum(np.diff(curve, prepend=curve[0]) * ~seen.any(axis=0))) ** 2
    smooth = logs.mean(axis=0) + scipy.special.stdtrit(count, LEVELS)[:, None] * np.sqrt(variance)
    own = np.quantile(logs, LEVELS, axis=0, method="weibull")
    return np.maximum.accumulate(smooth + (own - smooth) * count**2 / (count**2 + _ENOUGH**2), 1)
