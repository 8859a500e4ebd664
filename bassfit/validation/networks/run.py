"""What a network would change: with the same rates, and with the same sales."""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from typing import Any

import numpy as np
import pandas as pd

from bassfit.errors import BassfitError
from bassfit.fitting.cautions import issue, plan_warnings
from bassfit.fitting.forecast import Forecast, checked_horizon, future_of
from bassfit.fitting.networks.graph_correction import corrected, measure
from bassfit.fitting.networks.local_gain import gain_of, problems_on, solved
from bassfit.fitting.result import Fit, solution_of
from bassfit.fitting.text.plans import plan_words
from bassfit.inference.model.network.shape import Shape
from bassfit.inference.model.plan import Action, checked_plan
from bassfit.inference.model.problem import Problem
from bassfit.inference.model.rises import log_shares, rises_of_draws
from bassfit.inference.sampling.evidence import log_evidence
from bassfit.progress import progress
from bassfit.validation.networks.comparison import Comparison
from bassfit.validation.networks.result import NetworkCorrections

_EXAMPLE_PLAN = {"p": 2, "periods": 3}
_THINNING = 6
_STEPS = 0.1 * 1.04 ** np.arange(192)  # lengthening, to reach any peak


def network_corrections(
    fit: Fit, networks: Any = None, *, horizon: int = 12, plan: Any = None
) -> NetworkCorrections:
    """Find whether the forecast, the peak and a plan's gain would change on other networks.

    Args:
        fit: as `fit` returns it, of at least one period of sales.
        networks: a list of anything that `fit` takes as `network`, or a dict that names them. By
            default a ring, the 2D and 3D lattices and a scale-free graph.
        horizon: periods ahead, for the forecasts and for how many have adopted.
        plan: as for `Fit.what_if`. By default the model's, or else p doubled for three periods.

    Returns:
        The fit on each network, and what differs between them.
    """
    horizon = checked_horizon(horizon)
    if not isinstance(fit, Fit) or not solution_of(fit).problem.steps:
        raise BassfitError("network corrections need a fit to sales. Call bassfit.fit first.")
    own, given = solution_of(fit).problem, checked_plan(plan) or checked_plan(fit.spec.plan)
    actions = given or checked_plan(_EXAMPLE_PLAN)
    doubts = plan_warnings(own, actions, horizon)
    issue(own, doubts)
    problems = problems_on(own, networks)
    fits = {own.shape.name: fit} | {name: Fit(x) for name, x in solved(problems, fit.seed).items()}

    rates, end = solution_of(fit).draws.every(_THINNING).rates, own.steps + horizon
    with progress("Comparing the networks"):
        shapes = {own.shape.name: own.shape}
        shapes |= {name: _shape_at_rates_of(fit, problem) for name, problem in problems.items()}
        forecasts = _each(lambda one: one.forecast(horizon), fits)
        same_sales = _each(
            lambda x: _quantities(fits[x], forecasts[x], actions), {x: x for x in fits}
        )
        evidence = _each(_evidence, fits)
        waves = _each(lambda shape: _wave(shape, rates, end), shapes)
    time, height, adopted = waves.pop(own.shape.name)
    same_rates = {
        name: {
            "peak_delay": wave[0] - time,
            "peak_change": wave[1] / height - 1,
            "adopters_change": wave[2] / adopted - 1,
        }
        for name, wave in waves.items()
    }
    opening = "The plan" if given else "No plan was given, so this is an example"
    plan_sentence = f"{opening}: {plan_words(own, actions)}."
    peaks = {
        name: one.summary()["median"].filter(like="peak_").to_dict() for name, one in fits.items()
    }
    comparison = Comparison(
        own, horizon, same_rates, same_sales, pd.Series(evidence), plan_sentence, doubts, peaks
    )
    return NetworkCorrections(fits, forecasts, comparison, shapes)


def _each[Given, Found](
    work: Callable[[Given], Found], items: dict[str, Given]
) -> dict[str, Found]:
    """Apply `work` to each item, two at a time, since the compiled curves leave Python free."""
    with ThreadPoolExecutor(2) as pool:
        return dict(zip(items, pool.map(work, items.values()), strict=True))


def _evidence(fit: Fit) -> float:
    return log_evidence(solution_of(fit).problem, solution_of(fit).sample.flat, fit.seed)


def _quantities(fit: Fit, forecast: Forecast, plan: list[Action]) -> dict[str, np.ndarray]:
    solution = solution_of(fit)
    draws, peak = solution.draws, solution.findings.peak
    return {
        **dict(zip("pqr", draws.rates.T, strict=True)),
        "market_size": solution.paths.market_size,
        "forecast_total": future_of(forecast).totals,
        "peak_time": peak.position + 1.0,
        "peak_sales": peak.sales,
        "extra_sales": gain_of(solution, plan, len(forecast.periods)),
    }


def _shape_at_rates_of(fit: Fit, problem: Problem) -> Shape:
    if problem.graph is None:
        return problem.shape
    measured = measure(problem.graph, np.median(solution_of(fit).draws.rates, axis=0))
    return corrected(problem.shape, problem.graph, measured)


def _wave(shape: Shape, rates: np.ndarray, end: int) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """For each draw: when adoption is fastest, how fast, and the adopted share at `end`."""

    def rises(lengths: np.ndarray) -> np.ndarray:
        design, effects = np.zeros((len(lengths), 0, 3)), np.zeros((len(rates), 0))
        return rises_of_draws(shape, rates, effects, design, lengths)

    speed = log_shares(rises(_STEPS)) - np.log(_STEPS)[:, None]
    # The first turn is the peak: beyond it the long steps lose accuracy.
    top = (np.diff(speed, axis=0, append=-np.inf) < 0).argmax(axis=0)
    times = np.cumsum(_STEPS) - _STEPS / 2
    adopted = -np.expm1(-rises(np.ones(end)).sum(axis=0))
    return times[top], np.exp(speed[top, np.arange(len(rates))]), adopted
