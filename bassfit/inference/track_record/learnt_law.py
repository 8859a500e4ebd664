"""The law for one fit: a small neural network reads its history, its curve and the guide.

`training/learn_defaults.py` trains the neural net through the simulation itself, on the score of
its forecasts, with JAX as `xp`. A fit uses NumPy.
"""

from functools import cache, lru_cache
from types import ModuleType
from typing import Any, NamedTuple

import numpy as np
import scipy

from bassfit.blas import one_blas_thread
from bassfit.inference.model.law import HIGHEST, KNOTS, PLAIN, Law, believed_change
from bassfit.inference.model.spec import ModelSpec, has_track_record
from bassfit.inference.prediction.curves import Curves
from bassfit.inference.prediction.horizons import market_limit
from bassfit.inference.track_record import guide
from bassfit.inference.track_record.evened import sales_alone
from bassfit.inference.track_record.guide import HORIZONS, MEDIAN, SPANS, Weights
from bassfit.inference.track_record.own_launches import GuideCorrection, guide_correction
from bassfit.inference.track_record.traits import (
    FLOOR,
    GAPS_SCALE,
    OF_THE_PAST,
    RATE_FLOOR,
    STOPPED_SCALE,
    FitTraits,
    fit_traits,
    traits_of,
)
from bassfit.periods.timescales import TIMESCALES

OUTPUTS = 5 * len(KNOTS) + 5
# The training cannot show how the law does on a source that it has not seen. So these were set with
# whole sources left out: the further spread, how much of its early mean is dropped, and how far the
# misses on a user's own launches widen or narrow it.
_WIDE, _TOO_BOLD, _OWN_SPREAD = 0.9, 0.5, 3.0

_SUMMARISED = 375  # draws, which are enough for the curves' quantiles
_GUIDED = np.searchsorted(
    HORIZONS, [1, 4, 12, 24, 48, 112]
)  # the horizons that the neural net reads
_LOWEST = -4.0  # where the curves have fallen further, the guide does not bring them back
_LUMPS_SPREAD = 30.0  # periods, where about three in five are gaps; set on simulated orders
_FIRM = 0.25  # the spread of a belief's log, below which the user means it
_HEADROOM = 2.5  # of the ceiling above the guide's highest, in log sales


class Anchors(NamedTuple):
    """What the law is built around. The last axis is KNOTS, and all are in log sales."""

    guided: Any  # the guide's median, less the curves' level now
    change: Any  # the curves' own median change
    above: Any  # from the guide's median to its 90% point
    below: Any
    top: Any  # its highest 95% point over the best period so far; one number


class NetInputs(NamedTuple):
    """All that the neural net is given of a history."""

    traits: Any
    fit: Any  # the fields of `FitTraits`
    likes: Any
    anchors: Anchors


class FitSummary(NamedTuple):
    """A history and its curves. Sales are over the best period so far."""

    sales: np.ndarray  # as `sales_alone` gives them
    frequency: str
    counts: bool
    fit: np.ndarray
    now: float  # the curves' median level
    times: np.ndarray  # ahead, over the age
    changes: np.ndarray  # of the log of the curves at those times, the median


@one_blas_thread()
def law_for(curves: Curves) -> Law:
    """What past launches teach of these curves, with what the user's own add."""
    problem, spec = curves.problem, curves.problem.spec
    if not problem.steps or not has_track_record(spec):
        return PLAIN
    summary, correction = summary_of(curves), None
    if (learnt := spec.prior or {}).get("launches") and learnt["frequency"] == summary.frequency:
        sales = summary.sales * curves.best
        correction = guide_correction(
            learnt["launches"], sales, summary.frequency, summary.counts, spec.like
        )
    return _shrunk_to_curve(law_at(summary, spec.like, correction), spec)


