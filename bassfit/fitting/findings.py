"""The quantities that a fit reports, and how far the data decide each."""

from collections.abc import Callable
from typing import Literal, NamedTuple

import numpy as np
import pandas as pd

from bassfit.inference.model.priors.prior import NAMES
from bassfit.inference.model.problem import Problem
from bassfit.inference.prediction.draws import Draws, driver_quantities, effects_at
from bassfit.inference.prediction.milestones import THINNING, Past, Peak, word_of_mouth
from bassfit.inference.prediction.paths import Paths
from bassfit.results.interval import Interval

type Verdict = Literal["passed", "probably passed", "too early", "to come", "in sight"]

DATED = ("passed", "probably passed", "in sight")  # the verdicts whose date can be a headline
SURE, LIKELY = 0.85, 0.65  # chances, such as that the peak has been seen

_PRIOR_DRAWS = 256
# The posterior's 80% range as a share of the prior's, below which the data decide, or help to.
_DECIDED, _HELPED = 0.35, 0.65
# The future has no prior range to compare with. These are factors from its low to its high.
_DECIDED_FACTOR, _HELPED_FACTOR = 1.5, 4.0


class Findings(NamedTuple):
    table: pd.DataFrame
    peak: Peak
    peaked: float  # the chance that the peak is within the history, and not at its very end
    past: Past
    limit: int | None  # the periods ahead up to which the market size counts sales

    def interval(self, quantity: str) -> Interval:
        """Return a row of the table."""
        return Interval(*(self.table.at[quantity, end] for end in Interval._fields))

    def decided_by(self, quantity: str) -> str:
        """Return "data", "both", "prior" or "given"."""
        return self.table.at[quantity, "decided_by"]


def findings_of(
    paths: Paths, past: Past, peak: Peak, interval_of: Callable[[np.ndarray], Interval]
) -> Findings:
    """Summarise each quantity's draws with `interval_of`, and judge what decides it."""
    problem, draws = paths.curves.problem, paths.curves.draws
    by_mouth = word_of_mouth(problem, past.draws, paths.curves.past_rises[:, ::THINNING])
    after = _quantities(problem, draws, by_mouth)
    before = _prior_quantities(problem, paths.seed) if problem.steps else after
    peaked = float(np.mean(peak.position < problem.steps - 1))

    rows = {}
    for name, values in after.items():
        found = interval_of(values)
        rows[name] = (*found, _decider(problem, name, found, interval_of(before[name])))
    market = interval_of(paths.market_size)
    time = interval_of(peak.position + 1.0).map(np.round).around(peak.line_position + 1.0)
    height = interval_of(peak.sales).around(peak.line_sales)
    is_informed = bool(problem.steps) and not peak.is_open
    whole_life = {
        "market_size": (*market, _market_decider(problem, market)),
        "peak_time": (*time, _peak_decider(time, peaked, is_informed)),
        "peak_sales": (*height, _peak_decider(height, peaked, is_informed)),
    }
    rows = {name: rows.pop(name) for name in "pqr"} | whole_life | rows
    columns = zip((*Interval._fields, "decided_by"), zip(*rows.values(), strict=True), strict=True)
    table = pd.DataFrame(dict(columns), pd.Index(list(rows), name="quantity"))
    return Findings(table, peak, peaked, past, paths.limit)


def peak_verdict(problem: Problem, findings: Findings) -> Verdict:
    """What can be said of the peak. The chance and the median line must agree on it."""
    peak, peaked = findings.peak, findings.peaked
    if peak.line_position < problem.steps - 1:
        if peaked < LIKELY:
            return "too early"
        return "passed" if peaked >= SURE else "probably passed"
    if peaked > 1 - LIKELY or peak.line_position < problem.steps:
        return "too early"
    # A date further ahead than the product is old would be false precision.
    is_vague = findings.decided_by("peak_time") == "prior" or peak.line_position > 2 * problem.steps
    return "to come" if is_vague else "in sight"


def trend_of(problem: Problem, past: Past) -> Interval:
    """Return the trend's median and range in each period of the sales."""
    if not problem.steps:
        return Interval(*np.zeros((3, len(problem.sales))))
    return Interval.of(past.paths[problem.launch.lead :].T).map(lambda x: problem.unit * np.exp(x))


def decider_of(narrowing: float) -> str:
    """Say what decides a quantity whose posterior range is this share of its prior's."""
    return "data" if narrowing < _DECIDED else "both" if narrowing < _HELPED else "prior"


def _quantities(problem: Problem, draws: Draws, by_mouth: np.ndarray) -> dict[str, np.ndarray]:
    p, q, r = draws.rates.T
    with np.errstate(divide="ignore"):
        influence = 1 / r
    return {
        "p": p,
        "q": q,
        "r": r,
        "word_of_mouth": by_mouth,
        "influence": influence,
        "repeats": draws.repeats,
        "noise": draws.scatter.noise,
        "drift": draws.scatter.drift,
        **driver_quantities(problem, draws),
        **({"decline": draws.effects[:, -1]} if problem.successor else {}),
    }


def _prior_quantities(problem: Problem, seed: int) -> dict[str, np.ndarray]:
    """What one would say from the prior, knowing only the product's age."""
    rng = np.random.default_rng([seed, 3])
    effects = effects_at(problem, rng.standard_normal((_PRIOR_DRAWS, max(problem.scores, 1))))
    parameters = problem.prior.parameters(problem.prior.draw(rng, _PRIOR_DRAWS))
    draws = Draws(parameters, effects, np.zeros(_PRIOR_DRAWS))
    by_mouth = word_of_mouth(problem, draws, draws.rises(problem, problem.steps))
    return _quantities(problem, draws, by_mouth)


def _decider(problem: Problem, name: str, after: Interval, before: Interval) -> str:
    parameter = "r" if name == "influence" else name
    if parameter in NAMES and not np.isnan(problem.prior.fixed[NAMES.index(parameter)]):
        return "given"
    if not problem.steps:
        return "prior"
    return decider_of(_width(after, name) / max(_width(before, name), 1e-12))


def _market_decider(problem: Problem, size: Interval) -> str:
    if problem.spec.market_size:
        return "given"
    return _by_width(size) if problem.steps else "prior"


def _peak_decider(found: Interval, peaked: float, is_informed: bool) -> str:
    if peaked >= LIKELY:
        return "data" if peaked >= SURE else "both"
    return _by_width(found) if is_informed else "prior"


def _by_width(found: Interval) -> str:
    if found.high < _DECIDED_FACTOR * found.low:
        return "data"
    return "both" if found.high < _HELPED_FACTOR * found.low else "prior"


def _width(found: Interval, name: str) -> float:
    _, low, high = found
    if low == high:
        return 0.0
    return float(high - low if name == "word_of_mouth" else np.log(high) - np.log(low))
