"""Integrating out the recovery times, given who persuaded whom.

An adopter stayed contagious at least until their last convert. After that they either recover, at
the rate r, or fail to persuade the neighbours still at risk, at the rate q times those neighbours'
shares. That sum steps down as neighbours adopt, so the integral is a sum over stretches of time.
"""

import math
from typing import NamedTuple

import numpy as np

from bassfit.adoptions.sampling.contacts import Contacts
from bassfit.adoptions.sampling.likelihood import compiled, reaches


class Stretches(NamedTuple):
    """Each adopter's time after their last convert. It is laid out like the outgoing edges."""

    proven: np.ndarray  # the time from their own adoption to their last convert's; 0 without one
    counts: np.ndarray  # adopter i's stretches begin at out_starts[i] + i, the latest first
    lengths: np.ndarray
    audiences: np.ndarray  # the shares of the neighbours still at risk


def empty_stretches(contacts: Contacts) -> Stretches:
    size = len(contacts.opens)
    room = size + len(contacts.out_targets)
    return Stretches(np.zeros(size), np.zeros(size, np.int64), np.zeros(room), np.zeros(room))


@compiled
def draw_persuaders(
    rng: np.random.Generator,
    contacts: Contacts,
    odds: float,
    times: np.ndarray,
    durations: np.ndarray,
    pressures: np.ndarray,
    proven: np.ndarray,
) -> int:
    """Draw each adoption's cause, with `odds` = p / q. Fills `proven`, and counts the converts."""
    for j in range(len(times)):
        proven[j] = 0.0
    converts = 0
    for j in range(len(times)):
        left = rng.random() * (odds + pressures[j])
        for edge in range(contacts.in_starts[j], contacts.in_starts[j + 1]):
            i = contacts.in_sources[edge]
            left -= contacts.in_shares[edge] * reaches(times[j] - times[i], durations[i])
            if left < 0:
                proven[i] = max(proven[i], times[j] - times[i])
                converts += 1
                break
    return converts


@compiled
def cut_stretches(contacts: Contacts, times: np.ndarray, stretches: Stretches) -> float:
    """Fill in the stretches, walking back from the end. Returns the exposure before them."""
    proven, counts, lengths, audiences = stretches
    ends = np.empty(len(times))
    exposure = 0.0
    for i in range(len(times)):
        counts[i], ends[i] = 0, contacts.span - times[i]
        audiences[contacts.out_starts[i] + i] = contacts.unheeded[i]
        exposure += contacts.unheeded[i] * proven[i]
    for j in np.argsort(times)[::-1]:
        for edge in range(contacts.in_starts[j], contacts.in_starts[j + 1]):
            i, share = contacts.in_sources[edge], contacts.in_shares[edge]
            lag = times[j] - times[i]
            exposure += share * min(max(lag, 0.0), proven[i])
            if lag > proven[i]:
                at = contacts.out_starts[i] + i + counts[i]
                lengths[at], audiences[at + 1] = ends[i] - lag, audiences[at] + share
                counts[i], ends[i] = counts[i] + 1, lag
    for i in range(len(times)):
        lengths[contacts.out_starts[i] + i + counts[i]] = ends[i] - proven[i]
        counts[i] += 1
    return exposure


@compiled
def _silence(q: float, r: float, length: float, audience: float, afterwards: float) -> float:
    """The chance of persuading nobody from a stretch's start on, given that from its end on."""
    if audience == 0:
        return 1.0  # nobody is left to persuade, now or later
    rate = r + q * audience
    lasting = math.exp(-rate * length)
    return r / rate * (1 - lasting) + lasting * afterwards


@compiled
def log_silence(contacts: Contacts, stretches: Stretches, q: float, r: float, live: float) -> float:
    """The log chance that nobody made a further convert.

    `live` is the share of the earlier adopters that was still contagious at the start.
    """
    total, product = 0.0, 1.0
    for i in range(len(stretches.proven)):
        first, chance = contacts.out_starts[i] + i, 1.0
        for at in range(first, first + stretches.counts[i]):
            chance = _silence(q, r, stretches.lengths[at], stretches.audiences[at], chance)
        if contacts.earlier[i]:
            chance = live * chance + (1 - live) * (stretches.proven[i] == 0)
        total -= r * stretches.proven[i]
        product *= chance
        if product < 1e-150:
            total, product = total + math.log(product), 1.0
    return total + math.log(product)


@compiled
def draw_durations(
    rng: np.random.Generator,
    contacts: Contacts,
    stretches: Stretches,
    q: float,
    r: float,
    live: float,
    durations: np.ndarray,
) -> None:
    """Draw each duration of influence exactly, by the same walk back as in `log_silence`."""
    for i in range(len(durations)):
        first, chance = contacts.out_starts[i] + i, 1.0
        further = rng.standard_exponential() / r
        for at in range(first, first + stretches.counts[i]):
            length, audience = stretches.lengths[at], stretches.audiences[at]
            if audience == 0:
                continue  # the exponential draw stands, as it has no memory
            chance = _silence(q, r, length, audience, chance)
            rate = r + q * audience
            ending = rng.random() * chance * rate / r
            within = -math.log1p(-ending) / rate if ending < 1 else math.inf
            further = within if within < length else length + further
        durations[i] = stretches.proven[i] + further
        unproven = contacts.earlier[i] and stretches.proven[i] == 0
        if unproven and rng.random() * (live * chance + 1 - live) < 1 - live:
            durations[i] = 0.0
