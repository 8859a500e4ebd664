"""The periods in which a driver was turned up, judged from the table alone."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from bassfit.sales.series import Sales
from bassfit.wording import amount

_MOSTLY = 2 / 3  # a driver that is on more often than this is marked only where it is high


class Promoted(NamedTuple):
    """One driver's promotions."""

    driver: str
    label: str  # "campaign", "price below 10" or "ads above 400"
    usual: float  # its value without a promotion
    on: np.ndarray  # for each row of `Sales.drivers`, future ones included


def promoted_periods(sales: Sales) -> list[Promoted]:
    """For each driver that has any. Row 0 is the first period of the sales."""
    found = (_promoted(str(name), column, sales) for name, column in sales.drivers.items())
    return [one for one in found if one and one.on.any()]


def _promoted(name: str, column: pd.Series, sales: Sales) -> Promoted | None:
    column = column.reset_index(drop=True).reindex(range(max(len(column), len(sales))))
    past = column.iloc[: len(sales)].dropna()
    if past.empty or (past.nunique() == 1 and past.iloc[0] not in (0, 1)):
        return None
    campaigns = past.min() == 0 or past.nunique() == 1
    values = (column.fillna(0) if campaigns else column.ffill().bfill()).to_numpy(float)
    so_far = values[: len(sales)]
    if campaigns and (np.mean(so_far > 0) <= _MOSTLY or np.median(so_far) == so_far.max()):
        return Promoted(name, name, 0.0, values > 0) if so_far.min() == 0 else None
    # A price promotes by falling and a budget by rising: the sales' own jumps tell which this is.
    jumps = np.diff(np.log(np.where(sales.values > 0, sales.values, np.nan)))
    jumps -= np.nanmedian(jumps) if np.isfinite(jumps).any() else 0.0
    sign = 1 if campaigns or np.nansum(jumps * np.diff(so_far)) > 0 else -1
    usual = float(np.median(so_far))
    if not (sign * (so_far - usual) > 0).any():  # promoted more often than not
        usual = float(so_far.min() if sign > 0 else so_far.max())
    label = f"{name} {'above' if sign > 0 else 'below'} {amount(usual)}"
    return Promoted(name, label, usual, sign * (values - usual) > 0)
