"""Whether adoption follows the links at all, by dealing the same times out to other people.

The model holds p constant, so it reads any rise in adoption, from advertising or a falling price,
as word of mouth. A shuffle keeps that rise and breaks only the tie to the graph.
"""

from typing import NamedTuple

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from bassfit.inference.adoptions.contacts import Observed
from bassfit.progress import progress

_SHUFFLES, _FEWER_SHUFFLES, _LARGE = 999, 199, 200_000  # the last counts people and edges
_SMALLEST_GROUP = 10  # smaller parts of the graph are shuffled together
_FADINGS = (0.0, 4.0, 16.0, 64.0)  # recovery rates to look for, per whole time observed
_ROUNDING = 1e-5  # the shares have single precision


class Shuffled(NamedTuple):
    p_value: float
    groups: int


def shuffle_test(observed: Observed, seed: int) -> Shuffled:
    """A permutation test on the largest of a few log-rank scores, each standardised."""
    rng = np.random.default_rng([seed, 1])
    moments, ranks = np.unique(observed.closes, return_inverse=True)
    fadings = np.array(_FADINGS) / observed.span
    clock = np.minimum(moments, observed.span)
    adopting = np.isfinite(moments) & (moments > 0)
    counts = np.bincount(ranks)
    hazards = adopting * counts / np.cumsum(counts[::-1])[::-1]
    # Influence fades as exp(-fading * lag), which splits into a factor for each end of an edge.
    faded = np.exp(-np.outer(clock, fadings))
    ahead = np.cumsum((hazards[:, None] * faded)[::-1], axis=0)[::-1]
    contagious = np.isfinite(moments)

    def scores(ranks: np.ndarray) -> np.ndarray:
        """Adoptions less those expected, weighted by the influence felt."""
        first, second = ranks[observed.sources], ranks[observed.targets]
        live = contagious[first] & (first <= second)
        first, second = first[live], second[live]
        weights = observed.shares[live] * np.where(first == second, 0.5, 1)
        own = (adopting - hazards)[second, None] * faded[second]
        between = ahead[first] - ahead[second]
        return weights @ ((own - between) / faded[first])

    groups = _groups(observed)
    members = np.argsort(groups, kind="stable")
    dealt, found = ranks.copy(), [scores(ranks)]
    count = _SHUFFLES if len(ranks) + len(observed.sources) < _LARGE else _FEWER_SHUFFLES
    with progress("Testing for a peer effect", count) as advance:
        for _ in range(count):
            dealt[members] = ranks[np.argsort(groups + rng.random(len(groups)))]
            found.append(scores(dealt))
            advance()
    spread = np.std(found, axis=0)
    best = ((found - np.mean(found, axis=0)) / (spread + _ROUNDING)).max(axis=1)
    p_value = np.mean(best >= best[0] - _ROUNDING) if spread.max() > _ROUNDING else np.nan
    return Shuffled(float(p_value), len(np.unique(groups)))


def _groups(observed: Observed) -> np.ndarray:
    """Parts with no link between them, such as villages, may differ for reasons of their own."""
    size = len(observed.closes)
    links = coo_array((observed.shares, (observed.sources, observed.targets)), (size, size))
    parts = connected_components(links, directed=False)[1]
    return np.where(np.bincount(parts)[parts] >= _SMALLEST_GROUP, parts, -1)
