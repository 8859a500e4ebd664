"""What one product and a portfolio have in common on the page."""

from abc import ABC, abstractmethod
from functools import cached_property
from typing import Any

from bassfit.app.choices import Choices
from bassfit.app.uploads import Upload
from bassfit.fitting.forecast import FutureSales, checked_horizon
from bassfit.periods.calendar import last_day_of
from bassfit.periods.deadline import deadline_position
from bassfit.periods.timescales import TIMESCALES
from bassfit.results.briefing import Briefing
from bassfit.results.chart import Chart
from bassfit.results.report import Section
from bassfit.results.result import Result
from bassfit.sales.series import Sales
from bassfit.tracking.memory import Memory


class Subject(ABC):
    """A file under the page's choices, forecast by the same calls as `bassfit forecast` makes.

    Attributes:
        whole: its one series, or its longest, without the cut-off.
    """

    whole: Sales

    def __init__(self, upload: Upload, choices: Choices) -> None:
        self._upload, self.choices = upload, choices

    @cached_property
    def horizon(self) -> int:
        """The user's; or else what suits the frequency, and covers the order and the target."""
        choices, sales = self.choices, self.latest
        if (given := choices.number("horizon")) is not None:
            return checked_horizon(given)
        order, deadline = choices.order, choices.target.get("deadline")
        needed = [order.get("lead_time", 0) + order.get("periods", 1)]
        if deadline:
            needed.append(deadline_position(deadline, sales.periods[-1:] + 1) + 1)
        usual = TIMESCALES[choices.get("frequency") or sales.frequency].outlook
        return checked_horizon(max(usual, *map(int, needed)))

    @property
    @abstractmethod
    def series(self) -> dict[str, Sales]:
        """The sales up to the cut-off, by their names in an archive."""

    @property
    def latest(self) -> Sales:
        """The series that ends last."""
        return max(self.series.values(), key=lambda x: last_day_of(x.periods[-1]))

    @abstractmethod
    def reading(self) -> Section:
        """Say what was read."""

    @abstractmethod
    def chart(self) -> Chart | None:
        """Fit, and describe the main chart."""

    @abstractmethod
    def briefing(self, memory: Memory) -> Briefing:
        """Return what the command would hand over."""

    def workbench(self) -> dict[str, Any] | None:
        """List a portfolio's products."""
        return None

    def _targets(self, forecast: FutureSales | None) -> list[Result]:
        target = self.choices.target
        return (
            [forecast.target(target["target"], target["deadline"])] if target and forecast else []
        )
