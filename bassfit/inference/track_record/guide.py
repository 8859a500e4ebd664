"""The guide: a small neural network, from a history's traits to what followed such launches.

It knows no curve, so it can learn from every launch at every age without fitting any. It is an
input of the law, and never a forecast itself.

`training/learn_defaults.py` trains it, with JAX as `xp`; a fit uses NumPy.
"""

from collections.abc import Mapping
from functools import cache
from importlib.resources import files
from typing import Any, NamedTuple

import numpy as np

from bassfit.inference.model.priors.defaults import FINER, LIKES
from bassfit.inference.track_record.traits import FLOOR

type Weights = Mapping[str, Any]  # each array starts with an axis for the ensemble's members

LEVELS = np.array([0.05, 0.1, 0.25, 0.5, 0.75, 0.9, 0.95])
MEDIAN = 3
HORIZONS = np.array([1, 2, 3, 4, 6, 8, 10, 12, 18, 24, 28, 36, 48, 52, 72, 112])  # periods
KNOTS = np.log([1, 2.5, 6, 14, 35, 90])  # of the log rate of sales, in log periods ahead
SPANS = np.diff(HORIZONS, prepend=0)
MIDDLES = np.log(HORIZONS - (SPANS - 1) / 2)

_BETWEEN_KNOTS = np.array([np.interp(MIDDLES, KNOTS, row) for row in np.eye(len(KNOTS))])
_AVERAGING = np.triu(SPANS[:, None] / HORIZONS)


class Outlook(NamedTuple):
    """A row for each history."""

    quantiles: Any  # LEVELS x HORIZONS of log(FLOOR + mean sales to come / mean sales so far)
    kinds: Any  # the log odds of each of KINDS; they mean something only if none was told
    hidden: Any  # its place in the last hidden layer, where near means alike


def outlook(xp: Any, weights: Weights, traits: Any, levels: Any, likes: Any) -> Outlook:
    def layer(inputs: Any, name: str, more: Any = 0.0) -> Any:
        return inputs @ weights[name] + weights[f"{name}_bias"][:, None] + more

    def smooth_ramp(x: Any) -> Any:
        return x * (1 + xp.tanh(x / 2)) / 2

    hidden = smooth_ramp(
        layer(smooth_ramp(layer(traits, "first", likes @ weights["likes"])), "second")
    )
    raw = layer(hidden, "last").mean(axis=0).reshape(len(traits), len(LEVELS), len(KNOTS))
    # Positive gaps on both sides of the median, so that quantiles never cross.
    gaps, median = xp.logaddexp(raw - 1, 0), raw[:, MEDIAN, None] + levels[:, None, None]
    below = xp.cumsum(gaps[:, MEDIAN - 1 :: -1], axis=1)[:, ::-1]
    logs = xp.concatenate([median - below, median, median + xp.cumsum(gaps[:, MEDIAN + 1 :], 1)], 1)
    rates = xp.exp(xp.minimum(logs @ _BETWEEN_KNOTS, 20.0))
    return Outlook(
        xp.log(rates @ _AVERAGING + FLOOR), layer(hidden, "kinds").mean(axis=0), hidden[0]
    )


def like_flags(like: str | None) -> np.ndarray:
    """A finer name sets its kind's flag too."""
    return np.array([name in (like, FINER.get(like or "")) for name in LIKES], float)


@cache
def shipped() -> Weights:
    return stored_weights("guide.npz")


def stored_weights(name: str) -> Weights:
    with files(__package__).joinpath(name).open("rb") as file, np.load(file) as stored:
        return {key: stored[key].astype(float) for key in stored.files}
