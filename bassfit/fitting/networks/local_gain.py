"""The same sales fitted on other networks, and what becomes of a plan's gain there."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from bassfit.errors import BassfitError
from bassfit.fitting.networks.graph_fit import moved_to, sample_on_graph
from bassfit.fitting.networks.words import SHORT, glossary, short, survival
from bassfit.fitting.solution import Solution
from bassfit.inference.model.network.names import UNBOUNDED, shape_and_graph
from bassfit.inference.model.plan import Action
from bassfit.inference.model.problem import Problem
from bassfit.inference.model.spec import spec_from
from bassfit.inference.sampling.sampler import sample
from bassfit.progress import progress
from bassfit.results.future import Future
from bassfit.results.interval import Interval, interval_frame, intervals_in
from bassfit.results.report import Section
from bassfit.results.result import Result
from bassfit.results.table import SHARE, Column, IntervalColumn, Table
from bassfit.wording import counted, listed

_ONE_SIDED = 0.75  # of the draws must agree on the sign of a gain, or a share of it means nothing


class LocalGain(Result):
    """A plan's gain on several networks, as `WhatIf.if_local` returns it."""

    def __init__(self, problem: Problem, gains: dict[str, np.ndarray], horizon: int) -> None:
        self._span, self._gains = counted(horizon, problem.period_name), gains

    def summary(self) -> pd.DataFrame:
        """Compare the gain across the networks.

        Returns:
            By network, the fit's own first: the extra sales' `median`, `low` and `high`.
            `survives` is the median as a share of the first. It is empty if the first gain might
            as well be a loss.
        """
        frame = interval_frame({k: Interval.of(x) for k, x in self._gains.items()}, "network")
        own = next(iter(self._gains.values()))
        clear = max(np.mean(own > 0), np.mean(own < 0)) >= _ONE_SIDED
        return frame.assign(survives=frame["median"] / (np.median(own) if clear else np.nan))

    def to_frame(self) -> pd.DataFrame:
        """List the gain on each network.

        Returns:
            `summary`, with `network` as a column.
        """
        return self.summary().reset_index()

    @property
    def sentence(self) -> str:
        """How much of the gain survives."""
        frame = self.summary()
        change, others = intervals_in(frame)[0].text(short), frame.iloc[1:]
        said = [f"Over {self._span}, the plan changes sales by {change} on the {frame.index[0]}."]
        if frame["survives"].isna().any():
            said.append("That is no clear gain or loss.")
        where = listed([f"the {name}" for name in others.index])
        return " ".join([*said, f"On {where}, {survival(others['survives'], others['median'])}."])

    def _section(self) -> Section:
        frame = self.summary()
        columns = [
            Column("network", frame.index),
            IntervalColumn("extra sales", intervals_in(frame), SHORT),
            Column("survives", frame["survives"], SHARE),
        ]
        return Section(
            "If word of mouth were local",
            [self.sentence],
            tables=[Table(columns)],
            notes=[
                "The same sales were fitted on each network. Each cell is a median and its 80% "
                "range.",
                *glossary(self._gains),
            ],
        )


def local_gain(own: Solution, plan: Sequence[Action], extra: Future, networks: Any) -> LocalGain:
    """Set `extra`, the plan's gain on the fit's own network, beside its gain on the `networks`."""
    horizon, gains = len(extra.periods), {own.problem.shape.name: extra.totals}
    for name, solution in solved(problems_on(own.problem, networks), own.seed).items():
        gains[name] = gain_of(solution, plan, horizon)
    return LocalGain(own.problem, gains, horizon)


def gain_of(solution: Solution, plan: Sequence[Action], horizon: int) -> np.ndarray:
    """Return each draw's extra sales over the horizon."""
    planned, baseline = solution.plan_and_baseline(plan, horizon)
    return (planned - baseline).totals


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
            moved_to(problem, shape), spec=spec, graph=graph, additions=(), capped=False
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
