"""Sampling on the user's own graph, whose curve depends a little on the rates that are found."""

from dataclasses import replace

import numpy as np

from bassfit.fitting.networks.graph_correction import corrected, measure
from bassfit.inference.model.carried_prior import carried
from bassfit.inference.model.network.shape import Shape
from bassfit.inference.model.priors.prior import NAMES
from bassfit.inference.model.problem import Problem
from bassfit.inference.model.spec_prior import free_rates
from bassfit.inference.sampling.sampler import QUICK, Sample, sample
from bassfit.progress import progress

_MOST_FITS = 4
_STRONG = 0.2  # of the draws


def moved_to(problem: Problem, shape: Shape) -> Problem:
    """The same problem on another curve, with its prior carried over."""
    prior = carried(problem.prior, problem.shape, shape, free_rates(problem.spec))
    return replace(problem, shape=shape, prior=prior)


def sample_on_graph(problem: Problem, seed: int) -> tuple[Problem, Sample]:
    """Correct the curve at a rough fit, then sample, and repeat while it is still off."""
    graph, plain = problem.graph, problem.shape
    assert graph is not None

    def rates_in(found: Sample) -> np.ndarray:
        return problem.prior.parameters(found.flat[:, : len(NAMES)])[:, :3]

    with progress("Simulating the graph"):
        found = sample(problem, seed, QUICK)
        measured = measure(graph, np.median(rates_in(found), axis=0))
    for _ in range(_MOST_FITS):
        with progress("Simulating the graph"):
            # Loops hardly matter to weak word of mouth, so agreement there says little of the rest.
            if measured.agrees_with(plain):
                measured = measure(graph, _strong_end(rates_in(found)))
            shape = corrected(plain, graph, measured)
        moved = moved_to(problem, shape)
        found = sample(moved, seed)
        with progress("Simulating the graph"):
            measured = measure(graph, np.median(rates_in(found), axis=0))
        if measured.agrees_with(shape):
            break
    errors = (measured.gap(plain), measured.gap(shape), measured.standard_error)
    return replace(moved, shape=replace(shape, errors=errors)), found


def _strong_end(rates: np.ndarray) -> np.ndarray:
    """Typical rates among the draws in which word of mouth counts for most."""
    p, q, r = rates.T
    strongest = np.argsort((p + r) / (q + 1e-100))[: int(_STRONG * len(rates))]
    return np.median(rates[strongest], axis=0)
