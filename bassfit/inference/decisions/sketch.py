"""A forecast's draws in a few numbers a period, from which to draw again on shared shocks.

A Gaussian copula: each period keeps its own distribution, and its normal score is a regression on
the last score and on the sum of all earlier ones. That keeps the variance of every running sum of
the scores, which is what a total's range rests on.
"""

from functools import cache
from typing import NamedTuple

import numpy as np
from scipy.special import ndtr, ndtri

from bassfit.results.quantiles import points_of

_END, _KNOTS_PER_UNIT = 3, 7
_KNOTS = np.linspace(-_END, _END, 2 * _END * _KNOTS_PER_UNIT + 1)  # normal scores
_HIGH = int(np.searchsorted(_KNOTS, 1.28))  # the knot at 90%
_RANKED = 1000  # draws are enough for three coefficients a period


class Sketch(NamedTuple):
    """A row for each period."""

    quantiles: np.ndarray  # at the knots
    links: np.ndarray  # weights on the last score, the sum of the earlier ones, and the innovation
    points: np.ndarray  # as `points_of` gives them
    whole: bool  # the draws were whole numbers

    @property
    def medians(self) -> np.ndarray:
        return self.quantiles[:, len(_KNOTS) // 2]

    @property
    def upsides(self) -> np.ndarray:
        """How far the mean lies above the point, within the 80% range. Never 0 if any may sell."""
        means = np.average(self.quantiles, axis=1, weights=np.exp(-(_KNOTS**2) / 2))
        return np.maximum(np.minimum(means, self.quantiles[:, _HIGH]) - self.points, 1e-3 * means)

    def paths(self, shocks: np.ndarray) -> np.ndarray:
        """Simulate sales from standard normal `shocks`. Both are periods x draws."""
        sales, rises = (
            np.empty(shocks.shape),
            np.diff(self.quantiles, append=self.quantiles[:, -1:]),
        )
        last = earlier = np.zeros(shocks.shape[1])
        for at, (on_last, on_earlier, on_shock) in enumerate(self.links[: len(shocks)].tolist()):
            last = on_last * last + on_earlier * earlier + on_shock * shocks[at]
            earlier = earlier + last
            # The knots are evenly spaced, so this is quicker than np.interp's search.
            places = (np.minimum(np.maximum(last, -_END), _END) + _END) * _KNOTS_PER_UNIT
            below = places.astype(np.intp)
            sales[at] = self.quantiles[at].take(below) + (places - below) * rises[at].take(below)
        return np.rint(sales, out=sales) if self.whole else sales


def sketch_of(draws: np.ndarray) -> Sketch:
    """Fit the copula to draws x periods."""
    ranks = (ndtr(_KNOTS) * len(draws)).astype(int)
    quantiles = np.array([np.sort(period)[ranks] for period in draws.T])
    scores = _normal_scores(np.ascontiguousarray(draws[:: max(len(draws) // _RANKED, 1)].T))
    before = np.vstack([np.zeros_like(scores[:1]), scores[:-1]])
    known = np.stack([before, np.cumsum(before, axis=0)], axis=1)
    # At first the two are the same, and a closed day leaves one of them at zero.
    products = known @ known.mT + 1e-6 * np.eye(2)
    weights = np.linalg.solve(products, known @ scores[..., None])
    left = scores - (weights.mT @ known)[:, 0]
    links = np.column_stack([weights[..., 0], left.std(axis=1)])
    return Sketch(quantiles, links, points_of(draws), not (quantiles % 1).any())


def _normal_scores(values: np.ndarray) -> np.ndarray:
    """Convert each row to normal scores. Ties share one, and a row that never varies gets zeros."""
    order = np.argsort(values)
    ordered = np.take_along_axis(values, order, axis=1)
    fresh = np.diff(ordered, prepend=-np.inf) > 0
    runs = np.cumsum(fresh) - 1
    by_rank = np.tile(_scores_by_rank(values.shape[1]), len(values))
    shared = (np.bincount(runs, by_rank) / np.bincount(runs))[runs].reshape(values.shape)
    sizes = np.where(fresh[:, 1:].any(axis=1), shared.std(axis=1), np.inf)
    scores = np.empty_like(shared)
    np.put_along_axis(scores, order, shared / sizes[:, None], axis=1)
    return scores


@cache
def _scores_by_rank(count: int) -> np.ndarray:
    return ndtri((np.arange(count) + 0.5) / count)
