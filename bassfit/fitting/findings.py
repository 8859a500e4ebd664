"""The quantities that a fit reports, and how far the data decide each."""

from typing import Literal, NamedTuple

import numpy as np
import pandas as pd

from bassfit.inference.model.priors.prior import NAMES
from bassfit.inference.model.problem import Problem
from bassfit.inference.prediction.draws import Draws, driver_quantities, effects_at
from bassfit.inference.prediction.milestones import THINNING, Past, Peak, word_of_mouth
from bassfit.inference.prediction.paths import Paths

type Verdict = Literal["passed", "probably passed", "too early", "to come", "in sight"]

DATED = ("passed", "probably passed", "in sight")  # the verdicts whose date can be a headline
SURE, LIKELY = 0.85, 0.65  # chances, such as that the peak has been seen

_PRIOR_DRAWS = 256
_QUANTILES = (10, 50, 90)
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


def findings_of(paths: Paths, past: Past, peak: Peak) -> Findings:
    problem, draws = paths.curves.problem, paths.curves.draws
    by_mouth = word_of_mouth(problem, past.draws, paths.curves.past_rises[:, ::THINNING])
    after = _quantities(problem, draws, by_mouth)
    before = _prior_quantities(problem, paths.seed) if problem.steps else after
    peaked = float(np.mean(peak.position < problem.steps - 1))

    rows = {}
    for name, values in after.items():
        low, median, high = _range_of(values)
        rows[name] = (median, low, high, _decider(problem, name, values, before[name]))
    is_informed = bool(problem.steps) and not peak.is_open
    whole_life = {
        "market_size": _market_row(problem, paths.market_size),
        "peak_time": _peak_row(peak.position + 1.0, peak.line_position + 1.0, peaked, is_informed),
        "peak_sales": _peak_row(peak.sales, peak.line_sales, peaked, is_informed),
    }
    rows = {name: rows.pop(name) for name in "pqr"} | whole_life | rows
    columns = dict(
        zip(("median", "low", "high", "decided_by"), zip(*rows.values(), strict=True), strict=True)
    )
    table = pd.DataFrame(columns, pd.Index(list(rows), name="quantity"))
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
    is_vague = findings.table.loc["peak_time", "decided_by"] == "prior"
    return "to come" if is_vague else "in sight"


def trend_bands(problem: Problem, past: Past) -> np.ndarray:
    """The trend's 10%, 50% and 90% quantiles in each period of the sales."""
    if not problem.steps:
        return np.zeros((len(_QUANTILES), len(problem.sales)))
    paths = np.sort(past.paths[problem.launch.lead :])
    return problem.unit * np.exp(np.percentile(paths, _QUANTILES, axis=1))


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


def _decider(problem: Problem, name: str, after: np.ndarray, before: np.ndarray) -> str:
    parameter = "r" if name == "influence" else name
    if parameter in NAMES and not np.isnan(problem.prior.fixed[NAMES.index(parameter)]):
        return "given"
    if not problem.steps:
        return "prior"
    narrowing = _width(after, name) / max(_width(before, name), 1e-12)
    return "data" if narrowing < _DECIDED else "both" if narrowing < _HELPED else "prior"


def _market_row(problem: Problem, sizes: np.ndarray) -> tuple[float, float, float, str]:
    low, median, high = _range_of(sizes)
    if problem.spec.market_size:
        return median, low, high, "given"
    return median, low, high, _by_width(low, high) if problem.steps else "prior"


def _peak_row(
    values: np.ndarray, on_line: float, peaked: float, is_informed: bool
) -> tuple[float, float, float, str]:
    low, _, high = _range_of(values)
    low, high = min(low, on_line), max(high, on_line)
    if peaked >= LIKELY:
        return on_line, low, high, "data" if peaked >= SURE else "both"
    return on_line, low, high, _by_width(low, high) if is_informed else "prior"


def _by_width(low: float, high: float) -> str:
    if high < _DECIDED_FACTOR * low:
        return "data"
    return "both" if high < _HELPED_FACTOR * low else "prior"


def _range_of(values: np.ndarray) -> np.ndarray:
    """The draws at _QUANTILES, in a tenth of the time that `np.percentile` takes."""
    return np.sort(values)[[-(-level * len(values) // 100) - 1 for level in _QUANTILES]]


def _width(values: np.ndarray, name: str) -> float:
    low, _, high = _range_of(values)
    if low == high or name == "word_of_mouth":
        return 0.0 if low == high else float(high - low)
    return float(np.log(high) - np.log(low))
