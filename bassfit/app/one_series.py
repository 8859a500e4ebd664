"""One product's forecast under the page's choices, by the same calls as `bassfit forecast`."""

from dataclasses import replace
from functools import cached_property
from typing import Any

from bassfit.app.choices import Choices
from bassfit.app.page import part
from bassfit.app.uploads import Upload
from bassfit.fitting.cautions import driver_cautions
from bassfit.fitting.fit import fit_problem
from bassfit.fitting.forecast import Forecast, checked_horizon
from bassfit.fitting.result import Fit, solution_of
from bassfit.fitting.text.hindsight import hindsight_sentence
from bassfit.fitting.what_if import WhatIf
from bassfit.inference.model.plan import checked_plan
from bassfit.inference.model.problem import pose
from bassfit.inference.model.spec import spec_from
from bassfit.report.chart import forecast_chart, what_if_chart
from bassfit.report.method import method_section, warnings_in
from bassfit.report.opening import opening_sentences
from bassfit.report.page import report_html
from bassfit.report.workbook import workbook_bytes
from bassfit.sales.reader import read_sales
from bassfit.section import Presented, Section, section_of


class OneSeries:
    def __init__(self, upload: Upload, choices: Choices) -> None:
        self._upload, self.choices = upload, choices
        self.whole = upload.remembered(
            ("sales", choices.reading), lambda: read_sales(upload.path, **choices.reading)
        )

    def reading(self) -> Section:
        return Section("", [f"Read {self.whole.describe()}."], self.whole.notes)

    def chart(self) -> str:
        return forecast_chart(self._fit, self._forecast, self.whole)

    def words(self) -> dict[str, Any]:
        fit, forecast, horizon = self._fit, self._forecast, len(self._forecast.periods)
        method = method_section(fit, horizon)
        decided = {name: section_of(result) for name, result in self._decisions.items()}
        if isinstance(plan := self._decisions.get("plan"), WhatIf) and decided["plan"].figures:
            decided["plan"] = replace(decided["plan"], figures=[what_if_chart(plan, key="plan")])
        briefly = {
            name: (own.points if name == "plan" and own.points else own.sentences[-1:])[0]
            for name, own in decided.items()
        }
        return {
            **briefly,
            "lead": part(
                "lead",
                warnings=warnings_in(method),
                sentences=opening_sentences(fit, forecast),
                hindsight=hindsight_sentence(forecast.draws, forecast.periods, self.whole),
                notes=driver_cautions(solution_of(fit).problem, horizon),
            ),
            "decisions": part("decisions", decided.values()),
            "details": part(
                "folded",
                {"Every period": section_of(forecast), "What the fit found": section_of(fit)},
            ),
        }

    def file(self, name: str) -> str | bytes:
        write = report_html if name.endswith(".html") else workbook_bytes
        return write(self._fit, self._forecast, [*self._decisions.values()])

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
    def _decisions(self) -> dict[str, Presented]:
        found: dict[str, Presented] = {}
        if self.choices.order:
            found["order"] = self._forecast.order(**self.choices.order)
        if plan := checked_plan(self.choices.plan):
            own, horizon = solution_of(self._fit), len(self._forecast.periods)
            found["plan"] = WhatIf(own, plan, horizon, warn=False)
        return found
