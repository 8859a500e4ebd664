"""The posterior as a tree for ArviZ."""

from collections.abc import Mapping

import numpy as np
import scipy
import xarray as xr

from bassfit.fitting.solution import Solution
from bassfit.inference.model.history.figures import partial_variance
from bassfit.inference.model.level import MISSING, POSITIVE
from bassfit.inference.model.priors.prior import NAMES
from bassfit.inference.model.problem import Problem
from bassfit.inference.prediction.draws import Draws, driver_quantities
from bassfit.inference.prediction.smoother import smoothed_for
from bassfit.periods.calendar import labels

_DIMS = ("chain", "draw")
_CELLS = 400_000  # periods x draws that are smoothed at a time, to bound the memory


def tree_of(solution: Solution, added: Mapping[str, np.ndarray] | None = None) -> xr.DataTree:
    problem, sample, draws = solution.problem, solution.sample, solution.draws
    shape = sample.log_remaining.shape
    coords = {dim: np.arange(size) for dim, size in zip(_DIMS, shape, strict=True)}

    values = dict(zip(NAMES, draws.parameters.T, strict=True))
    values["market_size"] = solution.paths.market_size
    if problem.successor:
        values["decline"] = draws.effects[:, -1]
    posterior = xr.Dataset({name: (_DIMS, x.reshape(shape)) for name, x in values.items()}, coords)
    if problem.drivers:
        effects = draws.effects[:, : len(problem.drivers)]
        posterior["effect"] = ((*_DIMS, "driver"), effects.reshape(*shape, -1))
        posterior["driver"] = [driver.name for driver in problem.drivers]
        found = driver_quantities(problem, draws)
        if bent := [problem.drivers[at].name for at in problem.saturating]:
            shares = np.column_stack([found[f"saturation of {name}"] for name in bent])
            posterior["saturation"] = ((*_DIMS, "saturating"), shares.reshape(*shape, -1))
            posterior["saturating"] = bent
    for name, x in (added or {}).items():
        posterior[name] = ((*_DIMS, *(f"{name}_dim_{at}" for at in range(x.ndim - 2))), x)
    stats = xr.Dataset({name: (_DIMS, x) for name, x in sorted(sample.stats.items())}, coords)
    for name, kind in (("diverging", bool), ("jumped", bool), ("n_steps", int)):
        if name in stats:
            stats[name] = stats[name].astype(kind)

    stats.attrs["sampler"] = sample.convergence.sampler

    if not problem.steps:
        return xr.DataTree.from_dict({"posterior": posterior, "sample_stats": stats})

    seen = problem.history.kind != MISSING
    periods = {"period": np.array(labels(problem.periods(0, problem.steps)))[seen]}
    log_likelihood, replicas = (
        xr.Dataset(
            {"sales": ((*_DIMS, "period"), x[seen].T.reshape(*shape, seen.sum()))}, coords | periods
        )
        for x in _by_period(problem, draws, solution.seed)
    )
    groups = {
        "posterior": posterior,
        "sample_stats": stats,
        "log_likelihood": log_likelihood,
        "posterior_predictive": replicas,
        "observed_data": xr.Dataset({"sales": ("period", problem.launch.values[seen])}, periods),
    }
    return xr.DataTree.from_dict(groups)


def _by_period(problem: Problem, draws: Draws, seed: int) -> np.ndarray:
    """Each figure's log-likelihood and replicas, both given the others: 2 x periods x draws."""
    rng = np.random.default_rng([seed, 4])
    history, spans = problem.history, problem.launch.spans[:, None]
    design = problem.seasons.design(problem.periods(0, problem.steps))
    factors = np.exp(design @ problem.seasons.mean)[:, None] * problem.unit
    covered = np.arange(problem.steps) + 1 - problem.launch.spans
    found = np.empty((2, problem.steps, len(draws.parameters)), np.float32)
    # The filter's density is of log sales, and other models are compared on the sales themselves.
    sold = np.where(history.kind == POSITIVE, problem.launch.values, 1.0)
    slopes = scipy.special.polygamma(1, np.maximum(sold, 0.5)) if problem.counts else 1 / sold
    log_slopes = np.where(history.kind == POSITIVE, np.log(slopes), 0.0)
    size = max(_CELLS // max(problem.steps, 1), 500)
    for start in range(0, len(draws.parameters), size):
        batch = slice(start, start + size)
        some = Draws(*(array[batch] for array in draws))
        past = smoothed_for(problem, some)
        expected = np.exp(np.minimum(past.left_out.mean, 300.0)) * factors
        for end in np.flatnonzero(spans > 1):
            expected[end] = expected[max(covered[end], 0) : end + 1].sum(axis=0)
        spikes = rng.random(expected.shape) < some.scatter.surprises
        variance = past.left_out.variance + some.scatter.noise**2 / spans
        variance += (
            history.spike_variance[:, None] * spikes + partial_variance(problem.launch)[:, None]
        )
        expected *= np.exp(np.minimum(np.sqrt(variance) * rng.standard_normal(expected.shape), 30))
        if np.ndim(past.selling):
            expected *= rng.random(expected.shape) < past.selling
        found[0, :, batch] = past.log_likelihood + log_slopes[:, None]
        found[1, :, batch] = rng.poisson(np.minimum(expected, 1e15)) if problem.counts else expected
    return found