def _shrunk_to_curve(law: Law, spec: ModelSpec) -> Law:
    """Move the law toward the curve's own course, as far as the user is sure of p and q.

    Past launches' curves were fitted without such knowledge, so they cannot show what it is worth.
    """
    if not (firmness := sum(np.exp(-((x.spread / _FIRM) ** 2)) for x in (spec.p, spec.q) if x) / 2):
        return law
    names = ("mean", "rise", "fall", "ceiling")
    own, plain = ([getattr(which, name) for name in names] for which in (law, PLAIN))
    return law._replace(
        **{k: x + firmness * (y - x) for k, x, y in zip(names, own, plain, strict=True)}
    )


@lru_cache(1)  # a report asks again, for what each kind would change
def summary_of(curves: Curves) -> FitSummary:
    """Sum up a history and its curves, for the neural net."""
    problem, ahead, sales = curves.problem, curves.lifetime, sales_alone(curves) / curves.best
    curve, now = curves.relative(
        ahead.undriven[:, :: max(len(curves.draws.rates) // _SUMMARISED, 1)]
    )
    changes = np.sort(np.log(curve / now))
    return FitSummary(
        sales,
        problem.period_name,
        problem.counts,
        np.array(fit_traits(curves, sales, now, changes)),
        float(np.median(now)),
        curves.steps(ahead.ends).times[:, 0],
        changes[:, changes.shape[1] // 2],
    )


def law_at(summary: FitSummary, like: str | None, correction: GuideCorrection | None = None) -> Law:
    quantiles, given = net_inputs(summary, like, guide.shipped())
    law = law_from(np, shipped(), given)
    # The few launches that were followed past the far horizon are mostly those that lasted.
    last = np.searchsorted(
        KNOTS, np.log(TIMESCALES[summary.frequency].far / max(len(summary.sales), 2))
    )
    law.mean[:, last:] = np.minimum.accumulate(law.mean[:, last:], axis=1)
    if correction is None:
        return law
    totals = np.maximum(np.exp(quantiles + correction.shift) - FLOOR, 1e-4) * HORIZONS
    moved = np.log(np.maximum.accumulate(totals, axis=1) / HORIZONS + FLOOR)
    shift = _anchors(summary, moved).guided - given.anchors.guided
    # A total up to some time says most of the rate at about 0.6 of that time.
    ahead = KNOTS + np.log(max(len(summary.sales), 2) / 0.6)
    above, below = (
        np.interp(ahead, np.log(HORIZONS), x) for x in (correction.above, correction.below)
    )
    return law._replace(
        mean=law.mean + shift,
        up=law.up * np.exp(_OWN_SPREAD * above),
        down=law.down * np.exp(_OWN_SPREAD * below),
        ceiling=np.minimum(law.ceiling + max(shift.max(), 0), HIGHEST),
    )


def net_inputs(
    summary: FitSummary, like: str | None, weights: Weights
) -> tuple[np.ndarray, NetInputs]:
    """The quantiles of the guide that has these `weights`, and what the neural net is given."""
    traits, level = traits_of(_demand(summary)[None], summary.frequency, np.array([summary.counts]))
    likes = guide.like_flags(like)
    quantiles = guide.outlook(np, weights, traits, level, likes[None]).quantiles[0]
    low, median, high = quantiles[[1, MEDIAN, -2]][:, _GUIDED]
    said = [median - level, (high - median)[::2] - 0.7, (median - low)[::2] - 0.7]
    inputs = np.concatenate([traits[0], summary.fit[:OF_THE_PAST], *said])
    return quantiles, NetInputs(inputs, summary.fit, likes, _anchors(summary, quantiles))


def law_from(xp: ModuleType, weights: Weights, given: NetInputs, in_training: bool = False) -> Law:
    """The neural net itself. Each array of `weights` starts with an axis for the members."""

    def layer(inputs: Any, name: str) -> Any:
        return (inputs[..., None] * weights[name]).sum(axis=-2) + weights[f"{name}_bias"]

    def share(x: Any) -> Any:
        return (1 + xp.tanh(x / 2)) / 2

    def positive(x: Any) -> Any:
        return xp.logaddexp(x, 0.0)

    hidden = layer(given.traits, "first") + given.likes @ weights["likes"]
    hidden = layer(hidden * share(hidden), "second")
    # Sales that have followed the curve closely over its crest get a law of their own, so that
    # the few such launches and the many others do not blur each other's.
    fit = FitTraits(*given.fit)
    closely = share(
        layer(given.fit, "gate") - 3 * (fit.drift + 2.6) - 2 * xp.maximum(fit.near_median, -1)
    )
    raw = (1 - closely) * layer(hidden * share(hidden), "last")
    raw = raw + closely * layer(given.fit[OF_THE_PAST:], "close")

    by_knot = raw[:, : 5 * len(KNOTS)].reshape(len(raw), 5, len(KNOTS))
    mean, up, down, walk = (xp.cumsum(by_knot[:, at], axis=1) for at in range(4))
    rise, fall, end, end_spread, comeback = (raw[:, at, None] for at in range(-5, 0))
    rise, fall, anchors = share(rise + 1), share(fall + 1), given.anchors
    missed = anchors.guided - believed_change(xp, xp.maximum(anchors.change, _LOWEST), rise, fall)
    unseen = (1 - closely) * (0.0 if in_training else 1.0)
    mean = 0.3 * mean + share(by_knot[:, 4] + 0.5) * missed
    return Law(
        mean=mean * (1 - _TOO_BOLD * unseen * share(-KNOTS)),
        up=positive(up / 2 - 0.5) * (anchors.above + 0.1),
        down=positive(down / 2 - 0.5) * (anchors.below + 0.1),
        wide=_WIDE * unseen * share(KNOTS),
        walk=xp.exp(0.3 * walk - 0.3 - 0.1 * np.arange(len(KNOTS))),
        rise=rise[:, 0],
        fall=fall[:, 0],
        end=3.5 + 2 * end[:, 0],
        end_spread=positive(end_spread[:, 0] + 0.5),
        comeback=comeback[:, 0],
        ceiling=xp.minimum(anchors.top + _HEADROOM, HIGHEST) + xp.zeros(len(raw)),
    )


def _demand(summary: FitSummary) -> np.ndarray:
    """The sales with lumps spread over their gaps, which the guide would take for ends."""
    fit = FitTraits(*summary.fit)
    gaps, stopped = fit.gaps / GAPS_SCALE, fit.stopped / STOPPED_SCALE
    if (width := _LUMPS_SPREAD * gaps**2 / (1 - gaps)) < 0.3:
        return summary.sales
    spread = scipy.ndimage.gaussian_filter1d(summary.sales, width, mode="reflect")
    return spread + stopped * (summary.sales - spread)


def _anchors(summary: FitSummary, quantiles: np.ndarray) -> Anchors:
    """Convert the guide's quantiles of totals to rates of sales at the law's knots."""
    mean, reach = (
        summary.sales.mean(),
        np.searchsorted(HORIZONS, market_limit(summary.frequency)) + 1,
    )
    rates = np.diff((np.exp(quantiles) - FLOOR) * HORIZONS, prepend=0) / SPANS
    logs = np.log((np.maximum(rates, 0) + RATE_FLOOR) * mean)[:, :reach]
    times = np.log((HORIZONS - SPANS / 2)[:reach] / max(len(summary.sales), 2))
    low, median, high = (np.interp(KNOTS, times, logs[at]) for at in (1, MEDIAN, -2))
    # Beyond the guide's reach, its steepest fall goes on as a power of time. A rise does not.
    slope = min(((logs[MEDIAN, -1] - logs[MEDIAN, :-3]) / (times[-1] - times[:-3])).min(), 0)
    further = slope * np.maximum(KNOTS - times[-1], 0)
    return Anchors(
        median + further - np.log(summary.now + 0.3 * FLOOR * mean),
        np.interp(KNOTS, np.log(summary.times), summary.changes),
        high - median,
        median - low,
        max(logs[-1].max(), 0.0),
    )


@cache
def shipped() -> Weights:
    return guide.stored_weights("law.npz")
