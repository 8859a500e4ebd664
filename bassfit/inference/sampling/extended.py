"""Sampling the PyMC model after the user has added evidence or constraints to it."""

from dataclasses import replace
from typing import Any

import jax
import numpy as np
import pymc as pm
from pytensor.graph.traversal import ancestors

from bassfit.errors import BassfitError
from bassfit.inference.model.priors.prior import NAMES
from bassfit.inference.model.priors.student import Mixture
from bassfit.inference.model.problem import Problem
from bassfit.inference.model.pymc_model import build_model, free_variables, jaxified, prior_points
from bassfit.inference.sampling.convergence import convergence_of
from bassfit.inference.sampling.density import Density
from bassfit.inference.sampling.sampler import Sample, sample_from
from bassfit.precision import in_64_bits
from bassfit.progress import progress
from bassfit.wording import listed, quoted

_PRIOR_DRAWS = 100


def sample_extended(
    problem: Problem, model: pm.Model, seed: int, given: Any = None
) -> tuple[Problem, Sample, dict[str, np.ndarray]]:
    """Return the problem with the additions' names, its draws, and the added unknowns' draws.

    `given` is the result of the user's own `pm.sample`, to take the draws from.
    """
    if not problem.steps and not problem.spec.market_size:
        raise BassfitError(
            "before launch, the model has a scale only if it has a market size. Give one to "
            "prelaunch, and add to that fit's model."
        )
    numbers = problem.numbers()
    own = build_model(problem.shape.kind, numbers)
    if discrete := [quoted(value.name) for value in model.discrete_value_vars]:
        raise BassfitError(
            f"the model has the discrete unknown {listed(discrete)}, which cannot be sampled "
            "here. Sum it out, as pm.Mixture does, or give it observed values."
        )
    added = tuple(name for name in model.named_vars if name not in own.named_vars)
    problem = replace(problem, additions=added)
    if _speaks_of_the_market(model, added) and not problem.spec.market_size:
        if problem.spec.repeats:
            raise BassfitError(
                "evidence on the market size limits all sales, so there can be no repeats. Fit "
                "without them, or give what you know as market_size=."
            )
        if given is not None and problem.prior.fixed[NAMES.index("repeats")] != 0:
            raise BassfitError(
                "evidence on the market size limits all sales, but these draws have repeats. Fit "
                "with repeats=False, and sample that fit's model."
            )
        problem = replace(problem, capped=True, prior=problem.prior.believing("repeats", 0, 0))
        numbers = problem.numbers()
    unknowns = [x.name for x in (*model.free_RVs, *model.deterministics) if x.name in added]
    if given is not None:
        return problem, *_taken_from(given, own, unknowns)
    with progress("Compiling the model"):
        density = Density(problem, model, _cover(model, len(own.value_vars)))
    points = density.start.draw(np.random.default_rng(seed), 20_000)
    if not np.isfinite(density.evaluate(points)[0]).any():
        raise BassfitError(
            f"{listed([quoted(name) for name in added])} cannot hold at any of {len(points):,} "
            "draws from the prior. Loosen it, or state it as an observation with an error."
        )
    sample = sample_from(density, seed)
    return problem, sample, _values(model, numbers, unknowns, sample.positions) if unknowns else {}


def _taken_from(tree: Any, own: pm.Model, unknowns: list[str]) -> tuple[Sample, dict]:
    """Convert the result of `pm.sample`. Our own free variables have no transforms to undo."""
    try:
        posterior, diverging = tree["posterior"], tree["sample_stats"].get("diverging")
        log_remaining = posterior["log_remaining"].to_numpy()
        shape = log_remaining.shape
        free = [posterior[x.name].to_numpy().reshape(*shape, -1) for x in free_variables(own)]
        added = {name: posterior[name].to_numpy() for name in unknowns}
    except (KeyError, TypeError, IndexError) as error:
        raise BassfitError(
            "draws must be what pm.sample returned for this fit's model, with every variable kept."
        ) from error
    positions = np.concatenate(free, axis=2)
    diverging = np.zeros(shape, bool) if diverging is None else diverging.to_numpy()
    convergence = convergence_of(positions, log_remaining, diverging, attempts=1)
    return Sample(positions, log_remaining, {"diverging": diverging}, convergence), added


def _speaks_of_the_market(model: pm.Model, added: tuple[str, ...]) -> bool:
    terms = [x for x in (*model.basic_RVs, *model.potentials) if x.name in added]
    return model["log_remaining"] in set(ancestors(terms))


def _cover(model: pm.Model, own: int) -> Mixture | None:
    """Where the added free variables lie beforehand."""
    if not (names := [value.name for value in free_variables(model)[own:]]):
        return None
    points = prior_points(model, _PRIOR_DRAWS)
    flat = np.array([np.hstack([point[name].ravel() for name in names]) for point in points])
    low, median, high = np.percentile(flat, (15, 50, 85), axis=0)
    spread = np.where(high > low, (high - low) / 2, 1.0)
    return Mixture(np.ones(1), median[None], np.diag(spread**2)[None])


@in_64_bits
def _values(model: pm.Model, numbers: Any, names: list[str], positions: np.ndarray) -> dict:
    function = jaxified(model, list(numbers), names)
    data = jax.device_put(numbers)
    flat = positions.reshape(-1, positions.shape[-1])
    found = jax.lax.map(lambda position: function(position, data)[1:], flat, batch_size=50)
    return {
        name: np.asarray(x).reshape(*positions.shape[:2], *x.shape[1:])
        for name, x in zip(names, found, strict=True)
    }
