"""The same sales fitted on other networks, and what becomes of a plan's gain there."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from bassfit.errors import BassfitError
from bassfit.fitting.solution import Solution
from bassfit.fitting.text.networks import glossary, survival, with_range
from bassfit.inference.model.network.names import UNBOUNDED, shape_and_graph
from bassfit.inference.model.plan import Action
from bassfit.inference.model.problem import Problem
from bassfit.inference.model.spec import spec_from
from bassfit.inference.sampling.graph_fit import moved_to, sample_on_graph
from bassfit.inference.sampling.sampler import sample
from bassfit.progress import progress
from bassfit.section import Presented, Section
from bassfit.wording import counted, listed

_ONE_SIDED = 0.75  # of the draws must agree on the sign of a gain, or a share of it means nothing


class LocalGain(Presented):
    """A plan's gain on several networks, as `WhatIf.if_local` returns it."""

    def __init__(self, problem: Problem, gains: dict[str, np.ndarray], horizon: int) -> None:
        self._span, self._gains = counted(horizon, problem.period_name), gains

    def to_frame(self) -> pd.DataFrame:
        """For each `network`, the fit's own first: the extra sales' `median`, `low` and `high`.

        `survives` is the median as a share of the first. It is empty if the first gain might as
        well be a loss.
        """
        rows = [(name, *np.percentile(x, (50, 10, 90))) for name, x in self._gains.items()]
        frame = pd.DataFrame(rows, columns=["network", "median", "low", "high"])
        own = next(iter(self._gains.values()))
        clear = max(np.mean(own > 0), np.mean(own < 0)) >= _ONE_SIDED
        return frame.assign(survives=frame["median"] / (np.median(own) if clear else np.nan))

    @property
    def sentence(self) -> str:
        """How much of the gain survives."""
        frame = self.to_frame()
        own, others = frame.iloc[0], frame.iloc[1:]
        change = f"the plan changes sales by {with_range(own[['median', 'low', 'high']])}"
        start = f"Over {self._span}, {change} on the {own['network']}."
        unclear = " That is no clear gain or loss." * bool(np.isnan(own["survives"]))
        where = listed([f"the {name}" for name in others["network"]])
        return f"{start}{unclear} On {where}, {survival(others['survives'], others['median'])}."

    def _section(self) -> Section:
        rows = [
            (name, with_range(gain, words=False), "" if np.isnan(share) else f"{share:z,.0%}")
            for name, *gain, share in self.to_frame().itertuples(index=False)
        ]
        return Section(
            "If word of mouth were local",
            [self.sentence],
            tables=[pd.DataFrame(rows, columns=["network", "extra sales", "survives"])],
            notes=[
                "The same sales were fitted on each network. Each cell is a median and its 80% "
                "range.",
                *glossary(self._gains),
            ],
        )


def local_gain(
    problem: Problem, plan: Sequence[Action], extra: np.ndarray, seed: int, networks: Any
) -> LocalGain:
    """`extra` is the plan's extra sales on the problem's own network: draws x periods."""
    horizon, gains = extra.shape[1], {problem.shape.name: extra.sum(axis=1)}
    for name, solution in solved(problems_on(problem, networks), seed).items():
        gains[name] = gain_of(solution, plan, horizon)
    return LocalGain(problem, gains, horizon)


def gain_of(solution: Solution, plan: Sequence[Action], horizon: int) -> np.ndarray:
    """Each draw's extra sales over the horizon."""
    usual, planned = (solution.paths.sales(horizon, x, counted=False).sum(0) for x in ((), plan))
    return planned - usual


def problems_on(problem: Problem, networks: Any) -> dict[str, Problem]:
    """The problem on each other network, by name, with its seasons and its prior carried over."""
    if not problem.steps:
        raise BassfitError(
            "networks are compared by fitting the same sales on each, and before launch there are "
            "none. Give prelaunch a network instead."
        )
    if not isinstance(networks, Mapping | list | tuple):
        networks = UNBOUNDED if networks is None else [networks]
    named = networks.items() if isinstance(networks, Mapping) else ((None, x) for x in networks)
    problems: dict[str, Problem] = {}
    for label, network in named:
        shape, graph = shape_and_graph(network)
        name = shape.name if label is None else str(label)
        # An unbounded network that is named twice would count twice in an average.
        if graph is None and label is None and name in (problem.shape.name, *problems):
            continue
        while name in problems or name == problem.shape.name:
            name += "'"
        spec = spec_from(problem.spec, {"network": network})
        problems[name] = replace(
            moved_to(problem, shape), spec=spec, graph=graph, evidence=(), capped=False
        )
    if not problems:
        raise BassfitError(
            f"there is nothing to compare with the {problem.shape.name}. Name another network."
        )
    return problems


def solved(problems: dict[str, Problem], seed: int) -> dict[str, Solution]:
    solutions = {}
    with progress("Fitting on each network", len(problems)) as advance:
        for name, posed in problems.items():
            plain = posed.graph is None
            problem, found = (posed, sample(posed, seed)) if plain else sample_on_graph(posed, seed)
            solutions[name] = Solution.with_track_record(problem, found, seed)
            advance()
    return solutions
