"""What the law is learnt from: histories cut at random, each with its fitted curve and its future.

A history is fitted under priors that have not seen its source, as a user's would be.
"""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from bassfit import ModelSpec, Sales
from bassfit.inference.model.priors.defaults import KINDS
from bassfit.inference.model.problem import pose
from bassfit.inference.model.spec import spec_from
from bassfit.inference.prediction.curves import Curves
from bassfit.inference.prediction.draws import draws_at
from bassfit.inference.prediction.horizons import market_limit, step_ends
from bassfit.inference.prediction.paths import Paths
from bassfit.inference.prediction.scatter import level_walk
from bassfit.inference.sampling.sampler import Effort, sample
from bassfit.inference.track_record.learnt_law import summary_of
from training.exact_curve import solved_hazard
from training.launches import FINER_OF_SOURCE, FLOOR, TASK, Launch, coarser

# The periods ahead at which totals are scored.
ENDS = np.array([1, 2, 3, 4, 6, 8, 10, 12, 13, 18, 24, 28, 36, 48, 52, 72, 112, 160, 240, 365, 520])
SIMULATED = "simulated"  # the source of launches that follow the equations

_HISTORIES, _SIMULATED_HISTORIES = 330, 1200  # from each source
_EFFORT, _THINNING = Effort(250, 64), 4
_SUMMED, _SPIKED, _DORMANT, _DEAD, _VARIED = 0.3, 0.04, 0.08, 0.2, 0.2  # shares of the histories


class History(NamedTuple):
    launch: Launch
    cut: int
    spec: ModelSpec


