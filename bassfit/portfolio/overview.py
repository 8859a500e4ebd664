"""A portfolio for reading: its sentences, its table and its page."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import batched
from typing import TYPE_CHECKING, Any

import pandas as pd

from bassfit.fitting.text.display import forecast_table, settings
from bassfit.inference.model.problem import pose
from bassfit.inference.model.spec import ModelSpec
from bassfit.portfolio.outlook import Outlook
from bassfit.portfolio.pooled import pooling_section
from bassfit.portfolio.total.result import Totals, method_of
from bassfit.section import Figure, Section
from bassfit.wording import amount, counted, listed, quoted

if TYPE_CHECKING:
    from matplotlib.axes import Axes

# What keeps the page and the terminal's text short, however many series there are.
_RANKED, _PLOTTED, _PRINTED, _NOTES, _OPEN_FAILURES = 15, 6, 20, 12, 10
# A browser lays out only the open group of rows, but must still read every small plot.
_ROWS_IN_A_GROUP, _SPARKLINES = 250, 1000
_SURELY_PEAKED = 0.85
_LIMITS = (
    "There is one chance in ten of selling less than a range's low end, and one in ten of selling "
    "more than its high end. Ranges do not add up across series or periods: use the total. "
    "A * marks a figure that the prior decides more than the data do."
)


@dataclass(frozen=True, eq=False)
class Overview:
    source: str
    outlooks: dict[str, Outlook]
    failures: dict[str, str]
    spec: ModelSpec
    pooled: bool
    totals: Totals
    groups: Mapping[str, str]  # of each series, if they are grouped

    @property
    def unconverged(self) -> list[str]:
        return [name for name, outlook in self.outlooks.items() if not outlook.converged]

    def failure_sentence(self) -> str:
        total = len(self.outlooks) + len(self.failures)
        names = listed(list(map(quoted, self.failures)))
        said = f"{len(self.failures):,} of {total:,} series could not be forecast: {names}."
        them = "it" if len(self.failures) == 1 else "them"
        return said + f" The total leaves {them} out." * (self.totals.whole is not None)

    def doubt_sentence(self) -> str:
        names = listed(list(map(quoted, self.unconverged)))
        return (
            f"WARNING: sampling did not converge for {len(self.unconverged):,} series, so do not "
            f"rely on the figures for {names}."
        )

    def cautions(self) -> list[str]:
        """The first series' warnings about its plan or drivers, and which others have any."""
        names = [name for name in self._ranking if self.outlooks[name].cautions]
        if not names:
            return []
        first, *others = names
        said = [f"{quoted(first)}: {x}" for x in self.outlooks[first].cautions]
        more = f"The notes of {listed(list(map(quoted, others)))} have such a warning too."
        return [*said, more] if others else said

    def section(self) -> Section:
        rest = len(self.outlooks) - _PRINTED
        failures = list(self.failures.items())[:_OPEN_FAILURES]
        table = pd.DataFrame(map(self._printed_row, self._ranking[:_PRINTED]))
        return Section(
            "The portfolio",
            sentences=[
                *self.totals.sentences(),
                self._opening(),
                *self._settings(),
                *self._warnings(),
            ],
            points=[f"{quoted(name)}: {cause}" for name, cause in failures],
            tables=[*self.totals.subtotals(), table],
            figures=[self._totals_figure()],
            notes=[
                *[f"And {rest:,} smaller series."] * (rest > 0),
                _LIMITS,
                *self._method(),
                *self._notes(),
            ],
        )

    def page(self, include: Sequence[Section] = ()) -> str:
        from bassfit.plots.portfolio import sparkline
        from bassfit.report.page import render

        rows = [_cells(self.outlooks[name]) | {"line": None} for name in self._ranking]
        for row, name in zip(rows[:_SPARKLINES], self._ranking, strict=False):
            outlook = self.outlooks[name]
            bands = [outlook.forecast.column(f"sales_{level}") for level in (10, 50, 90)]
            row["line"] = sparkline(outlook.sales, bands)
        largest = self._ranking[:_PLOTTED]
        drawn = Section(
            "Each series" if len(self.outlooks) <= _PLOTTED else f"The {_PLOTTED} largest series",
            figures=list(map(self._chart, largest)),
        )
        how = Section(
            "What was read, and how it was fitted",
            sentences=self._settings(),
            points=self._notes(),
            notes=[
                "series.csv has every series' estimates and notes, and forecast.csv its periods."
            ],
        )
        return render(
            "portfolio.html",
            title=f"Forecasts of {len(self.outlooks):,} series",
            subtitle=f"From {self.source}",
            total=self._total_values(),
            lead=self._lead(),
            warnings=self._warnings(),
            failures=self.failures,
            failures_are_few=len(self.failures) <= _OPEN_FAILURES,
            totals_figure=self._totals_figure(),
            ahead=self._ahead,
            groups=list(batched(rows, _ROWS_IN_A_GROUP)),
            without_plots=max(len(rows) - _SPARKLINES, 0),
            planned=bool(self.spec.plan),
            limits=_LIMITS,
            sections=[
                *include,
                *filter(None, [self.pooling]),
                drawn,
                *[how] * bool(how.sentences or how.points),
            ],
        )

    def workbook(self, include: Sequence[Section] = ()) -> bytes:
        from bassfit.portfolio.workbook import Words, portfolio_workbook

        method = Section("What was assumed", self._settings(), self._notes(), notes=self._method())
        words = Words(
            f"Forecasts of {len(self.outlooks):,} series",
            f"From {self.source}",
            [*self.totals.sentences()[1:], *self._warnings()],
            self._lead(),
            [*include, *filter(None, [self.pooling])],
            method,
        )
        ranked = {name: self.outlooks[name] for name in self._ranking}
        return portfolio_workbook(words, self.totals, ranked, self.failures, self.groups)

    @cached_property
    def pooling(self) -> Section | None:
        return pooling_section(self.outlooks, self._ahead)

    def plot_totals(self, ax: "Axes | None" = None) -> "Axes":
        from bassfit.plots.portfolio import plot_totals

        names = self._ranking[:_RANKED]
        totals = pd.DataFrame([self.outlooks[name].figures for name in names], index=names)
        doubtful = [not self.outlooks[name].converged for name in names]
        return plot_totals(totals, doubtful, f"Sales in the {self._ahead}", ax)

    def plot_series(self, name: str, ax: "Axes | None" = None) -> "Axes":
        from bassfit.plots.forecast import plot_forecast

        outlook = self.outlooks[name]
        return plot_forecast(outlook.sales, outlook.periods, outlook.frame, ax)

    @cached_property
    def _ranking(self) -> list[str]:
        return sorted(self.outlooks, key=lambda n: (-self.outlooks[n].figures["total_50"], n))

    @cached_property
    def _ahead(self) -> str:
        kinds = {outlook.figures["frequency"] for outlook in self.outlooks.values()}
        horizon = len(self.outlooks[self._ranking[0]].forecast.periods)
        return f"next {counted(horizon, kinds.pop() if len(kinds) == 1 else 'period')}"

    def _opening(self) -> str:
        figures = [outlook.figures for outlook in self.outlooks.values()]
        chances = [own["chance_peaked"] for own in figures]
        past = sum(chance >= _SURELY_PEAKED for chance in chances)
        ahead = sum(chance <= 1 - _SURELY_PEAKED for chance in chances)
        peaks = [
            f"{words} {count:,}"
            for words, count in (
                ("has passed for", past),
                ("has not passed for", ahead),
                ("is in doubt for", len(chances) - past - ahead),
            )
            if count
        ]
        how = "each with a prior borrowed from the others" if self.pooled else "each on its own"
        lasts = {own["last"] for own in figures}
        start = lasts.pop() if len(lasts) == 1 else "its own last figure"
        return (
            f"{len(figures):,} series, {how}, forecast for the {self._ahead} after {start}. "
            f"The peak {listed(peaks)}."
        )

    def _lead(self) -> list[str]:
        from bassfit.report.opening import planning_sentence

        plan = [planning_sentence(self.totals.whole)] if self.totals.whole else []
        return [self.totals.sentences()[0], self._opening(), *plan]

    def _method(self) -> list[str]:
        whole = self.totals.whole
        unplanned = ["The total is without the plan."] * bool(self.spec.plan)
        return [] if whole is None else [*method_of(whole), *unplanned]

    def _total_values(self) -> dict[str, Any]:
        from bassfit.report.chart import chart_html
        from bassfit.report.timeline import timeline_of

        values: dict[str, Any] = {"omissions": self.totals.sentences()[1:], "chart": None}
        if (whole := self.totals.whole) is None:
            return values
        timeline = timeline_of(whole)
        return values | {
            "chart": chart_html(
                timeline, caption="Four outcomes in five should fall in the paler band."
            ),
            "subtotals": self.totals.subtotals(),
            "table": forecast_table(timeline.frame),
            "notes": self._method(),
        }

    def _settings(self) -> list[str]:
        return settings(pose(self.outlooks[self._ranking[0]].sales, self.spec))

    def _warnings(self) -> list[str]:
        said = ((self.failures, self.failure_sentence), (self.unconverged, self.doubt_sentence))
        return [sentence() for names, sentence in said if names] + self.cautions()

    def _notes(self) -> list[str]:
        """What was assumed, each note once with the series that it is about, commonest first."""
        about = defaultdict(list)
        for name in self._ranking:
            for note in self.outlooks[name].notes:
                about[note].append(quoted(name))
        notes = [
            f"{'Every series' if len(names) == len(self.outlooks) else listed(names, 3)}: {note}"
            for note, names in sorted(about.items(), key=lambda item: -len(item[1]))
        ]
        if (rest := len(notes) - _NOTES) > 0:
            notes[_NOTES:] = [f"The series' table has {counted(rest, 'further note')}."]
        return notes

    def _totals_figure(self) -> Figure:
        which = (
            "Each series'" if len(self.outlooks) <= _RANKED else f"The {_RANKED} largest series'"
        )
        return f"{which} totals: the median, and its 80% range.", self.plot_totals

    def _chart(self, name: str) -> str:
        from bassfit.report.chart import chart_html
        from bassfit.report.timeline import Timeline

        own = self.outlooks[name]
        before, period_name = own.figures["sold"] - own.sales.total, own.figures["frequency"]
        timeline = Timeline(own.sales, own.periods, own.frame, before, period_name)
        return chart_html(timeline, caption="" if own.converged else "It did not converge.")

    def _printed_row(self, name: str) -> dict[str, str]:
        cells = _cells(self.outlooks[name])
        return {
            "series": quoted(name)[1:-1] + " (unconverged)" * (not cells["converged"]),
            "sold": cells["sold"],
            self._ahead: cells["total"],
            "80% range": cells["range"],
            "peak": cells["peak"],
            "its 80% range": cells["peak_range"],
            **({"extra with the plan": cells["extra"]} if self.spec.plan else {}),
        }


def _cells(outlook: Outlook) -> dict[str, Any]:
    figures = outlook.figures

    def mark(name: str) -> str:
        return "*" * (figures[f"{name}_decided_by"] == "prior")

    def spread(name: str) -> str:
        return " to ".join(amount(figures[f"{name}_{level}"], 2) for level in (10, 90))

    planned = {}
    if outlook.what_if is not None:
        planned = {
            "extra": amount(figures["extra_sales_50"], 2),
            "extra_range": spread("extra_sales"),
        }
    return {
        **planned,
        "name": outlook.sales.name,
        "converged": outlook.converged,
        "last": figures["last"],
        "sold": amount(figures["sold"]),
        "total": amount(figures["total_point"]),
        "range": spread("total"),
        "peak": figures["peak_period_50"] if figures["peak_is_dated"] else "too early to say",
        "peak_range": " to ".join(dict.fromkeys(figures[f"peak_period_{x}"] for x in (10, 90))),
        "market": amount(figures["market_size_50"], 2) + mark("market_size"),
    }
