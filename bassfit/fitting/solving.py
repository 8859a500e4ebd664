"""From the user's keywords to a problem, and from a problem to its solution."""

import inspect
from collections.abc import Mapping
from typing import Any

from bassfit.blas import one_blas_thread
from bassfit.checks import checked_seed
from bassfit.files import PathLike
from bassfit.fitting.networks.graph_fit import sample_on_graph
from bassfit.fitting.solution import Solution
from bassfit.inference.model.problem import Problem
from bassfit.inference.model.spec import ModelSpec, reading_for, spec_from
from bassfit.inference.sampling.sampler import sample
from bassfit.sales.reader import read_sales

_READING = set(list(inspect.signature(read_sales).parameters)[1:]) - {"drivers"}


def sorted_keywords(
    model: ModelSpec | PathLike | None, settings: Mapping[str, Any]
) -> tuple[ModelSpec, dict[str, Any]]:
    """Return the spec, and the keywords for reading."""
    spec = spec_from(model, {name: settings[name] for name in settings if name not in _READING})
    return spec, reading_for(spec, {name: settings[name] for name in settings if name in _READING})


@one_blas_thread()
def solve(problem: Problem, seed: int) -> Solution:
    """Sample the posterior, and find the law that its paths follow."""
    seed = checked_seed(seed)
    if problem.graph is None:
        found = sample(problem, seed)
    else:
        problem, found = sample_on_graph(problem, seed)
    return Solution.with_track_record(problem, found, seed)
