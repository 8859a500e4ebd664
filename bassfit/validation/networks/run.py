"""What a network would change: with the same rates, and with the same sales."""

import warnings
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import arviz
import numpy as np
import pandas as pd

from bassfit.errors import BassfitError
from bassfit.fitting.fit import fit_problem
from bassfit.fitting.forecast import checked_horizon
from bassfit.fitting.result import Fit, solution_of
from bassfit.inference.model.network.names import UNBOUNDED, shape_and_graph
from bassfit.inference.model.network.shape import Shape
from bassfit.inference.model.problem import Problem
from bassfit.inference.model.rises import log_shares, rises_of_draws
from bassfit.inference.model.spec import spec_from
from bassfit.inference.sampling.graph_correction import corrected, measure
from bassfit.progress import progress
from bassfit.validation.networks.result import SAME_RATES, SAME_SALES, NetworkCorrections

_THINNING = 6
_STEPS = 0.1 * 1.025 ** np.arange(500)  # lengthening, to reach any peak


def network_corrections(fit: Fit, networks: Any = None, *, horizon: int = 12) -> NetworkCorrections:
    """Compare `fit` with the same product on other networks.

    Args:
        networks: a list of anything that `fit` takes as `network`, or a dict that names them. By
            default a ring, the 2D and 3D lattices and a scale-free graph.
        horizon: periods ahead, for the forecasts and for how many have adopted.
    """
    horizon = checked_horizon(horizon)
    if not isinstance(fit, Fit) or not solution_of(fit).problem.steps:
        raise BassfitError("network corrections need a fit to sales. Call bassfit.fit first.")
    problems = _problems(solution_of(fit).problem, networks)
    base = solution_of(fit).problem.shape.name
    fits, same_rates = {base: fit}, {}
    with progress("Fitting on each network", len(problems)) as advance:
        for name, problem in problems.items():
            fits[name] = fit_problem(problem, fit.seed)
            same_rates[name] = _shape_at_rates_of(fit, problem)
            advance()

    rates = solution_of(fit).draws.every(_THINNING).rates
    end = solution_of(fit).problem.steps + horizon
    waves = {
        name: _wave(shape, rates, end)
        for name, shape in {base: solution_of(fit).problem.shape, **same_rates}.items()
    }
    rows = [
        _row(SAME_RATES, name, quantity, values)
        for name in same_rates
        for quantity, values in {
            "peak_delay": waves[name][0] - waves[base][0],
            "peak_change": waves[name][1] / waves[base][1] - 1,
            "adopters_change": waves[name][2] / waves[base][2] - 1,
        }.items()
    ]
    for name, one in fits.items():
        quantities = dict(zip("pqr", solution_of(one).draws.rates.T, strict=True))
        quantities["market_size"] = solution_of(one).draws.market_size(solution_of(one).problem)
        quantities["forecast_total"] = one.forecast(horizon).draws.sum(axis=1)
        rows += [_row(SAME_SALES, name, *pair) for pair in quantities.items()]
    frame = pd.DataFrame(rows, columns=["question", "network", "quantity", "median", "low", "high"])
    return NetworkCorrections(
        fits, frame, _scores(fits), {base: solution_of(fit).problem.shape, **same_rates}, horizon
    )


def _problems(problem: Problem, networks: Any) -> dict[str, Problem]:
    """The problem on each network, with the same seasons and the same prior."""
    if networks is None:
        networks = [name for name in UNBOUNDED if not (problem.drivers and "lattice" in name)]
    if not isinstance(networks, Mapping | list | tuple):
        networks = [networks]
    named = networks.items() if isinstance(networks, Mapping) else ((None, x) for x in networks)
    problems: dict[str, Problem] = {}
    for label, network in named:
        shape, graph = shape_and_graph(network)
        if problem.drivers:
            shape.check_rates_may_change("drivers")
        name = shape.name if label is None else str(label)
        if graph is None and name == problem.shape.name:
            continue
        while name in problems or name == problem.shape.name:
            name += "'"
        spec = spec_from(problem.spec, {"network": network})
        problems[name] = replace(
            problem, spec=spec, shape=shape, graph=graph, evidence=(), plain_peak=False
        )
    if not problems:
        raise BassfitError(
            f"there is nothing to compare with the {problem.shape.name}. Name another network."
        )
    return problems


def _shape_at_rates_of(fit: Fit, problem: Problem) -> Shape:
    if problem.graph is None:
        return problem.shape
    measured = measure(problem.graph, np.median(solution_of(fit).draws.rates, axis=0))
    return corrected(problem.shape, problem.graph, measured)


def _wave(shape: Shape, rates: np.ndarray, end: int) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """For each draw: when adoption is fastest, how fast, and the adopted share at `end`."""

    def rises(lengths: np.ndarray) -> np.ndarray:
        pushes, effects = np.zeros((len(lengths), 0, 3)), np.zeros((len(rates), 0))
        return rises_of_draws(shape, rates, effects, pushes, lengths)

    speed = log_shares(rises(_STEPS)) - np.log(_STEPS)[:, None]
    # The first turn is the peak: beyond it the long steps lose accuracy.
    top = (np.diff(speed, axis=0, append=-np.inf) < 0).argmax(axis=0)
    times = np.cumsum(_STEPS) - _STEPS / 2
    adopted = -np.expm1(-rises(np.ones(end)).sum(axis=0))
    return times[top], np.exp(speed[top, np.arange(len(rates))]), adopted


def _row(question: str, network: str, quantity: str, values: np.ndarray) -> tuple:
    return question, network, quantity, *np.percentile(values, (50, 10, 90))


def _scores(fits: dict[str, Fit]) -> pd.DataFrame:
    """Each fit's leave-one-out log score, less the first's, and its periods of high Pareto k."""
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Estimated shape parameter")  # the result says it
        loos = {name: arviz.loo(fit.idata, pointwise=True, reff=1.0) for name, fit in fits.items()}
    compared = arviz.compare(loos, "pseudo-bma", reference=next(iter(fits)), round_to="none")
    scores = compared.loc[list(fits), ["elpd_diff", "dse"]].rename_axis("network")
    return scores.set_axis(["score", "standard_error"], axis=1).assign(
        converged=[fit.convergence.converged for fit in fits.values()],
        doubtful_periods=[int((loo.pareto_k > loo.good_k).sum()) for loo in loos.values()],
    )
