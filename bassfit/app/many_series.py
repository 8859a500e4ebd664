"""A portfolio's forecast under the page's choices, by the same calls as `bassfit forecast --by`."""

from functools import cached_property
from typing import Any

from bassfit.app.choices import Choices
from bassfit.app.page import part
from bassfit.app.uploads import Upload
from bassfit.fitting.forecast import checked_horizon, timeline_of
from bassfit.fitting.text.display import forecast_table
from bassfit.inference.model.spec import spec_from
from bassfit.periods.calendar import labels
from bassfit.portfolio.overview import shared_notes
from bassfit.portfolio.pooled import pooling_section
from bassfit.portfolio.reading import read_catalogue
from bassfit.portfolio.result import Portfolio, overview_of
from bassfit.portfolio.run import forecast_catalogue
from bassfit.results.briefing import with_sections
from bassfit.results.render.chart import chart_html
from bassfit.results.report import Report, Section
from bassfit.results.result import Result, report_of, section_of
from bassfit.results.table import AMOUNT, ROUGH, Column, RangeColumn
from bassfit.sales.series import Sales
from bassfit.wording import counted, quoted

_MOST_NOTES = 5


class ManySeries:
    def __init__(self, upload: Upload, choices: Choices) -> None:
        self._upload, self.choices = upload, choices
        self._read = ("catalogue", choices.by, choices.reading)
        self._catalogue = upload.remembered(
            self._read, lambda: read_catalogue(upload.path, choices.by, choices.reading)
        )
        self._series = [own for own in self._catalogue.series.values() if isinstance(own, Sales)]
        self.whole = max(self._series, key=len)

    def reading(self) -> Section:
        longest = self.whole
        first, last = labels(longest.periods[[0, -1]])
        read = (
            f"Read {len(self._series):,} series from {longest.source}. The longest is "
            f"{quoted(longest.name)}: "
            f"{counted(len(longest), longest.frequency)}, {first} to {last}."
        )
        notes = shared_notes({sales.name: sales.notes for sales in self._series})
        return Section("", [read], notes[:_MOST_NOTES])

    def chart(self) -> str:
        total = overview_of(self._portfolio).totals.whole
        return "" if total is None else chart_html(timeline_of(total).chart(key="forecast"))

    def words(self) -> dict[str, Any]:
        overview = overview_of(self._portfolio)
        section, total = section_of(self._portfolio), overview.totals.whole
        ordered = [section_of(order) for order in self._orders]
        folded = {
            "Every period of the total": total and section_of(total),
            "What pooling changed": pooling_section(overview.outlooks, overview.ahead),
            "What was assumed": Section("", overview.settings(), notes=section.notes),
        }
        return {
            "lead": part("lead", section.warnings, section.sentences),
            "order": ordered[0].sentences[0] if ordered else "",
            "plan": "The list of series shows what each gains." if overview.spec.plan else "",
            "decisions": part("decisions", ordered),
            "series": self._list(),
            "chosen": self._chosen(),
            "details": part("folded", {title: own for title, own in folded.items() if own}),
        }

    def report(self) -> Report:
        return with_sections(report_of(self._portfolio), self._orders)

    @cached_property
    def _portfolio(self) -> Portfolio:
        choices, horizon = self.choices, checked_horizon(self.choices.horizon)
        spec = spec_from(None, choices.model | {"plan": choices.plan})
        # Finished series are kept there, so that cancelled work goes on where it stopped.
        resume = self._upload.path.parent.with_name("finished")
        return self._upload.remembered(
            (self._read, spec.to_dict(), horizon, choices.pool),
            lambda: forecast_catalogue(
                self._catalogue, spec, horizon, 0, choices.pool, resume, client=None, workers=None
            ),
        )

    @cached_property
    def _orders(self) -> list[Result]:
        terms = self.choices.order
        return [self._portfolio.total().order(**terms)] if terms else []

    def _list(self) -> dict[str, Any]:
        overview = overview_of(self._portfolio)
        outlooks = overview.ranked.values()
        columns = [
            Column("sold", [own.figures["sold"] for own in outlooks], AMOUNT),
            Column("forecast", [own.total.median for own in outlooks], AMOUNT),
            RangeColumn("80% range", [own.total for own in outlooks], ROUGH),
        ]
        if overview.spec.plan:
            extra = [own.interval("extra_sales").median for own in outlooks]
            columns.append(Column("extra with the plan", extra, ROUGH))
        headers = ["series", *(column.name for column in columns)]
        cells = zip(overview.ranked, *(column.texts() for column in columns), strict=True)
        rows = [{"name": name, "cells": texts} for name, *texts in cells]
        failed = [{"name": name, "failure": cause} for name, cause in overview.failures.items()]
        return {"headers": headers, "rows": rows + failed}

    def _chosen(self) -> str:
        own = overview_of(self._portfolio).outlooks.get(self.choices.form.get("series", ""))
        if own is None:
            return ""
        chart = chart_html(own.timeline.chart(key="series"))
        section = Section("", tables=[forecast_table(own.frame)], notes=own.notes)
        return str(chart) + part("folded", {"Every period of this series": section})
