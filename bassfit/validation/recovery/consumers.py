"""Consumers who adopt by the discrete model, at the rates of each of a fit's draws."""

from typing import NamedTuple

import numpy as np
from scipy.special import exprel

from bassfit.inference.model.curve import driven_rates
from bassfit.inference.model.network.names import UNBOUNDED, shape_and_graph
from bassfit.inference.model.problem import Problem
from bassfit.inference.prediction.draws import Draws
from bassfit.networks import builders
from bassfit.networks.ensemble import count_by
from bassfit.networks.graphs import Network
from bassfit.simulation.simulate import simulate
from bassfit.wording import amount

_LONGEST_LEAP = 0.05  # in units of 1 / (p + q + r); the error goes with its square
_LEAPS = 30_000  # in a whole history, at most
_LOG2_NODES = (10, 16)  # of a network that stands for an unbounded one
_WORK = 2**17  # nodes times stretches of constant rates, in one run
_LARGEST_COUNT = 1e12  # chance is lost in rounding above this


class Consumers(NamedTuple):
    """Simulated consumers, in arrays of periods x draws, counted in people."""

    adoptions: np.ndarray
    expected: np.ndarray  # what the rates led one to expect, given the run so far
    shares: np.ndarray | None  # as simulated, before any scaling; None if nobody was simulated
    how: str


def consumers_of(
    problem: Problem, draws: Draws, curve: np.ndarray, people: np.ndarray, rng: np.random.Generator
) -> Consumers:
    """One run for each draw, in a market of `people`. `curve` is the equation's shares."""
    shape, typical, design = problem.shape, float(np.median(people)), problem.design(problem.steps)
    if shape.kind == "complete":
        rates = driven_rates(draws.rates, draws.effects, design)
        adoptions, expected = on_complete_graph(rates, people, rng)
        how = (
            f"Each run has its whole market, typically {amount(typical, 2)} consumers who all hear "
            "from one another, followed as counts in small steps of time."
        )
        return Consumers(adoptions, expected, adoptions / people, how)

    if (network := _network(problem, typical)) is None:
        how = (
            f"The consumers could not be simulated on the {shape.name}: a saved fit does not hold "
            "the graph (to simulate it, fit the sales again). They adopt independently along the "
            "fitted curve instead, which leaves out local chains of luck."
        )
        return Consumers(_independently(curve, people, rng), curve * people, None, how)

    factors = driven_rates(np.ones_like(draws.rates), draws.effects, design).swapaxes(0, 1)
    each = zip(draws.rates, factors, curve.T, people, strict=True)
    runs = [_on_network(network, *one, rng) for one in each]
    adoptions, shares = (np.column_stack(part) for part in zip(*runs, strict=True))
    how = (
        f"Each run is on a {network!r}, and its market is typically {amount(typical, 2)} "
        "consumers. A smaller market is a random sample of the nodes. For a larger one, the run's "
        "departure from the curve is shrunk by the square root of the ratio of the sizes."
    )
    return Consumers(adoptions, curve * people, shares, how)


def on_complete_graph(
    rates: np.ndarray, people: np.ndarray, rng: np.random.Generator
) -> tuple[np.ndarray, np.ndarray]:
    """Each period's adoptions and their expectation, for rates of periods x draws x 3.

    Here people differ only in their state, so binomial leaps on the counts follow a billion as
    quickly as a hundred.
    """
    waiting, contagious = people.astype(float), np.zeros(len(people))
    adoptions, expected = np.zeros((2, *rates.shape[:2]))
    most = np.clip(_LEAPS // len(rates), 4, 100)
    for period, now in enumerate(rates):
        leaps = int(min(np.ceil(now.sum(axis=1).max() / _LONGEST_LEAP), most))
        p, q, r = now.T / leaps
        q = q / np.maximum(people - 1, 1)
        leaving, lasting = -np.expm1(-r), exprel(-r)
        # The mean part of a leap for which someone who adopts within it is contagious.
        newcomer = np.where(r > 1e-6, (1 - lasting) / np.maximum(r, 1e-6), 0.5)
        for _ in range(leaps):
            hazard = p + q * contagious * lasting
            chance = -np.expm1(-hazard + q * newcomer * waiting * np.expm1(-hazard))
            new = binomial(rng, waiting, chance)
            expected[period] += waiting * chance
            adoptions[period] += new
            waiting = waiting - new
            contagious += binomial(rng, new, lasting) - binomial(rng, contagious, leaving)
    return adoptions, expected


def binomial(rng: np.random.Generator, count: np.ndarray, chance: np.ndarray) -> np.ndarray:
    """Draw binomial counts of any size."""
    huge = count > 1e3 * _LARGEST_COUNT
    drawn = rng.binomial(np.where(huge, 0, count).astype(np.int64), chance).astype(float)
    return np.where(huge, poisson(rng, count * chance), drawn) if huge.any() else drawn


def poisson(rng: np.random.Generator, mean: np.ndarray) -> np.ndarray:
    """Draw Poisson counts with means of any size."""
    return np.where(mean < _LARGEST_COUNT, rng.poisson(np.minimum(mean, _LARGEST_COUNT)), mean)


def _network(problem: Problem, people: float) -> Network | None:
    if problem.graph is not None:
        return problem.graph
    names = {shape_and_graph(name)[0].name: name for name in UNBOUNDED}
    name = names.get(problem.shape.name)
    # Each change of the rates costs about as much as a whole run.
    changes = np.diff(problem.design(problem.steps)[..., :2], axis=0).any(axis=(1, 2)).sum()
    size = 2 ** int(np.clip(np.round(np.log2(min(people, _WORK / (1 + changes)))), *_LOG2_NODES))
    if name == "scale-free":
        return builders.barabasi_albert(size)
    dimensions = {"ring": 1, "lattice-2d": 2, "lattice-3d": 3}.get(str(name))
    return builders.lattice([round(size ** (1 / dimensions))] * dimensions) if dimensions else None


def _on_network(
    network: Network,
    rates: np.ndarray,
    factors: np.ndarray,
    curve: np.ndarray,
    people: float,
    rng: np.random.Generator,
) -> tuple[np.ndarray, np.ndarray]:
    """The adoptions in a market of `people`, and the network's own shares."""
    (p, q, r), edges = rates.tolist(), np.arange(len(curve) + 1.0)
    plan = [
        {"p": on_p, "q": on_q, "start": period, "periods": 1}
        for period, (on_p, on_q, _) in enumerate(factors.tolist(), start=1)
        if (on_p, on_q) != (1, 1)
    ]
    seed = int(rng.integers(2**31))
    run = simulate(network, p=p, q=q, r=r, horizon=len(curve), seed=seed, plan=plan)
    counts = np.diff(count_by(run.adoption_times, edges)[0])
    shares = counts / network.size
    if people <= network.size:
        groups = np.append(counts, network.size - counts.sum())
        return rng.multivariate_hypergeometric(groups, int(people))[:-1].astype(float), shares
    scaled = people * (curve + (shares - curve) * np.sqrt(network.size / people))
    return np.diff(np.floor(np.cumsum(scaled) + rng.random()), prepend=0), shares


def _independently(curve: np.ndarray, people: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    chances = curve / np.maximum(1 - np.cumsum(curve, axis=0) + curve, curve + 1e-300)
    waiting, adoptions = people.astype(float), np.empty_like(curve)
    for period, chance in enumerate(chances):
        adoptions[period] = binomial(rng, waiting, chance)
        waiting -= adoptions[period]
    return adoptions
