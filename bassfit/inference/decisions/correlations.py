"""The correlation of series' innovations, from how their sales have moved together.

In the first period ahead they share what they have shared of sudden jumps. Further ahead, errors in
the trend take over. Those are shared far more, because series that have been on a like course are
misjudged alike. benchmarks/totals.py measures the result.
"""

from typing import NamedTuple

import numpy as np

WINDOW = 36  # the latest periods that are looked at

_LAG = 3  # periods, over which a change counts as a trend
_USUAL = (0.1, 0.2)  # correlations of jumps and of trends, among real launches of one source
_PULL = 20.0  # how many products of two series' changes those count for
_LEAST, _PER_TREND, _MOST = 0.1, 1.5, 0.95  # from the trends' correlation to the far one
_HALFWAY = 1.0  # periods after the first, in the rise from the near correlation to the far one


class Correlation(NamedTuple):
    """The correlation between two series' innovations in a period."""

    near: float
    far: float

    def by_period(self, count: int) -> np.ndarray:
        ahead = np.arange(count)
        return self.near + (self.far - self.near) * ahead / (ahead + _HALFWAY)


def correlations_of(
    histories: np.ndarray, groups: np.ndarray
) -> tuple[Correlation, list[Correlation]]:
    """Estimate the correlation between groups, and within each group, where it is no less.

    `histories` is series x periods, with NaN for no figure. `groups` numbers them from 0.
    """
    figures = np.maximum((~np.isnan(histories)).sum(axis=1, keepdims=True), 1)
    typical = np.nansum(histories, axis=1, keepdims=True) / figures
    logs = np.log(histories / np.where(typical > 0, typical, np.nan) + 0.1)  # so that zeros count
    near = _correlations(np.diff(logs, 2), groups, _USUAL[0])
    trends = _correlations(logs[:, _LAG:] - logs[:, :-_LAG], groups, _USUAL[1])
    far = np.maximum(np.minimum(_LEAST + _PER_TREND * trends, _MOST), near)
    between, *within = map(Correlation, near.tolist(), far.tolist())
    return between, within


def _correlations(changes: np.ndarray, groups: np.ndarray, usual: float) -> np.ndarray:
    """The mean product of two series' scaled changes: between groups, and then within each.

    A sum over pairs is a squared sum less a sum of squares, so this takes linear time.
    """
    seen, changes = ~np.isnan(changes), np.nan_to_num(changes)
    sizes = np.sqrt((changes**2).sum(axis=1) / np.maximum(seen.sum(axis=1), 1))[:, None]
    seen &= sizes > 1e-9
    scaled = np.divide(changes, sizes, out=np.zeros_like(changes), where=seen)

    def over_pairs(values: np.ndarray) -> np.ndarray:
        sums = np.zeros((groups.max() + 1, values.shape[1]))
        np.add.at(sums, groups, values)
        squared = (sums**2).sum(axis=1)
        within = squared - np.bincount(groups, (values**2).sum(axis=1))
        between = (sums.sum(axis=0) ** 2).sum() - squared.sum() if len(sums) > 1 else within[0]
        return np.append(between, within) / 2

    found = (over_pairs(scaled) + _PULL * usual) / (over_pairs(seen * 1.0) + _PULL)
    return np.maximum(found, found[0]).clip(0, 1)
