"""Columns such as price or advertising, which move p, q or the sales themselves."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from bassfit.errors import BassfitError
from bassfit.inference.model.saturation import BENDS, bent, bent_slopes
from bassfit.inference.model.spec import TARGETS
from bassfit.periods.calendar import labels, run_of
from bassfit.sales.series import Sales


@dataclass(frozen=True, eq=False)
class Driver:
    """One column. A rise of `step` from `base` multiplies its rates by exp(effect).

    The effect has a standard normal prior, so the step is a large but usual change: a typical
    campaign for a flag or a budget, and two standard deviations for something like a price.
    Between and beyond those two values the log effect is straight, unless the driver saturates.
    """

    name: str
    target: str
    known: np.ndarray  # from the first period of the sales on; NaN where the file has no value
    base: float
    step: float
    assumed: float  # for future periods without a value
    history: int  # how many of `known` lie within the sales
    columns: list[int]  # among a draw's effects: its own, then its bends if it saturates

    @property
    def saturates(self) -> bool:
        return len(self.columns) > 1

    @property
    def past(self) -> np.ndarray:
        return self.values(self.history)

    @property
    def is_flag(self) -> bool:
        return set(self.past) == {0, 1}

    def values(self, count: int) -> np.ndarray:
        """The value in each of the first `count` periods."""
        values = pd.Series(self.known).reindex(range(max(count, self.history)))
        if self.base:  # a price holds until it changes; a blank among campaigns is no campaign
            return values.ffill().bfill().to_numpy()[:count]
        blank = np.where(values.index < self.history, 0.0, self.assumed)
        return np.where(values.isna(), blank, values)[:count]

    def curves(self, values: np.ndarray) -> np.ndarray:
        """What multiplies each of its `columns` in the log effect: periods x columns."""
        straight = (values[:, None] - self.base) / self.step
        if not self.saturates:
            return straight
        unit, start, rise = self._bent_step()
        return np.hstack([straight, (bent(values / unit) - start) / rise - straight])

    def slopes(self, values: np.ndarray) -> np.ndarray:
        """The derivatives of `curves`."""
        straight = np.full((len(values), 1), 1 / self.step)
        if not self.saturates:
            return straight
        unit, _, rise = self._bent_step()
        return np.hstack([straight, bent_slopes(values / unit) / unit / rise - straight])

    def design(self, values: np.ndarray) -> np.ndarray:
        """Return the design matrix for these values: periods x columns x (p, q, sales)."""
        return self.curves(values)[..., None] * TARGETS[self.target]

    def log_effects(self, values: np.ndarray, effects: np.ndarray) -> np.ndarray:
        """Return the log effect of each value, periods x draws, given all the draws' `effects`."""
        return self.curves(values) @ effects[:, self.columns].T

    def assumption(self, periods: pd.Index, horizon: int) -> str | None:
        """What a forecast this long takes for granted, if anything."""
        end = self.history + horizon
        blank = pd.Series(self.known).reindex(range(self.history, end)).isna()
        if not blank.any():
            return None
        at = int(blank.idxmax())
        first = labels(run_of(periods, at, at + 1))[0]
        rule = "its last value" if self.base else "the median of its last five values"
        return (
            f'"{self.name}" has no value for {blank.sum()} of the future periods, the first being '
            f"{first}. It is taken as {rule}, {self.values(end)[at]:g}. To plan otherwise, add "
            "rows with its values and no sales."
        )

    def _bent_step(self) -> tuple[float, np.ndarray, np.ndarray]:
        """A usual level, the bent curves at `base`, and their rise over `step`."""
        unit = self.base or self.step
        start, end = bent(np.array([self.base, self.base + self.step]) / unit)
        return unit, start, end - start


def drivers_of(
    sales: Sales, targets: dict[str, str], saturation: bool = True
) -> tuple[Driver, ...]:
    """Each driver, scaled by its values within the sales alone."""
    found: list[Driver] = []
    free = len(targets)  # the next column for a bend
    for (name, target), column in zip(targets.items(), _columns(sales, targets), strict=True):
        known = sales.drivers[column].to_numpy(float)
        past = known[: len(sales)][~np.isnan(known[: len(sales)])]
        if not len(past):
            raise BassfitError(
                f'{sales.source}: the driver "{name}" has no value beside the sales, so its '
                "effect cannot be fitted. Fill it in, or leave it out."
            )
        if past.min() == 0 or set(past) == {1}:
            base, step = 0.0, past[past > 0].mean() if past.any() else 1.0
            assumed = np.median(np.nan_to_num(known[: len(sales)])[-5:])
        else:
            base, assumed = past.mean() or 1e-300, past[-1]
            step = max(2 * past.std(), 0.2 * abs(base))
        scale = float(base), float(step), float(assumed)
        driver = Driver(str(column), target, known, *scale, len(sales), [len(found)])
        # Only an amount can saturate: not a flag, a constant, or a temperature.
        if saturation and past.min() >= 0 and np.ptp(driver.past) and not driver.is_flag:
            driver = replace(driver, columns=[len(found), *range(free, free + BENDS)])
            free += BENDS
        found.append(driver)
    return tuple(found)


def _columns(sales: Sales, targets: dict[str, str]) -> list[str]:
    have = list(sales.drivers.columns)
    if all(name in have for name in targets):
        return list(targets)
    if len(have) == len(targets):  # named by number, or in another case, and read in this order
        return have
    raise BassfitError(
        f"{sales.source}: the sales were read without the drivers {list(targets)}. "
        "Read them with read_sales(..., drivers=[...])."
    )
