"""How far to forecast, for an order and a target."""

from bassfit.periods.deadline import deadline_position
from bassfit.periods.timescales import TIMESCALES
from bassfit.sales.series import Sales

USUAL_HORIZON = 12


def horizon_for(sales: Sales, order_ends: int, target: bool, deadline: object) -> int:
    """Choose a horizon that covers the order, the deadline and the date of reaching a target."""
    by_deadline = 0 if deadline is None else deadline_position(deadline, sales.periods[-1:] + 1) + 1
    is_dated = sales.frequency != "period"
    for_target = TIMESCALES[sales.frequency].far if target and is_dated else 0
    return max(order_ends, by_deadline, USUAL_HORIZON, for_target)
