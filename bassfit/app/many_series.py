"""A portfolio's forecast under the page's choices, by the same calls as `bassfit forecast --by`."""

from collections import defaultdict
from functools import cached_property
from typing import Any

from bassfit.app.choices import Choices
from bassfit.app.page import part
from bassfit.app.uploads import Upload
from bassfit.fitting.forecast import checked_horizon
from bassfit.fitting.text.display import forecast_table
from bassfit.inference.model.spec import spec_from
from bassfit.periods.calendar import labels
from bassfit.portfolio.reading import read_catalogue
from bassfit.portfolio.result import Portfolio, files_of, overview_of
from bassfit.portfolio.run import forecast_catalogue
from bassfit.report.chart import chart_html
from bassfit.report.timeline import Timeline, timeline_of
from bassfit.sales.series import Sales
from bassfit.section import Presented, Section, section_of
from bassfit.wording import amount, counted, listed, quoted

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
        about = defaultdict(list)
        for sales in self._series:
            for note in sales.notes:
                about[note].append(quoted(sales.name))
        notes = [
            note if len(names) == len(self._series) else f"{listed(names, 3)}: {note}"
            for note, names in sorted(about.items(), key=lambda item: -len(item[1]))
        ]
        return Section("", [read], notes[:_MOST_NOTES])

    def chart(self) -> str:
        total = overview_of(self._portfolio).totals.whole
        return "" if total is None else chart_html(timeline_of(total), key="forecast")

    def words(self) -> dict[str, Any]:
        portfolio, overview = self._portfolio, overview_of(self._portfolio)
        section, total = section_of(portfolio), overview.totals.whole
        ordered = [section_of(order) for order in self._orders]
        warnings = [overview.doubt_sentence()] * bool(portfolio.unconverged) + overview.cautions()
        folded = {
            "Every period of the total": total and section_of(total),
            "What pooling changed": overview.pooling,
        }
        folded["What was assumed"] = Section("", notes=section.notes)
        return {
            "lead": part("lead", warnings, [x for x in section.sentences if x not in warnings]),
            "order": ordered[0].sentences[0] if ordered else "",
            "plan": "The list of series shows what each gains." * bool(overview.spec.plan),
            "decisions": part("decisions", ordered),
            "series": self._list(),
            "chosen": self._chosen(),
            "details": part("folded", {title: own for title, own in folded.items() if own}),
        }

    def file(self, name: str) -> str | bytes:
        return files_of(self._portfolio, self._orders)[name]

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
    def _orders(self) -> list[Presented]:
        terms = self.choices.order
        return [self._portfolio.total().order(**terms)] if terms else []

    def _list(self) -> dict[str, Any]:
        overview = overview_of(self._portfolio)
        headers = ["series", "sold", "forecast", "80% range"]
        headers += ["extra with the plan"] * bool(overview.spec.plan)
        outlooks = sorted(overview.outlooks.values(), key=lambda own: -own.figures["total_50"])
        rows = [{"name": own.sales.name, "cells": _cells(own.figures)} for own in outlooks]
        failed = [{"name": name, "failure": cause} for name, cause in overview.failures.items()]
        return {"headers": headers, "rows": rows + failed}

    def _chosen(self) -> str:
        own = overview_of(self._portfolio).outlooks.get(self.choices.form.get("series", ""))
        if own is None:
            return ""
        before = own.figures["sold"] - own.sales.total
        chart = chart_html(Timeline(own.sales, own.periods, own.frame, before), key="series")
        section = Section("", tables=[forecast_table(own.frame)], notes=own.notes)
        return str(chart) + part("folded", {"Every period of this series": section})


def _cells(figures: dict[str, Any]) -> list[str]:
    spread = " to ".join(amount(figures[f"total_{level}"], 2) for level in (10, 90))
    extra = [amount(figures["extra_sales_50"], 2)] if "extra_sales_50" in figures else []
    return [amount(figures["sold"]), amount(figures["total_point"]), spread, *extra]
