"""One drawn history, period by period: who was persuaded, and how many the model expected."""

import numpy as np

from bassfit.adoptions.sampling.contacts import Contacts
from bassfit.adoptions.sampling.sweep import State


def by_period(contacts: Contacts, state: State, edges: np.ndarray) -> np.ndarray:
    """Return by period the adoptions put down to neighbours, and all those expected."""
    p, q = np.exp(state.position[:2])
    times, pressures = state.times, state.pressures
    persuaded = q * pressures / (p + q * pressures)
    periods = np.maximum(np.searchsorted(edges, contacts.closes) - 1, 0)

    sources, recoveries = contacts.in_sources, times + state.durations
    heard_until = np.minimum(np.repeat(times, np.diff(contacts.in_starts)), recoveries[sources])
    exposure = _spent(edges, times[sources], heard_until, contacts.in_shares)
    exposure += _spent(edges, times, recoveries, contacts.unheeded)
    at_risk = _spent(edges, np.zeros(len(times)), times, np.ones(len(times)))
    at_risk += contacts.holdouts * np.diff(edges)
    return np.stack([np.bincount(periods, persuaded, len(edges) - 1), p * at_risk + q * exposure])


def _spent(
    edges: np.ndarray, begins: np.ndarray, ends: np.ndarray, weights: np.ndarray
) -> np.ndarray:
    """The weighted time that these spells spend in each period."""
    moments = np.concatenate([begins, np.maximum(begins, ends)])
    steps = np.concatenate([weights, -weights])
    places = np.searchsorted(edges, moments)
    slopes, offsets = (
        np.cumsum(np.bincount(places, values, len(edges) + 1))[:-1]
        for values in (steps, steps * moments)
    )
    return np.diff(slopes * edges - offsets)
