"""The best spread of a budget over periods and drivers, by SciPy's SLSQP."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy.optimize import Bounds, brentq, minimize

# From amounts (periods x drivers) to what they bring, and its gradient.
type Gain = Callable[[np.ndarray], tuple[float, np.ndarray]]

MOST_AMOUNTS = 120  # SLSQP's work goes with the cube of their number
_OFFSET = 0.15  # keeps the slope of a square above zero, so that an amount can leave zero
_PROMISING = 0.85  # of the best gain so far: a start that is worse is not followed up
_ROUNDING = 1e-4  # of the mean amount: this close to a limit is on it


class Budget(NamedTuple):
    """The limits: `total` in all, and from `least` to `most` on each driver in each period."""

    total: float
    periods: int
    least: np.ndarray
    most: np.ndarray

    @property
    def block(self) -> int:
        """How many periods in a row get the same amounts."""
        return -(-self.periods // max(MOST_AMOUNTS // len(self.least), 1))

    def even(self) -> np.ndarray:
        """The same in each period and, as far as the limits allow, on each driver."""
        each = self.total / self.periods

        def excess(level: float) -> float:
            return np.clip(level, self.least, self.most).sum() - each

        level = each if excess(each) <= 0 else 0.0
        if excess(0.0) < 0 < excess(each):
            level = brentq(excess, 0.0, each, xtol=1e-14 * each)
        return np.tile(np.clip(level, self.least, self.most), (self.periods, 1))


def best_amounts(gain: Gain, budget: Budget, costs: np.ndarray) -> np.ndarray:
    """The amounts with the highest `gain`, less each period's spending times its entry in `costs`.

    Where returns do not diminish there are many local optima, so it sets out from several plans.
    """
    blocks = np.arange(budget.periods) // budget.block
    firsts, lengths = np.unique(blocks, return_index=True, return_counts=True)[1:]
    spare = budget.total - budget.periods * budget.least.sum()
    spans = np.minimum(budget.most - budget.least, spare / lengths[:, None])
    if spare <= 1e-9 * budget.total or not spans.any():
        return np.tile(budget.least, (budget.periods, 1))

    # A plan is what each block gets on each driver, above its least, in units of their mean.
    even = ((budget.even()[firsts] - budget.least) * lengths[:, None]).ravel()
    unit = even.mean()
    even, tops, total = even / unit, (spans * lengths[:, None]).ravel() / unit, spare / unit
    per_period = unit / lengths[:, None]

    def amounts(plan: np.ndarray) -> np.ndarray:
        return budget.least + (plan.reshape(spans.shape) * per_period)[blocks]

    def worth(plan: np.ndarray) -> tuple[float, np.ndarray]:
        value, gradient = gain(spent := amounts(plan))
        gradient = np.add.reduceat(gradient - costs[:, None], firsts) * per_period
        return value - costs @ spent.sum(axis=1), gradient.ravel()

    slopes, in_turn = worth(even)[1], np.arange(len(even))
    orders = (np.argsort(-slopes, kind="stable"), in_turn, in_turn[::-1])
    scale = 2 * (np.abs(slopes).mean() + costs.mean() * unit)
    best = np.zeros_like(even)
    bare = highest = worth(best)[0]
    for at, start in enumerate([even, *(_filled(order, tops, total) for order in orders)]):
        if scale > 0 and (not at or worth(start)[0] - bare > _PROMISING * (highest - bare)):
            for plan in (start, _climbed(worth, start, tops, total, scale)):
                if (value := worth(plan)[0]) > highest:
                    best, highest = plan, value
    # Rounding must leave an amount on its limit, and the total within the budget.
    spent = np.where(amounts(best) > budget.most * (1 - 1e-12), budget.most, amounts(best))
    return spent if spent.sum() <= budget.total else _trimmed(spent, budget)


def _filled(order: np.ndarray, tops: np.ndarray, total: float) -> np.ndarray:
    """The plan that spends all it may in `order`, until the budget is gone."""
    plan, own = np.zeros(len(order)), tops[order]
    plan[order] = np.clip(total - np.cumsum(own) + own, 0, own)
    return np.where(plan < _ROUNDING * tops, 0, plan)


def _climbed(
    worth: Gain, start: np.ndarray, tops: np.ndarray, total: float, scale: float
) -> np.ndarray:
    """A local optimum of `worth`, with amounts from 0 to `tops` that add up to at most `total`.

    It works on their square roots, in which diminishing returns curve about alike everywhere.
    """
    level = worth(start)[0]

    def squared(roots: np.ndarray) -> np.ndarray:
        return np.maximum(roots**2 - _OFFSET**2, 0)

    def loss(roots: np.ndarray) -> tuple[float, np.ndarray]:
        value, gradient = worth(squared(roots))
        return (level - value) / scale, -2 * roots * gradient / scale

    result = minimize(
        loss,
        np.sqrt(start + _OFFSET**2),
        jac=True,
        method="SLSQP",
        bounds=Bounds(_OFFSET, np.sqrt(tops + _OFFSET**2)),
        constraints={
            "type": "ineq",
            "fun": lambda x: total - squared(x).sum(),
            "jac": lambda x: -2 * x,
        },
        options={"ftol": 1e-7 * len(start), "maxiter": 100},
    )
    plan = squared(np.nan_to_num(result.x))
    plan = np.where(plan < _ROUNDING, 0, np.where(plan > tops - _ROUNDING, tops, plan))
    # SLSQP meets the budget only to within its tolerance: the amounts off their limits make it up.
    over, free = plan.sum() - total, plan < tops
    if over > -_ROUNDING * total and plan[free].sum() > abs(over):
        plan[free] = np.minimum(plan[free] * (1 - over / plan[free].sum()), tops[free])
    return plan * total / max(plan.sum(), total)


def _trimmed(spent: np.ndarray, budget: Budget) -> np.ndarray:
    """Remove from `spent` the last digits by which it is over the budget."""
    free = (spent > budget.least) & (spent < budget.most)
    return np.where(free, spent * (1 - 1e-12), spent)
