"""Moving each adoption within its period, which lets influence chain inside a period."""

import math

import numpy as np

from bassfit.adoptions.sampling.contacts import Contacts
from bassfit.adoptions.sampling.likelihood import compiled, overlap, reaches


@compiled
def move_times(
    rng: np.random.Generator,
    contacts: Contacts,
    p: float,
    q: float,
    r: float,
    times: np.ndarray,
    durations: np.ndarray,
    pressures: np.ndarray,
) -> None:
    """One Metropolis step for each adopter's time, and half the time for their duration too."""
    for j in range(len(times)):
        if contacts.earlier[j]:
            continue
        old, lasted = times[j], durations[j]
        new = contacts.closes[j] - rng.random() * (contacts.closes[j] - contacts.opens[j])
        lasts = rng.standard_exponential() / r if rng.random() < 0.5 else lasted

        pressure = 0.0
        exposure = contacts.unheeded[j] * (
            overlap(contacts.span - new, lasts) - overlap(contacts.span - old, lasted)
        )
        for edge in range(contacts.in_starts[j], contacts.in_starts[j + 1]):
            i, share = contacts.in_sources[edge], contacts.in_shares[edge]
            pressure += share * reaches(new - times[i], durations[i])
            exposure += share * (
                overlap(new - times[i], durations[i]) - overlap(old - times[i], durations[i])
            )

        gain = math.log((p + q * pressure) / (p + q * pressures[j])) - p * (new - old)
        outgoing = range(contacts.out_starts[j], contacts.out_starts[j + 1])
        for edge in outgoing:
            k, share = contacts.out_targets[edge], contacts.out_shares[edge]
            exposure += share * (overlap(times[k] - new, lasts) - overlap(times[k] - old, lasted))
            change = int(reaches(times[k] - new, lasts)) - int(reaches(times[k] - old, lasted))
            if change:
                after = max(pressures[k] + change * share, 0.0)
                gain += math.log((p + q * after) / (p + q * pressures[k]))

        if gain - q * exposure > -rng.standard_exponential():
            for edge in outgoing:
                k, share = contacts.out_targets[edge], contacts.out_shares[edge]
                change = int(reaches(times[k] - new, lasts)) - int(reaches(times[k] - old, lasted))
                pressures[k] = max(pressures[k] + change * share, 0.0)
            times[j], durations[j], pressures[j] = new, lasts, pressure
