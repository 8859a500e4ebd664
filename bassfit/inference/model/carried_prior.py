"""A prior carried from one network to another, so that the same sales are as likely on each.

Priors are learnt as if everyone heard from everyone. Local word of mouth must be stronger, or last
longer, to sell as much. So a few points in each component of the prior are moved to the rates at
which the other network's sales are most like their own, and the component follows them.
"""

import json
from collections.abc import Sequence
from dataclasses import replace
from functools import lru_cache
from itertools import product

import numpy as np

from bassfit.inference.model.network.shape import Shape
from bassfit.inference.model.priors.prior import Prior
from bassfit.inference.model.rises import log_shares, rises_of_draws

# The centre of a component, and the midpoints of a cube's edges around it, in units of its scale.
_POINTS = 1.3 * np.array([x for x in product((-1, 0, 1), repeat=3) if x.count(0) % 2])
_TERMS = np.column_stack([np.ones(len(_POINTS)), _POINTS])
_LENGTHS = np.geomspace(0.4, 2.5, 20)  # in units of 1 / (p + q): enough for a whole wave
_FAINT = 0.05  # sales below this share of the best so far hardly count
# Where sales say little of a rate, it stays as it was: to change it e-fold costs as much as this
# error in the log of all sales.
_STIFFNESS = 0.06
_ROUNDS, _NUDGE, _LONGEST_MOVE = 7, 1e-3, 0.8


def carried(prior: Prior, source: Shape, target: Shape, free: Sequence[int]) -> Prior:
    """Move `prior` from the network `source` to `target`. Of p, q and r, only the `free` move."""
    if not free or source.has_curve_of(target):
        return prior
    # As text, to be remembered: a portfolio or a backtest asks for the same one many times.
    components = [prior.to_dict(), source.to_dict(), target.to_dict(), list(free)]
    return _carried(json.dumps(components))


@lru_cache(32)
def _carried(text: str) -> Prior:
    stored, *shapes, free = json.loads(text)
    prior, (source, target) = Prior.from_dict(stored), map(Shape.from_dict, shapes)
    roots = prior.roots.copy()
    moves = _moves(prior, source, target, free)
    roots[:, :, :3] += moves[:, 1:].mT
    return replace(prior, centres=prior.centres + moves[:, 0], scales=roots @ roots.mT)


def _moves(prior: Prior, source: Shape, target: Shape, free: list[int]) -> np.ndarray:
    """The linear moves that best keep the points' sales: components x _TERMS x coordinates."""
    points = prior.centres[:, None] + _POINTS @ prior.roots[:, :, :3].mT
    pace = prior.parameters(points)[..., :2].sum(axis=-1, keepdims=True) + 1e-100

    def traits(shape: Shape, positions: np.ndarray) -> np.ndarray:
        rates = prior.parameters(positions)[..., :3] / pace
        return _traits(shape, rates.reshape(-1, 3)).reshape(*rates.shape[:-1], -1)

    axes = np.eye(points.shape[-1])[free]
    nudges = np.vstack([0 * axes[0], _NUDGE * axes])[:, None, None]
    wanted, moves = traits(source, points), np.zeros((len(points), _TERMS.shape[1], len(free)))
    stiffness = _STIFFNESS**2 * wanted[0].size
    for done in range(_ROUNDS):  # of Gauss and Newton's method
        found = traits(target, points + _TERMS @ moves @ axes + nudges)
        slopes = np.einsum("nt,fknm->ktfnm", _TERMS, found[1:] - found[0]) / _NUDGE
        slopes = slopes.reshape(len(moves), moves[0].size, -1)
        errors, so_far = (x.reshape(len(moves), -1, 1) for x in (wanted - found[0], moves))
        curvature = slopes @ slopes.mT + stiffness * np.eye(moves[0].size)
        step = np.linalg.solve(curvature, slopes @ errors - stiffness * so_far)
        longest = _LONGEST_MOVE * min(1, (_ROUNDS - done) / 4)  # ever shorter, so that it settles
        step *= longest / np.maximum(np.abs(step).max(axis=1, keepdims=True), longest)
        moves += step.reshape(moves.shape)
    return moves @ axes


def _traits(shape: Shape, rates: np.ndarray) -> np.ndarray:
    """The logs of the share that has adopted, and of the sales, in each step: draws x traits."""
    design, effects = np.zeros((len(_LENGTHS), 0, 3)), np.zeros((len(rates), 0))
    shares = np.exp(log_shares(rises_of_draws(shape, rates, effects, design, _LENGTHS)))
    sales = shares / _LENGTHS[:, None]
    floor = _FAINT * np.maximum.accumulate(sales)
    return np.log(np.vstack([shares.cumsum(axis=0), sales + floor]) + 1e-300).T
