"""The quantities that a fit reports, and how far the data decide each."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from bassfit.blas import one_blas_thread
from bassfit.inference.model.level import POSITIVE, Level
from bassfit.inference.model.priors.prior import NAMES
from bassfit.inference.model.problem import Problem
from bassfit.inference.model.rises import log_sales_shares
from bassfit.inference.prediction.draws import Draws, driver_quantities, effects_at
from bassfit.inference.prediction.milestones import Peak, peak_of, word_of_mouth
from bassfit.inference.prediction.smoother import smoothed_for, trend_paths

_THINNING, _PRIOR_DRAWS = 3, 256
_QUANTILES = (10, 50, 90)
# The posterior's 80% range as a share of the prior's, below which the data decide, or help to.
_DECIDED, _HELPED = 0.35, 0.65
_LIKELY, _SURE = 0.6, 0.8  # chances that the peak has been seen


class Findings(NamedTuple):
    table: pd.DataFrame
    peak: Peak
    peaked: float  # the chance that the peak is within the history, and not at its very end
    trend: np.ndarray  # the 10%, 50% and 90% quantiles in each period of the sales
    thinned: tuple[Draws, Level]  # the draws behind the peak, and their log trend


@one_blas_thread()
def findings_of(problem: Problem, draws: Draws, seed: int) -> Findings:
    few = draws.every(_THINNING)
    rises = few.rises(problem, problem.steps)
    past = smoothed_for(problem, few, rises).trend
    peak = peak_of(problem, few, past, seed)
    after = _quantities(problem, draws, peak, word_of_mouth(problem, few, rises))
    before = _prior_quantities(problem, _PRIOR_DRAWS, seed) if problem.steps else after
    peaked = float(np.mean(peak.position < problem.steps - 1))

    rows = {}
    for name, values in after.items():
        low, median, high = _range_of(values)
        rows[name] = (median, low, high, _decider(problem, name, values, before[name], peaked))
    table = pd.DataFrame.from_dict(rows, "index", columns=["median", "low", "high", "decided_by"])
    trend = np.zeros((len(_QUANTILES), len(problem.sales)))
    if problem.steps:
        paths = trend_paths(problem.history, few, past, seed)[problem.launch.lead :]
        trend = np.exp(np.percentile(np.sort(paths), _QUANTILES, axis=1))
    table = table.rename_axis("quantity")
    return Findings(table, peak, peaked, trend * problem.unit, (few, past))


def _quantities(
    problem: Problem, draws: Draws, peak: Peak, by_mouth: np.ndarray
) -> dict[str, np.ndarray]:
    p, q, r = draws.rates.T
    with np.errstate(divide="ignore"):
        influence = 1 / r
    return {
        "p": p,
        "q": q,
        "r": r,
        "market_size": draws.market_size(problem),
        "peak_time": peak.position + 1.0,
        "peak_sales": peak.sales,
        "word_of_mouth": by_mouth,
        "influence": influence,
        "repeats": draws.repeats,
        "noise": draws.scatter.noise,
        "drift": draws.scatter.drift,
        **driver_quantities(problem, draws),
        **({"decline": draws.effects[:, -1]} if problem.successor else {}),
    }


def _prior_quantities(problem: Problem, count: int, seed: int) -> dict[str, np.ndarray]:
    """What one would say from the prior, knowing only the age and the size of the latest sales."""
    rng = np.random.default_rng([seed, 3])
    effects = effects_at(problem, rng.standard_normal((count, max(problem.scores, 1))))
    draws = Draws(
        problem.prior.parameters(problem.prior.draw(rng, count)), effects, np.zeros(count)
    )
    rises = draws.rises(problem, problem.steps)
    log_trend = log_sales_shares(rises, draws.repeats) + draws.log_kept(
        problem.pushes(problem.steps)
    )
    history = problem.history
    last = np.flatnonzero(history.kind == POSITIVE)[-1]
    level = history.log_sales[last] + np.log(history.noise_weight[last]) - log_trend[last]
    draws = draws._replace(log_remaining=level - rises.sum(axis=0) + np.log(problem.unit))
    peak = peak_of(replace(problem, correction=None), draws, Level(log_trend + level, 0.0), seed)
    return _quantities(problem, draws, peak, word_of_mouth(problem, draws, rises))


def _decider(
    problem: Problem, name: str, after: np.ndarray, before: np.ndarray, peaked: float
) -> str:
    parameter = "r" if name == "influence" else name
    if parameter in NAMES and not np.isnan(problem.prior.fixed[NAMES.index(parameter)]):
        return "given"
    if name == "market_size" and problem.spec.market_size:
        return "given"
    if not problem.steps:
        return "prior"
    width = _width(after, name)
    narrowing = width / max(_width(before, name), 1e-12)
    if name in ("market_size", "peak_sales", "peak_time"):
        if name != "market_size" and peaked >= _LIKELY:
            return "data" if peaked >= _SURE else "both"
        # However wide the prior was, a range wider than this is set by where the prior ends.
        narrowing = max(narrowing, width / np.log(3.0 if name == "peak_time" else 8.0) * _HELPED)
        if peaked < 0.5 and width > np.log(3.0):
            return "prior"
    return "data" if narrowing < _DECIDED else "both" if narrowing < _HELPED else "prior"


def _range_of(values: np.ndarray) -> np.ndarray:
    """The draws at _QUANTILES, in a tenth of the time that `np.percentile` takes."""
    return np.sort(values)[[-(-level * len(values) // 100) - 1 for level in _QUANTILES]]


def _width(values: np.ndarray, name: str) -> float:
    low, _, high = _range_of(values)
    if low == high or name == "word_of_mouth":
        return 0.0 if low == high else float(high - low)
    return float(np.log(high) - np.log(low))