def histories_of(launches: list[Launch], seed: int = 0) -> Iterator[History]:
    """Of one source, at ages from one period to twice the benchmark's oldest."""
    rng, count = np.random.default_rng(seed), 0
    for at in rng.integers(len(launches), size=30 * _HISTORIES):
        launch, longer = launches[at], coarser(launches[at], rng)
        if longer and rng.random() < _SUMMED:
            launch = longer[rng.integers(len(longer))]
        if launch.kind == "technology" and rng.random() < _DORMANT:
            launch = _after_a_trial_sale(launch, rng)
        cuts, near, _ = TASK[launch.frequency]
        cut = int(np.exp(rng.uniform(np.log(2.5), np.log(2 * cuts[-1]))))
        cut = cut if rng.random() > 0.07 else int(rng.integers(1, 3))
        if len(launch.sales) - cut < near / 2:
            continue
        # Few ask for the forecast of what is long dead, unless it may yet take off.
        is_dead = not launch.sales.values[cut // 2 : cut].any() and launch.kind != "technology"
        if is_dead and rng.random() > _DEAD:
            continue
        if cut > 5 and rng.random() < _SPIKED:  # one spike should not carry a forecast away
            values = launch.sales.values.copy()
            values[cut - int(np.exp(rng.uniform(0, np.log(cut))))] *= round(rng.uniform(3, 20))
            launch = launch._replace(sales=replace(launch.sales, values=values))
        yield History(launch, cut, _some_spec(launch, rng))
        if (count := count + 1) == min(_HISTORIES, 12 * len(launches)):
            return


def simulated_histories(seed: int = 0) -> Iterator[History]:
    """Launches that follow the equations, so that the law learns to stand back from such sales."""
    rng = np.random.default_rng(seed)
    for number in range(_SIMULATED_HISTORIES):
        p, q = np.exp(rng.uniform(np.log([3e-4, 0.1]), np.log([0.05, 0.9])))
        rates = {"p": p, "q": q, "r": q * np.exp(rng.uniform(np.log(0.02), np.log(0.8)))}
        hazard = solved_hazard(rates, 300)
        first = np.exp(rng.uniform(9, 15) - hazard[:-1]) * -np.expm1(-np.diff(hazard))
        values = first * np.exp(rng.uniform(0.02, 0.15) * rng.standard_normal(len(first)))
        values = rng.poisson(values).astype(float) if rng.random() < 0.4 else values
        values = values[int(np.argmax(values > 0)) :]
        cut = int(np.clip((first.argmax() + 1) * rng.uniform(0.5, 2.5), 6, 100))
        frequency = rng.choice(list(TASK), p=(0.15, 0.15, 0.45, 0.15, 0.1)).item()
        sales = Sales(pd.RangeIndex(len(values)), values, np.ones(len(values), int))
        launch = Launch(str(number), SIMULATED, rng.choice(KINDS).item(), frequency, False, sales)
        spec = _some_spec(launch, rng)
        if rng.random() < 0.2:  # and to leave a true belief its say
            spec = spec_from(spec, {"q": (0.85 * q, 1.15 * q)})
        yield History(launch, cut, spec)


def example_of(history: History) -> dict[str, Any]:
    """Sales are in units of the best period so far. Long arrays are ENDS x draws."""
    launch, cut, spec = history
    problem = pose(launch.sales.head(cut), spec)
    found = sample(problem, cut, _EFFORT)
    draws = draws_at(problem, found.positions, found.log_remaining)
    curves, later = Curves(problem, draws.every(_THINNING)), launch.sales.values[cut:]
    ends = ENDS[: np.searchsorted(ENDS, min(len(later), market_limit(launch.frequency)), "right")]
    periods, starts = step_ends(max(ends[-1], 2), ends[-1]), np.append(0, ends[:-1])
    curve, now = curves.relative(curves.ahead(periods).undriven)
    curve, passing = curve[: ends[-1]], Paths(curves, cut).passing(periods)[: ends[-1]]
    walk = level_walk(problem, curves.draws.scatter, periods, cut)[: ends[-1]]

    def by_stretch(values: np.ndarray) -> np.ndarray:
        means = np.add.reduceat(values, starts) / (ends - starts)[:, None]
        return np.pad(means, ((0, len(ENDS) - len(ends)), (0, 0)), "edge")

    summary = summary_of(curves)
    steps, totals = curves.steps(ENDS), np.full(len(ENDS), np.nan)
    totals[: len(ends)] = np.cumsum(later)[ends - 1] / curves.best
    return {
        "source": launch.source,
        "frequency": launch.frequency,
        "like": spec.like,
        "counts": problem.counts,
        "sales": summary.sales,
        "fit": summary.fit,
        "curve": np.float32(by_stretch(curve).clip(max=1e30)),
        "passing": np.float32(by_stretch(curve * passing) / by_stretch(curve)),
        "walk": np.float32(by_stretch(walk)),
        "now": now,
        "stopped": curves.stops.available.stopped + np.zeros(len(now)),
        "trickle": curves.trickle,
        "times": steps.times,
        "returns": steps.returns,
        "one": problem.counts / curves.best,  # sale, where they are counted
        "floor": FLOOR * launch.sales.values[:cut].mean() / curves.best,
        "totals": totals,
    }


def _some_spec(launch: Launch, rng: np.random.Generator) -> ModelSpec:
    """Told the kind or not, and now and then with a belief or a switch that moves the curve."""
    likes = (None, launch.kind, FINER_OF_SOURCE.get(launch.source, launch.kind))
    settings: dict[str, Any] = {"like": likes[rng.choice(3, p=(0.45, 0.35, 0.2))]}
    if rng.random() < _VARIED:
        centre, width = np.exp(rng.normal(np.log(0.2), 0.7)), np.exp(rng.uniform(1.2, 3.5))
        vague = {"q": (centre / width, centre * width)}
        settings |= (vague, vague, vague, {"repeats": False}, {"recovery": False})[rng.integers(5)]
    return ModelSpec(frequency=launch.frequency, sampler="importance", **settings)


def _after_a_trial_sale(launch: Launch, rng: np.random.Generator) -> Launch:
    """Lists of technologies tend to begin at the take-off, so put a trial sale before it."""
    values = launch.sales.values / launch.sales.values[launch.sales.values > 0][0]
    values = (values * np.exp(rng.uniform(0, 3))).round()
    values = np.concatenate([[rng.integers(1, 4)], np.zeros(rng.integers(1, 9)), values])
    return launch._replace(
        sales=Sales(pd.RangeIndex(len(values)), values, np.ones(len(values), int))
    )
