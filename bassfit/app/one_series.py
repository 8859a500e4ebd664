"""One product's forecast under the page's choices."""

from functools import cached_property

from bassfit.app.choices import Choices
from bassfit.app.subject import Subject
from bassfit.app.uploads import Upload
from bassfit.briefings.monthly import monthly_briefing
from bassfit.fitting.fit import fit_problem
from bassfit.fitting.forecast import Forecast, timeline_of
from bassfit.fitting.result import Fit, solution_of
from bassfit.fitting.what_if import WhatIf
from bassfit.inference.model.plan import checked_plan
from bassfit.inference.model.problem import pose
from bassfit.inference.model.spec import spec_from
from bassfit.results.briefing import Briefing
from bassfit.results.chart import Chart
from bassfit.results.report import Section
from bassfit.results.result import Result
from bassfit.sales.reader import read_sales
from bassfit.sales.series import Sales
from bassfit.tracking.archive import ONLY
from bassfit.tracking.memory import Memory
from bassfit.validation.backtest.run import backtest


class OneSeries(Subject):
    """One product."""

    def __init__(self, upload: Upload, choices: Choices) -> None:
        super().__init__(upload, choices)
        self.whole = upload.remembered(
            ("sales", choices.reading), lambda: read_sales(upload.path, **choices.reading)
        )
        self._key = (choices.reading, choices.get("until"), choices.model)

    @cached_property
    def series(self) -> dict[str, Sales]:
        return {ONLY: read_sales(self.whole, until=self.choices.get("until"))}

    def reading(self) -> Section:
        return Section("", [f"Read {self.whole.describe()}."], self.whole.notes)

    def chart(self) -> Chart:
        return timeline_of(self._forecast).chart(key="forecast")

    def briefing(self, memory: Memory) -> Briefing:
        choices, fit, forecast = self.choices, self._fit, self._forecast
        others: list[Result] = [forecast.order(**choices.order)] if choices.order else []
        others += self._targets(forecast)
        if plan := checked_plan(choices.plan):
            others.append(WhatIf(solution_of(fit), plan, self.horizon))
        if choices.get("backtest"):
            key = ("backtest", self._key)
            others.append(self._upload.remembered(key, lambda: backtest(fit.sales, model=fit.spec)))
        return monthly_briefing(memory, fit, forecast, others, choices.backfill)

    @cached_property
    def _fit(self) -> Fit:
        def fit() -> Fit:
            return fit_problem(pose(self.series[ONLY], spec_from(None, self.choices.model)), seed=0)

        return self._upload.remembered(("fit", self._key), fit)

    @cached_property
    def _forecast(self) -> Forecast:
        return self._fit.forecast(self.horizon)
