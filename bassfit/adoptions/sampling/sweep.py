"""One pass of the sampler over the unseen times and the rates.

A position is log p, log q, log r and the logit of the share of earlier adopters still contagious.
It moves in three ways, since each is quick where another is slow (interweaving: Yu and Meng 2011).
"""

import math
from typing import Any, NamedTuple

import numpy as np

from bassfit.adoptions.sampling.contacts import Contacts
from bassfit.adoptions.sampling.likelihood import (
    compiled,
    exposure_of,
    log_likelihood,
    time_at_risk,
)
from bassfit.adoptions.sampling.recoveries import (
    Stretches,
    cut_stretches,
    draw_durations,
    draw_persuaders,
    log_silence,
)
from bassfit.adoptions.sampling.times import move_times

# What a move holds still: the durations; the durations in units of 1 / r; who persuaded whom.
DURATIONS, SCALED, PERSUADERS = range(3)
TRIES = (3, 2, 4)


class State(NamedTuple):
    position: np.ndarray
    times: np.ndarray
    durations: np.ndarray
    pressures: np.ndarray
    stretches: Stretches


class Walk(NamedTuple):
    """The prior, the random walks' shapes by move, and a count of the steps that each took."""

    centres: np.ndarray
    spreads: np.ndarray
    shapes: np.ndarray
    accepted: np.ndarray


@compiled
def sweep(rng: np.random.Generator, contacts: Contacts, state: State, walk: Walk) -> int:
    """Update `state` in place. Returns how many adoptions it puts down to neighbours."""
    position, times, durations, pressures, stretches = state
    p, q, r, _ = _rates(position)
    move_times(rng, contacts, p, q, r, times, durations, pressures)
    at_risk = time_at_risk(contacts, times)
    _move_without_persuaders(rng, contacts, state, walk, at_risk)

    p, q, r, _ = _rates(position)
    converts = draw_persuaders(rng, contacts, p / q, times, durations, pressures, stretches.proven)
    _move_without_durations(rng, contacts, state, walk, at_risk, converts)
    _, q, r, live = _rates(position)
    draw_durations(rng, contacts, stretches, q, r, live, durations)
    exposure_of(contacts, times, durations, pressures)
    return converts


@compiled
def _move_without_persuaders(
    rng: np.random.Generator, contacts: Contacts, state: State, walk: Walk, at_risk: float
) -> None:
    position, times, durations, pressures, _ = state
    p, q, r, live = _rates(position)
    size = len(times)
    # Standard exponentials. An earlier adopter had spent -log(live) of theirs by the start.
    stamina, tried, felt = np.empty(size), np.empty(size), np.empty(size)
    for i in range(size):
        stamina[i] = r * durations[i]
        if contacts.earlier[i]:
            stamina[i] -= math.log(live if durations[i] > 0 else 1 - rng.random() * (1 - live))

    exposure = exposure_of(contacts, times, durations, pressures)
    height = log_likelihood(contacts, p, q, at_risk, exposure, pressures)
    for move in range(PERSUADERS):
        for _try in range(TRIES[move]):
            proposal, needed = _propose(rng, walk, move, position)
            p, q, r, live = _rates(proposal)
            if move == SCALED:
                spent = -math.log(live)
                for i in range(size):
                    tried[i] = max(stamina[i] - spent * contacts.earlier[i], 0.0) / r
                exposure = exposure_of(contacts, times, tried, felt)
            found = log_likelihood(
                contacts, p, q, at_risk, exposure, felt if move == SCALED else pressures
            )
            if found - height > needed:
                height = found
                _accept(walk, move, proposal, position)
                if move == SCALED:
                    for i in range(size):
                        durations[i], pressures[i] = tried[i], felt[i]


@compiled
def _move_without_durations(
    rng: np.random.Generator,
    contacts: Contacts,
    state: State,
    walk: Walk,
    at_risk: float,
    converts: int,
) -> None:
    exposure = cut_stretches(contacts, state.times, state.stretches)
    others = -converts
    for earlier in contacts.earlier:
        others += not earlier
    move: Any = np.int64(PERSUADERS)  # a literal would compile the functions below once more
    proposal, needed, height = state.position, 0.0, 0.0
    for step in range(TRIES[PERSUADERS] + 1):
        p, q, r, live = _rates(proposal)
        found = others * proposal[0] - p * at_risk + converts * proposal[1] - q * exposure
        found += log_silence(contacts, state.stretches, q, r, live)
        if step == 0:
            height = found
        elif found - height > needed:
            height = found
            _accept(walk, move, proposal, state.position)
        proposal, needed = _propose(rng, walk, move, state.position)


@compiled
def _rates(position: np.ndarray) -> tuple[float, float, float, float]:
    live = 1 / (1 + math.exp(-position[3]))
    return math.exp(position[0]), math.exp(position[1]), math.exp(position[2]), live


@compiled
def _propose(
    rng: np.random.Generator, walk: Walk, move: int, position: np.ndarray
) -> tuple[np.ndarray, float]:
    """A step of the random walk, and the gain in log-likelihood that it needs to be accepted."""
    proposal = position.copy()
    for column in range(4):
        normal = rng.standard_normal()
        for k in range(4):
            proposal[k] += walk.shapes[move, k, column] * normal
    needed = _log_prior(walk, position) - _log_prior(walk, proposal)
    return proposal, needed - rng.standard_exponential()


@compiled
def _accept(walk: Walk, move: int, proposal: np.ndarray, position: np.ndarray) -> None:
    walk.accepted[move] += 1
    for k in range(4):
        position[k] = proposal[k]


@compiled
def _log_prior(walk: Walk, position: np.ndarray) -> float:
    total = -2 * math.log(math.cosh(position[3] / 2))  # the share is uniform
    for k in range(3):
        total -= 0.5 * ((position[k] - walk.centres[k]) / walk.spreads[k]) ** 2
    return total
