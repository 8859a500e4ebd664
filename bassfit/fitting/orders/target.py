"""The chance of selling a given amount by a date, and when that will be."""

from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from bassfit.errors import BassfitError
from bassfit.inference.decisions.orders import checked_target
from bassfit.periods.calendar import frequency_of, labels
from bassfit.periods.deadline import deadline_position
from bassfit.periods.timescales import TIMESCALES
from bassfit.results.interval import Interval, interval_frame
from bassfit.results.report import Picture, Section, Tile
from bassfit.results.result import Result
from bassfit.wording import amount, counted, percent, quoted, units

if TYPE_CHECKING:
    from matplotlib.axes import Axes


class Target(Result):
    """A sales target, as `Forecast.target` returns it.

    Attributes:
        chance: of reaching it by the end of the period `by`.
        by: that period's label.
        when: the period by whose end it is as likely as not to be reached. None stands for some
            time after the forecast ends, or never.
        when_range: its 80% range.
        reached: whether the sales so far are enough already. Then `when` is when they were.
    """

    _NAME = "target"

    def __init__(
        self, running: np.ndarray, periods: pd.Index, sold: pd.Series, target: float, by: object,
        period_name: str,
    ) -> None:  # fmt: skip
        """Take the running totals of each draw, and of the history: none if it does not count."""
        self._target, self._periods = checked_target(target), periods
        self._sold, self._period_name = float(sold.iloc[-1]) if len(sold) else 0.0, period_name
        self._from_now = sold.empty
        self._chances = np.mean(running >= self._target, axis=0)
        names = labels(periods)
        place = len(periods) - 1 if by is None else deadline_position(by, periods)
        if place < 0:
            raise BassfitError(
                f"{quoted(by)} is before the forecast, which starts in {names[0]}. "
                "Give a later date."
            )
        if place >= len(periods):
            raise BassfitError(
                f"{quoted(by)} is after the forecast, which ends in {names[-1]}. Forecast with a "
                f"horizon of {place + 1:,}."
            )
        self.by, self.chance = names[place], float(self._chances[place])
        self._by_then = Interval.of(running[:, place])
        self.reached = self._sold >= self._target
        if self.reached:
            names = labels(sold.index[sold >= self._target][:1])
        low, self.when, high = (
            [*names, None][at] for at in np.searchsorted(self._chances, (0.1, 0.5, 0.9))
        )
        self.when_range = (low, high)

    def summary(self) -> pd.DataFrame:
        """Set the likely sales beside the target.

        Returns:
            Medians and 80% ranges of what has `sold` by the deadline, and of its `surplus` over
            the target, which is negative for a shortfall.
        """
        surplus = self._by_then.map(lambda sold: sold - self._target)
        return interval_frame({"sold": self._by_then, "surplus": surplus}, "quantity")

    def to_dict(self) -> dict[str, Any]:
        """Convert to plain data.

        Returns:
            The target and the attributes.
        """
        names = ("chance", "by", "when", "when_range", "reached")
        return {"target": self._target} | {name: getattr(self, name) for name in names}

    def to_frame(self) -> pd.DataFrame:
        """List the chance period by period.

        Returns:
            A row for each period, with the chance of having reached the target by its end.
        """
        return pd.DataFrame({"period": labels(self._periods), "chance": self._chances})

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """Draw the chance of having reached the target, period by period.

        Args:
            ax: where to draw; by default a new figure.

        Returns:
            The axes.
        """
        from bassfit.plots.orders import plot_chances

        return plot_chances(self._periods, self._chances, f"Chance of {self._goal}", ax)

    @property
    def _goal(self) -> str:
        return f"{units(self._target)} {'more' if self._from_now else 'in all'}"

    def _tables(self) -> dict[str, pd.DataFrame]:
        return {"target.csv": self.to_frame()}

    def _facts(self) -> dict[str, Any]:
        return self.to_dict()

    def _tiles(self) -> list[Tile]:
        chance = "Reached" if self.reached else percent(self.chance).capitalize()
        return [Tile(f"Chance of {self._goal}", chance, [f"by the end of {self._named(self.by)}"])]

    def _section(self) -> Section:
        title = f"Selling {self._goal}"
        if self.reached:
            said = (
                f"Sales had passed {self._goal} by the end of {self._named(self.when)}, and stand "
                f"at {amount(self._sold)}. To ask about further sales, count the target from now."
            )
            return Section(title, [said])
        so_far = f", counting the {amount(self._sold)} so far," if self._sold else ""
        chance = (
            f"The chance of selling {self._goal}{so_far} by the end of {self._named(self.by)} is "
            f"{percent(self.chance)}."
        )
        figure = Picture(
            "The chance of having reached the target, by the end of each period.", self.plot
        )
        return Section(title, [chance, self._timing()], figures=[figure])

    def _timing(self) -> str:
        (low, high), last = self.when_range, self._named(labels(self._periods[-1:])[0])
        if self.when is None:
            span = counted(len(self._periods), self._period_name)
            chance = percent(self._chances[-1])
            return f"Most likely it is not reached in the {span} to {last}: the chance is {chance}."
        ends = f"{low} to {high}" if high else f"{low} to later than {last}, or never"
        doubt = f" (80% range {ends})" if low != high else ""
        return f"Expect to reach it in {self._named(self.when)}{doubt}."

    def _named(self, label: str | None) -> str:
        return f"{TIMESCALES[frequency_of(self._periods)].prefix}{label}"
