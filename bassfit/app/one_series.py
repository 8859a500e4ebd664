"""One product's forecast under the page's choices, by the same calls as `bassfit forecast`."""

from dataclasses import replace
from functools import cached_property
from typing import Any

from bassfit.app.choices import Choices
from bassfit.app.page import part
from bassfit.app.uploads import Upload
from bassfit.briefings.forecast import forecast_report
from bassfit.briefings.opening import opening_sentences
from bassfit.fitting.fit import fit_problem
from bassfit.fitting.forecast import Forecast, checked_horizon, timeline_of
from bassfit.fitting.result import Fit, solution_of
from bassfit.fitting.text.hindsight import hindsight_sentence
from bassfit.fitting.what_if import WhatIf
from bassfit.inference.model.plan import checked_plan
from bassfit.inference.model.problem import pose
from bassfit.inference.model.spec import spec_from
from bassfit.results.render.chart import chart_html
from bassfit.results.report import Report, Section, flagged
from bassfit.results.result import Result, section_of
from bassfit.sales.reader import read_sales


class OneSeries:
    def __init__(self, upload: Upload, choices: Choices) -> None:
        self._upload, self.choices = upload, choices
        self.whole = upload.remembered(
            ("sales", choices.reading), lambda: read_sales(upload.path, **choices.reading)
        )

    def reading(self) -> Section:
        return Section("", [f"Read {self.whole.describe()}."], self.whole.notes)

    def chart(self) -> str:
        return chart_html(timeline_of(self._forecast).chart(actual=self.whole, key="forecast"))

    def words(self) -> dict[str, Any]:
        fit, forecast = self._fit, self._forecast
        found, ahead = section_of(fit), section_of(forecast)
        decided = {name: section_of(result) for name, result in self._decisions.items()}
        hindsight = hindsight_sentence(forecast.draws, forecast.periods, self.whole)
        warnings = [*found.warnings, *ahead.warnings]
        details = {"Every period": ahead, "What the fit found": found}
        return {
            **{name: _in_brief(name, section) for name, section in decided.items()},
            "lead": part("lead", warnings, opening_sentences(fit, forecast), hindsight),
            "decisions": part("decisions", decided.values()),
            "details": part("folded", {k: replace(x, warnings=()) for k, x in details.items()}),
        }

    def report(self) -> Report:
        return forecast_report(self._fit, self._forecast, [*self._decisions.values()])

    @cached_property
    def _fit(self) -> Fit:
        choices = self.choices
        key = ("fit", choices.reading, until := choices.get("until"), choices.model)

        def fit() -> Fit:
            sales = read_sales(self.whole, until=until)
            return fit_problem(pose(sales, spec_from(None, choices.model)), seed=0)

        return self._upload.remembered(key, fit)

    @cached_property
    def _forecast(self) -> Forecast:
        horizon = checked_horizon(self.choices.horizon)
        return self._fit.forecast(horizon)

    @cached_property
    def _decisions(self) -> dict[str, Result]:
        found: dict[str, Result] = {}
        if self.choices.order:
            found["order"] = self._forecast.order(**self.choices.order)
        if plan := checked_plan(self.choices.plan):
            own, horizon = solution_of(self._fit), len(self._forecast.periods)
            found["plan"] = WhatIf(own, plan, horizon)
        return found


def _in_brief(name: str, section: Section) -> str:
    """Pick the one sentence that stands beside the order's or the plan's fields."""
    if name == "order":
        return section.sentences[0]
    return next(iter([*section.points, *map(flagged, section.warnings), *section.sentences]))
