"""A forecast's draws in a few numbers a period, from which to draw again on shared luck.

A Gaussian copula: each period keeps its own distribution, and its normal score is a regression on
the last score and on the sum of all earlier ones. That keeps the variance of every running sum of
the scores, which is what a total's range rests on.
"""

from typing import NamedTuple

import numpy as np
from scipy.special import ndtr, ndtri

_KNOTS = np.linspace(-3.0, 3.0, 41)  # normal scores
_RANKED = 1000  # draws are enough for three coefficients a period


class Sketch(NamedTuple):
    """A row for each period."""

    quantiles: np.ndarray  # at the knots
    links: np.ndarray  # weights on the last score, on the sum of the earlier ones, and on new luck
    whole: bool  # every draw was a whole number

    @property
    def medians(self) -> np.ndarray:
        return self.quantiles[:, len(_KNOTS) // 2]

    def paths(self, shocks: np.ndarray) -> np.ndarray:
        """Sales for standard normal `shocks`. Both are periods x draws, from the first on."""
        scores = np.empty_like(shocks)
        last = earlier = np.zeros(shocks.shape[1])
        for at, (on_last, on_earlier, on_shock) in enumerate(self.links[: len(shocks)].tolist()):
            scores[at] = last = on_last * last + on_earlier * earlier + on_shock * shocks[at]
            earlier = earlier + last
        # The knots are evenly spaced, so this is quicker than np.interp's search.
        places = np.clip((scores - _KNOTS[0]) / (_KNOTS[1] - _KNOTS[0]), 0, len(_KNOTS) - 1.000001)
        below = places.astype(np.intp)
        flat = below + len(_KNOTS) * np.arange(len(shocks))[:, None]
        low, high = self.quantiles.take(flat), self.quantiles.take(flat + 1)
        sales = low + (places - below) * (high - low)
        return np.round(sales) if self.whole else sales


def sketch_of(draws: np.ndarray) -> Sketch:
    """From draws x periods."""
    ordered = np.sort(draws.T)
    quantiles = ordered[:, (ndtr(_KNOTS) * len(draws)).astype(int)]
    scores = _normal_scores(np.ascontiguousarray(draws[:: max(len(draws) // _RANKED, 1)].T))
    before = np.vstack([np.zeros_like(scores[:1]), scores[:-1]])
    known = np.stack([before, np.cumsum(before, axis=0)], axis=1)
    # At first the two are the same, and a closed day leaves one of them at zero.
    products = known @ known.mT + 1e-6 * np.eye(2)
    weights = np.linalg.solve(products, known @ scores[..., None])
    left = scores - (weights.mT @ known)[:, 0]
    links = np.column_stack([weights[..., 0], left.std(axis=1)])
    return Sketch(quantiles, links, bool((ordered == np.round(ordered)).all()))


def _normal_scores(values: np.ndarray) -> np.ndarray:
    """Along each row. Ties share a score, and a row that never varies gets zeros."""
    count = values.shape[1]
    by_rank = np.append(0.0, np.cumsum(ndtri((np.arange(count) + 0.5) / count)))
    scores = np.zeros(values.shape)
    for row, own in zip(scores, values, strict=True):
        _, which, ties = np.unique(own, return_inverse=True, return_counts=True)
        if len(ties) > 1:
            ends = np.cumsum(ties)
            row[:] = ((by_rank[ends] - by_rank[ends - ties]) / ties)[which]
            row /= row.std()
    return scores
