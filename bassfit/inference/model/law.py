"""The law of what the curve misses: the level's future, and the chance of an end.

A path's trend is its own curve times a factor, whose log is

    mean(t) + z x (up(t) if z > 0, else down(t)) + z' x wide(t)     z and z' are normal, once a path
    + walk(t) x the draw's own random walk
    - the part of the curve's own rise or fall that is not believed

It levels off at a ceiling, and fades after a log-logistic time of the end. Time counts in multiples
of the product's age, so the same sales get much the same law in weeks as in quarters.

`xp` is NumPy or JAX: the law is learnt by differentiating these very functions.
"""

from types import ModuleType
from typing import Any, NamedTuple

import numpy as np

from bassfit.inference.model.level import Array

KNOTS = np.log([0.02, 0.08, 0.25, 0.7, 1.8, 4.5, 12, 40, 200])  # of time ahead over the age
HIGHEST = np.log(1e6)  # no trend passes this many times the best period so far

_YOUNGEST = 2  # periods; a younger product counts as this old
_LONGEST_WALK = 6.0  # up, in log sales: the tails of the drift's prior would go anywhere
_MOST_DAMPED = 4.0  # of the curve's fall in log sales; any more is believed
_FAINT = 0.002  # a product that has faded to this share has ended


class Law(NamedTuple):
    """Each array starts with an axis for the members of an ensemble, whose paths are pooled."""

    mean: Array  # these five have a value at each of KNOTS
    up: Array
    down: Array
    wide: Array  # for a source of launches unlike those that the law was learnt from
    walk: Array
    rise: Array  # the share of the curve's own rise that is believed
    fall: Array
    end: Array  # the median log of the time to the end, over the age
    end_spread: Array
    comeback: Array  # the log of a factor on the hazard at which a stopped product returns
    ceiling: Array  # the log of the highest trend, over the best period so far

    def to_dict(self) -> dict[str, Any]:
        return {name: values.tolist() for name, values in self._asdict().items()}

    @classmethod
    def from_dict(cls, stored: dict[str, Any]) -> "Law":
        return cls(**{name: np.array(values, float) for name, values in stored.items()})


_NONE, _ALL = np.zeros((1, len(KNOTS))), np.ones(1)
# The curve as it stands, under its own drift.
PLAIN = Law(
    _NONE, _NONE, _NONE, _NONE, _NONE + 1, _ALL, _ALL, 60 * _ALL, 0 * _ALL, 0 * _ALL, HIGHEST * _ALL
)


class Lasting(NamedTuple):
    """The innovations that a path draws once."""

    slope: Array  # standard normal
    source: Array  # standard normal
    end: Array  # standard logistic
    comeback: Array  # standard exponential


class PathLaw(NamedTuple):
    """The law with each path's lasting innovations put in. The last axis is the paths'."""

    shift: Array  # at each of KNOTS
    walk: Array  # at each of KNOTS
    rise: Array
    fall: Array
    end: Array  # the time to it, over the age
    comeback: Array  # the cumulative hazard at which it returns; 0 if it has not stopped
    ceiling: Array


class Steps(NamedTuple):
    """The future steps, as the law sees them. The first axis is the steps'."""

    weights: Array  # on each of KNOTS
    times: Array  # over the age
    returns: Array  # the cumulative hazard of a stopped product's return


def knot_weights(times: np.ndarray) -> np.ndarray:
    """Interpolate between the knots in log time, and hold level beyond them: times x KNOTS."""
    return np.column_stack([np.interp(np.log(times), KNOTS, row) for row in np.eye(len(KNOTS))])


def steps_at(middles: np.ndarray, age: int, returns: np.ndarray) -> Steps:
    """Describe steps whose middles lie so many periods after the end of a history of that age."""
    times = middles / max(age, _YOUNGEST)
    return Steps(knot_weights(times), times[:, None], returns[:, None])


def path_law(xp: ModuleType, law: Law, members: Array, lasting: Lasting, stopped: Array) -> PathLaw:
    """Draw each path's own law. `members` says which of the ensemble each follows."""
    own = Law(*(values[members].T for values in law))
    slope = lasting.slope * xp.where(lasting.slope > 0, own.up, own.down)
    return PathLaw(
        shift=own.mean + slope + lasting.source * own.wide,
        walk=own.walk,
        rise=own.rise,
        fall=own.fall,
        end=xp.exp(xp.clip(own.end + own.end_spread * lasting.end, -12.0, 25.0)),
        comeback=stopped * lasting.comeback * xp.exp(-own.comeback),
        ceiling=xp.exp(own.ceiling),
    )


def factors(
    xp: ModuleType,
    law: PathLaw,
    steps: Steps,
    curve: Array,
    now: Array,
    walk: Array,
    trickle: Array,
) -> Array:
    """What multiplies the curve: steps x paths.

    Args:
        curve, now: its sales per period in each step, and at the history's end. Both are above
            zero, and in units of the best period so far.
        walk: the change of each draw's log level since then.
        trickle: what a stopped product still sells, in the same units.
    """
    change = xp.log(curve / now)
    doubted = change - believed_change(xp, change, law.rise, law.fall)
    walked = xp.minimum(steps.weights @ law.walk * walk, _LONGEST_WALK)
    factor = xp.exp(xp.minimum(steps.weights @ law.shift + walked - doubted, 30.0))
    back = _faded(xp, xp.minimum(law.comeback / steps.returns, 10.0) ** 2)
    factor = factor * (back + (1 - back) * trickle / now)
    return factor / (1 + factor * curve / law.ceiling) * _faded(xp, steps.times / law.end)


def believed_change(xp: ModuleType, change: Array, rise: Array, fall: Array) -> Array:
    """The part of a change in the curve's log sales that the law keeps."""
    return xp.where(
        change > 0, rise * change, change - (1 - fall) * xp.maximum(change, -_MOST_DAMPED)
    )


def _faded(xp: ModuleType, ratio: Array) -> Array:
    """A smooth step from 1 to 0 as `ratio` passes 1."""
    return xp.maximum(1 / (1 + xp.minimum(ratio, 100.0) ** 3) - _FAINT, 0.0) / (1 - _FAINT)
