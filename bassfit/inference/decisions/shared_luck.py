"""How much of their luck series share, from how their sales have moved together."""

from typing import NamedTuple

import numpy as np

WINDOW = 36  # the latest periods that are looked at

_LEAST = 0.3
_PULL = 3.0


class Shares(NamedTuple):
    """Parts of the variance of each series' luck. The rest is its own."""

    by_all: float
    by_group: np.ndarray  # on top of that, with the others in its group


def shares_of(histories: np.ndarray, groups: np.ndarray) -> Shares:
    """`histories` is series x periods, with NaN for no figure. `groups` numbers them from 0."""
    surprises = _surprises(histories)
    sums = np.zeros((3, groups.max() + 1, surprises.shape[1]))
    seen = ~np.isnan(surprises)
    for total, values in zip(sums, (seen, surprises, surprises**2), strict=True):
        np.add.at(total, groups, np.where(seen, values, 0.0))
    within, everyone = _pairs(*sums), _pairs(*sums.sum(axis=1))
    between = everyone - within.sum(axis=1) if len(within[0]) > 1 else everyone
    by_all = float(_share(*between))
    return Shares(by_all, np.maximum(_share(*within) - by_all, 0.0))


def _surprises(histories: np.ndarray) -> np.ndarray:
    with np.errstate(all="ignore"):
        growth = np.diff(np.log(histories + 0.1 * np.nanmean(histories, 1, keepdims=True)))
        growth = np.diff(growth)
        seen = np.isfinite(growth)
        size = np.sqrt(np.where(seen, growth**2, 0).sum(1) / seen.sum(1))
        return growth / size[:, None]


def _pairs(count: np.ndarray, total: np.ndarray, squares: np.ndarray) -> np.ndarray:
    """For each period: the sum over pairs of their products, and how many pairs there are."""
    return np.array([total**2 - squares, count**2 - count])


def _share(products: np.ndarray, pairs: np.ndarray) -> np.ndarray:
    periods = (pairs > 0).sum(axis=-1)
    seen = products.sum(axis=-1) / np.maximum(pairs.sum(axis=-1), 1)
    return _LEAST + (1 - _LEAST) * np.clip(seen, 0, 1) * periods / (periods + _PULL)
