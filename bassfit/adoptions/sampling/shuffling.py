"""Whether adoption follows the links at all, by dealing the same times out to other people.

The model holds p constant, so it reads any rise in adoption, from advertising or a falling price,
as word of mouth. A shuffle keeps that rise and breaks only the tie to the graph.
"""

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from bassfit.adoptions.sampling.contacts import Observed
from bassfit.adoptions.sampling.posterior import Shuffled
from bassfit.progress import progress

_SHUFFLES, _FEWER_SHUFFLES, _LARGE = 999, 199, 200_000  # the last counts people and edges
_SMALLEST_GROUP = 10  # smaller parts of the graph are shuffled together
_FADINGS = (0.0, 4.0, 16.0, 64.0)  # recovery rates to look for, per whole time observed
_MOST_MOMENTS = 128  # finer times are rounded up to this many
_ROUNDING = 1e-5  # the shares have single precision


def shuffle_test(observed: Observed, seed: int) -> Shuffled:
    """A permutation test on the largest of a few log-rank scores, each standardised."""
    rng = np.random.default_rng([seed, 1])
    closes = observed.closes
    if len(np.unique(closes)) > _MOST_MOMENTS:
        closes = np.ceil(closes / observed.span * _MOST_MOMENTS) / _MOST_MOMENTS * observed.span
    moments, ranks = np.unique(closes, return_inverse=True)
    table = _edge_scores(moments / observed.span, np.bincount(ranks))
    shares = observed.shares.astype(float)

    def scores(ranks: np.ndarray) -> np.ndarray:
        pairs = ranks.take(observed.sources) * len(moments) + ranks.take(observed.targets)
        return np.einsum("fk,k->f", table, np.bincount(pairs, shares, table.shape[1]))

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


def _edge_scores(moments: np.ndarray, counts: np.ndarray) -> np.ndarray:
    """By fading, and by the moments at which an edge's source and target adopt, flattened:

    the influence that the target felt on adopting, less what it would by the common hazard.
    """
    adopting = np.isfinite(moments) & (moments > 0)
    hazards = adopting * counts / np.cumsum(counts[::-1])[::-1]
    clock = np.minimum(moments, 1)
    lags = np.abs(clock - clock[:, None])
    # Within one period, either of the two may have been first.
    later = np.triu(np.ones_like(lags)) - np.eye(len(lags)) / 2
    felt = later * np.exp(-np.multiply.outer(_FADINGS, lags))
    return (felt * adopting - np.cumsum(felt * hazards, axis=-1)).reshape(len(_FADINGS), -1)


def _groups(observed: Observed) -> np.ndarray:
    """Find the graph's connected components.

    Parts with no link between them, such as villages, may differ for reasons of their own.
    """
    size = len(observed.closes)
    links = coo_array((observed.shares, (observed.sources, observed.targets)), (size, size))
    parts = connected_components(links, directed=False)[1]
    return np.where(np.bincount(parts)[parts] >= _SMALLEST_GROUP, parts, -1)
