"""Diminishing returns: a driver's log effect follows a blend of five fixed curves.

They run from a straight line to one that is soon flat, and a fitted score chooses among them. The
log effect is then linear in a few more effects, the *bends*, so the equations need know nothing of
it. Along the middle three, a rate is multiplied by (1 + k x) to some power: that holds an effect in
proportion to spending, and comes close to one in proportion to its square root.
"""

from types import ModuleType
from typing import Any

import numpy as np

# Of the curves that bend: log(1 + k x) three times, and then k x / (1 + k x).
_STEEPNESS = np.array([2.0, 15.0, 150.0, 30.0])
_LEVELS_OFF = np.array([False, False, False, True])
_SCORES = np.array([-2.0, -1.0, 0.0, 1.0, 2.0])  # at which each of the five counts most
_SHARPNESS = 2.0

BENDS = len(_STEEPNESS)


def bent(x: np.ndarray) -> np.ndarray:
    """The curves at `x`, which is about 1 at a usual level: ... x BENDS. They are odd in `x`."""
    scaled = np.abs(x)[..., None] * _STEEPNESS
    return np.sign(x)[..., None] * np.where(_LEVELS_OFF, scaled / (1 + scaled), np.log1p(scaled))


def bent_slopes(x: np.ndarray) -> np.ndarray:
    return _STEEPNESS / (1 + np.abs(x)[..., None] * _STEEPNESS) ** (1 + _LEVELS_OFF)


def bends_of(xp: ModuleType, effects: Any, scores: Any) -> Any:
    """Each bent curve's part of `effects`: ... x BENDS. `xp` is NumPy or PyTensor."""
    distances = xp.clip(scores, -6.0, 6.0)[..., None] - _SCORES
    weights = xp.exp(-_SHARPNESS * distances**2)
    return (effects / weights.sum(axis=-1))[..., None] * weights[..., 1:]
