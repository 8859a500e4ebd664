"""The density of a whole history: every exact adoption time, and how long each adopter swayed.

With x_j the contagious share of j's neighbours when j adopts, it is

    prod_j (p + q x_j) * exp(-p * time at risk - q * exposure)

where the exposure is the integral of that share over everyone's time at risk.
"""

import math

import numpy as np
from numba import njit

from bassfit.adoptions.sampling.contacts import Contacts

# These loops visit one person after another, which array code cannot do.
compiled = njit(error_model="numpy")


@compiled
def overlap(lag: float, duration: float) -> float:
    """How long a neighbour who adopts `lag` later is exposed to influence of this duration."""
    return min(max(lag, 0.0), duration)


@compiled
def reaches(lag: float, duration: float) -> bool:
    return (lag > 0) & (lag < duration)


@compiled
def exposure_of(
    contacts: Contacts, times: np.ndarray, durations: np.ndarray, pressures: np.ndarray
) -> float:
    """The total exposure. Each adopter's x_j is written to `pressures`."""
    total = 0.0
    for j in range(len(times)):
        pressure = 0.0
        for edge in range(contacts.in_starts[j], contacts.in_starts[j + 1]):
            i, share = contacts.in_sources[edge], contacts.in_shares[edge]
            total += share * overlap(times[j] - times[i], durations[i])
            pressure += share * reaches(times[j] - times[i], durations[i])
        pressures[j] = pressure
        total += contacts.unheeded[j] * overlap(contacts.span - times[j], durations[j])
    return total


@compiled
def time_at_risk(contacts: Contacts, times: np.ndarray) -> float:
    total = contacts.holdouts * contacts.span
    for time in times:
        total += time
    return total


@compiled
def log_likelihood(
    contacts: Contacts, p: float, q: float, at_risk: float, exposure: float, pressures: np.ndarray
) -> float:
    total, product = -p * at_risk - q * exposure, 1.0
    for j in range(len(pressures)):
        if not contacts.earlier[j]:
            product *= p + q * pressures[j]
            if not 1e-150 < product < 1e150:  # one logarithm serves many people
                total, product = total + math.log(product), 1.0
    return total + math.log(product)
