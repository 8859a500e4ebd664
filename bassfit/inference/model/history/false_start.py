"""First periods that are not the launch: pre-orders, or a trial sale and then a long silence."""

import numpy as np

_MOST_EARLY = 3  # periods with sales before a launch
_JUMP = 5.0  # how many times larger the launch is, beyond the growth that follows it
_FEWEST_AT_LAUNCH = 20  # with counts, a smaller jump may be chance
_SILENCE = 3  # periods


def false_start(values: np.ndarray, counts: bool, fewest: int) -> int:
    """How many of the first periods came before the launch. At least `fewest` figures remain."""
    selling = np.flatnonzero(values > 0)
    for start in selling[1 : _MOST_EARLY + 1][::-1].tolist():
        before, after = values[:start], values[start:]
        if np.isnan(values[: start + 2]).any() or np.count_nonzero(~np.isnan(after)) < fewest:
            continue
        if _pre_orders(before, after, counts) or _trial(before, after):
            return start
    return 0


def _pre_orders(before: np.ndarray, after: np.ndarray, counts: bool) -> bool:
    growth = max(after[1] / after[0], 1.0)
    lasting = after[1] > _JUMP / 2 * before.max()  # or it was a spike
    return bool(
        after[0] > _JUMP * growth * before.sum()
        and lasting
        and (not counts or after[0] >= _FEWEST_AT_LAUNCH)
    )


def _trial(before: np.ndarray, after: np.ndarray) -> bool:
    """Tell a trial sale from a slow start.

    A slow seller's silences come again, and its later sales are no larger.
    """
    silence = len(before) - 1 - np.flatnonzero(before)[-1]
    first = np.nan_to_num(after[: 2 * silence])
    return bool(silence >= _SILENCE and np.mean(first > 0) > 0.7 and first.mean() > before.sum())
