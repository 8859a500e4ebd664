"""The PyMC model's log density, compiled for the samplers."""

from collections.abc import Callable
from typing import Any

import jax
import numpy as np
from jax import lax

from bassfit.compilation_cache import compiled, compiled_once
from bassfit.inference.model.curve import LANES
from bassfit.inference.model.priors.prior import LOG_LIMITS, NAMES, Prior
from bassfit.inference.model.priors.student import Mixture
from bassfit.inference.model.problem import Problem
from bassfit.precision import in_64_bits

BATCH = 512  # positions in one compiled call

type Model = Callable[..., Any]  # (position, numbers): the log density, the log remaining market


class Density:
    """The compiled log posterior.

    A position is the log parameters, the market's score, the effects, and what a user added.

    Attributes:
        start: the prior, or near it, for a sampler to set out from.
    """

    def __init__(
        self, problem: Problem, extended: Any = None, added: Mixture | None = None
    ) -> None:
        """Compile the density.

        `extended` is the problem's PyMC model with more in it, and `added` covers that.
        """
        self.problem, self.numbers, self._extended = problem, problem.numbers(), extended
        self.start = _start(problem, added)
        self.size = self.start.centres.shape[1]
        self._evaluate = self.compile(_side_by_side, np.zeros((self.size, BATCH)))

    def compile(self, use: Callable[..., Any], first: Any) -> Callable[[Any], Any]:
        """Compile `use(model, first, numbers)` as a function of `first`."""
        kind = self.problem.shape.kind

        def build() -> Callable[..., Any]:
            from bassfit.inference.model.pymc_model import build_model, jaxified

            model = jaxified(self._extended or build_model(kind, self.numbers), list(self.numbers))
            return lambda first, numbers: use(model, first, numbers)

        if self._extended is None:
            function = compiled_once(f"{use.__name__} {kind}", build, first, self.numbers)
        else:
            function = compiled(in_64_bits(build)(), first, self.numbers)
        numbers = in_64_bits(jax.device_put)(self.numbers)
        return lambda first: function(first, numbers)

    def evaluate(self, positions: np.ndarray) -> np.ndarray:
        """The log density and the log remaining market: 2 x positions."""
        return in_batches(self._evaluate, positions, self.problem.prior, BATCH)


def in_batches(
    function: Callable[[np.ndarray], Any], positions: np.ndarray, prior: Prior, batch: int
) -> np.ndarray:
    """Apply `function` of coordinates x `batch` to any number of positions: rows x positions.

    The first row is a log density, so a NaN there counts as impossible.
    """
    order = np.argsort(_pace(prior, positions))
    filler = np.full(-len(order) % batch, order[0])
    batches = np.concatenate([filler, order]).reshape(-1, batch)
    results = np.hstack([function(positions.take(some, axis=0).T.copy()) for some in batches])
    found = np.empty((len(results), len(order)))
    found[:, order] = results[:, len(filler) :]
    found[0, np.isnan(found[0])] = -np.inf
    return found


def _pace(prior: Prior, positions: np.ndarray) -> np.ndarray:
    """Estimate q + r. Like rates take as many steps to solve, so they wait least together."""
    free = np.exp(np.minimum(positions[:, 1:3], LOG_LIMITS[1]))
    q, r = np.where(prior.fixed[1:3] >= 0, prior.fixed[1:3], free).T
    return q + (r * q if prior.r_over_q else r)


def _side_by_side(model: Model, positions: Any, numbers: Any) -> Any:
    found = lax.map(lambda position: model(position, numbers), positions.T, batch_size=LANES)
    return jax.numpy.stack(found)


def _start(problem: Problem, added: Mixture | None) -> Mixture:
    prior, known = problem.prior, len(NAMES) + 1 + problem.scores
    size = known + (added.centres.shape[1] if added else 0)
    centres = np.zeros((len(prior.weights), size))
    scales = np.tile(np.eye(size), (len(prior.weights), 1, 1))
    centres[:, : len(NAMES)], scales[:, : len(NAMES), : len(NAMES)] = prior.centres, prior.scales
    if added:
        centres[:, known:], scales[:, known:, known:] = added.centres, added.scales
    return Mixture(prior.weights, centres, scales)
