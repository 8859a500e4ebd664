"""How far to forecast, for an order and a target."""

from bassfit.periods.deadline import deadline_position
from bassfit.sales.series import Sales

USUAL_HORIZON = 12


def horizon_for(sales: Sales, periods: int | None, lead_time: int | None, deadline: object) -> int:
    """Far enough for the order and for the deadline."""
    ahead = sales.periods[-1:] + 1
    by_deadline = 0 if deadline is None else deadline_position(deadline, ahead) + 1
    return max((lead_time or 0) + (periods or 0), by_deadline, USUAL_HORIZON)
