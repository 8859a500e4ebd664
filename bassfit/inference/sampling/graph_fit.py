"""Sampling on the user's own graph, whose curve depends a little on the rates that are found."""

from dataclasses import replace

import numpy as np

from bassfit.inference.model.carried_prior import carried
from bassfit.inference.model.network.shape import Shape
from bassfit.inference.model.priors.prior import NAMES
from bassfit.inference.model.problem import Problem
from bassfit.inference.model.spec_prior import free_rates
from bassfit.inference.sampling.graph_correction import corrected, measure
from bassfit.inference.sampling.sampler import QUICK, Sample, sample
from bassfit.progress import progress

_MOST_FITS = 4


def moved_to(problem: Problem, shape: Shape) -> Problem:
    """The same problem on another curve, with its prior carried over."""
    prior = carried(problem.prior, problem.shape, shape, free_rates(problem.spec))
    return replace(problem, shape=shape, prior=prior)


def sample_on_graph(problem: Problem, seed: int) -> tuple[Problem, Sample]:
    """Correct the curve at a rough fit, then sample, and repeat while it is still off."""
    graph, plain = problem.graph, problem.shape
    assert graph is not None

    def rates_at(positions: np.ndarray) -> np.ndarray:
        logs = positions.reshape(-1, positions.shape[-1])[:, : len(NAMES)]
        return np.median(problem.prior.parameters(logs)[:, :3], axis=0)

    with progress("Simulating the graph"):
        measured = measure(graph, rates_at(sample(problem, seed, QUICK).positions))
    for _ in range(_MOST_FITS):
        with progress("Simulating the graph"):
            shape = corrected(plain, graph, measured)
        moved = moved_to(problem, shape)
        found = sample(moved, seed)
        with progress("Simulating the graph"):
            measured = measure(graph, rates_at(found.positions))
        if measured.agrees_with(shape):
            break
    errors = (measured.gap(plain), measured.gap(shape), measured.standard_error)
    return replace(moved, shape=replace(shape, errors=errors)), found
