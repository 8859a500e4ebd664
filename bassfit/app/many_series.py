"""A portfolio's forecast under the page's choices, and its workbench."""

import io
import re
from functools import cached_property
from typing import Any

from bassfit.app.choices import Choices, FieldError
from bassfit.app.page import part
from bassfit.app.subject import Subject
from bassfit.app.uploads import Upload
from bassfit.app.words import in_plain_words
from bassfit.errors import BassfitError
from bassfit.fitting.forecast import timeline_of
from bassfit.fitting.text.display import forecast_table
from bassfit.inference.model.spec import spec_from
from bassfit.output_files import FINISHED
from bassfit.periods.calendar import labels, last_day_of
from bassfit.portfolio.assumptions import Assumptions, with_products
from bassfit.portfolio.exceptions import ranked_alerts
from bassfit.portfolio.outlook import Outlook
from bassfit.portfolio.overview import shared_notes
from bassfit.portfolio.reading import Catalogue, read_catalogue
from bassfit.portfolio.result import Portfolio, overview_of, portfolio_briefing
from bassfit.portfolio.run import backtester, forecast_catalogue
from bassfit.results.briefing import Briefing
from bassfit.results.chart import Chart
from bassfit.results.report import Section
from bassfit.sales.series import Sales
from bassfit.tracking.memory import Memory
from bassfit.wording import amount, counted, quoted, units

_MOST_NOTES = 5
_NOT_YET = "there are no sales up to"


class ManySeries(Subject):
    """A portfolio."""

    def __init__(self, upload: Upload, choices: Choices) -> None:
        super().__init__(upload, choices)
        self._read = ("catalogue", choices.by, choices.reading)
        self.uncut = self._catalogue_until(None)
        choices.in_file = self.uncut.series
        self._whole = [own for own in self.uncut.series.values() if isinstance(own, Sales)]
        self.whole = max(self._whole, key=lambda x: (last_day_of(x.periods[-1]), len(x)))

    @cached_property
    def series(self) -> dict[str, Sales]:
        return {name: x for name, x in self._assumed[0].series.items() if isinstance(x, Sales)}

    def reading(self) -> Section:
        first, last = labels(self.whole.periods[[0, -1]])
        read = (
            f"Read {len(self._whole):,} series from {self.whole.source}, such as "
            f"{quoted(self.whole.name)}: {counted(len(self.whole), self.whole.frequency)}, "
            f"{first} to {last}."
        )
        notes = shared_notes({sales.name: sales.notes for sales in self._whole})
        return Section("", [read], notes[:_MOST_NOTES])

    def chart(self) -> Chart | None:
        overview = overview_of(self._portfolio)
        if chosen := self._chosen:
            return chosen.timeline.chart(key="series")
        total = overview.totals.whole
        timeline = (
            next(iter(overview.current.values())).timeline if total is None else timeline_of(total)
        )
        return timeline.chart(key="forecast")

    def briefing(self, memory: Memory) -> Briefing:
        portfolio = self._portfolio
        memory.backfill(self.choices.backfill, backtester(portfolio, self.horizon, 0, None, None))
        total = portfolio.total() if self.choices.target else None
        return portfolio_briefing(memory, portfolio, self._targets(total))

    def workbench(self) -> dict[str, Any]:
        overview = overview_of(self._portfolio)
        alerted = ranked_alerts({name: own.alerts for name, own in overview.current.items()})
        names = dict.fromkeys([*(name for name, _ in alerted), *overview.current])
        rows = [_row(name, overview.outlooks[name]) for name in names]
        rows += [
            {"name": name, "failure": in_plain_words(cause)}
            for name, cause in overview.failures.items()
            if _NOT_YET not in cause
        ]
        shown = ""
        if chosen := self._chosen:
            details = Section("", tables=[forecast_table(chosen.frame)], notes=chosen.notes)
            shown = part("product", chosen.alerts, details)
        elif cause := overview.failures.get(self.choices.form.get("series", "")):
            shown = part("failed_product", cause)
        return {
            "rows": rows,
            "ahead": overview.ahead.capitalize(),
            "ended": " ".join(overview.ended_notes()),
            "chosen": shown,
        }

    def _catalogue_until(self, until: str | None) -> Catalogue:
        choices, path = self.choices, self._upload.path
        return self._upload.remembered(
            (self._read, until),
            lambda: read_catalogue(path, choices.by, choices.reading | {"until": until}),
        )

    @cached_property
    def _assumed(self) -> tuple[Catalogue, Assumptions]:
        choices = self.choices
        catalogue, table = self._catalogue_until(choices.get("until")), choices.products
        try:
            return with_products(catalogue, table and io.StringIO(table), choices.order)
        except BassfitError as error:
            if str(error).startswith("the data"):  # as a table without a file is called
                said = re.sub(
                    r"^the data(, row \d+ \((.*?)\))?: ",
                    lambda x: f"{x[2]}: " if x[2] else "",
                    str(error),
                )
                raise FieldError("products", said) from error
            raise

    @cached_property
    def _portfolio(self) -> Portfolio:
        choices, (catalogue, own) = self.choices, self._assumed
        spec = spec_from(None, choices.model | {"plan": choices.plan})
        # Finished series are kept there, so that an edit or a cancelled run repeats no others.
        resume = self._upload.path.parent.with_name(FINISHED)
        return self._upload.remembered(
            (self._read, choices.get("until"), spec.to_dict(), self.horizon, choices.pool, own),
            lambda: forecast_catalogue(
                catalogue, spec, self.horizon, 0, choices.pool, resume, None, None, own
            ),
        )

    @property
    def _chosen(self) -> Outlook | None:
        return overview_of(self._portfolio).outlooks.get(self.choices.form.get("series", ""))


def _row(name: str, outlook: Outlook) -> dict[str, Any]:
    """Give each figure as a number to sort by, and as text."""
    total, order = outlook.total, outlook.order
    extra = outlook.figures.get("extra_sales_50")
    return {
        "name": name,
        "alerts": [alert.kind for alert in outlook.alerts],
        "forecast": [total.median, amount(total.median), total.ends(amount)],
        "order": [order["quantity"], units(order["quantity"])] if order else None,
        "extra": None if extra is None else [extra, amount(extra, 2)],
    }
