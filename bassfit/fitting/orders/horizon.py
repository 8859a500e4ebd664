"""How far to forecast, for an order and a target."""

from bassfit.periods.deadline import deadline_position
from bassfit.sales.series import Sales

USUAL_HORIZON = 12

_FAR = {"day": 112, "week": 52, "month": 48, "quarter": 24}  # as far as accuracy has been measured


def horizon_for(sales: Sales, order_ends: int, target: bool, deadline: object) -> int:
    """Far enough for the order and the deadline, and to say when a target will be reached."""
    by_deadline = 0 if deadline is None else deadline_position(deadline, sales.periods[-1:] + 1) + 1
    return max(order_ends, by_deadline, USUAL_HORIZON, _FAR.get(sales.frequency, 0) * target)
