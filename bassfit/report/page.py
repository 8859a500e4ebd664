"""The report: one self-contained HTML page."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from bassfit.errors import BassfitError
from bassfit.families.page import page_values
from bassfit.families.result import FamilyFit
from bassfit.files import PathLike, write_files
from bassfit.fitting.findings import trend_bands
from bassfit.fitting.forecast import Forecast
from bassfit.fitting.result import Fit, solution_of
from bassfit.fitting.text.display import forecast_table, rate_table
from bassfit.fitting.text.sentences import (
    DECIDERS,
    statements,
)
from bassfit.report import templating
from bassfit.report.chart import chart_for, chart_html, trend_chart
from bassfit.report.method import further_sections, method_section, titles, warnings_in
from bassfit.report.opening import opening_sentences
from bassfit.report.timeline import timeline_of
from bassfit.report.workbook import workbook_bytes
from bassfit.section import Presented, Section

_TOTALS_BY = {"day": "month", "week": "quarter", "month": "year", "quarter": "year"}


def write_report(
    path: PathLike, fit: Fit | FamilyFit, horizon: int = 12, include: Sequence[Presented] = ()
) -> None:
    """Write the page for `fit`, with a section for each result in `include`, such as a backtest.

    A `path` that ends in .xlsx gets the workbook.
    """
    content: str | bytes
    wants_workbook = Path(path).suffix.lower() == ".xlsx"
    if not isinstance(fit, FamilyFit):
        write = workbook_bytes if wants_workbook else report_html
        content = write(fit, fit.forecast(horizon), include)
    elif wants_workbook:
        raise BassfitError(f"{path}: a family has no workbook. Give a name that ends in .html.")
    else:
        content = render("family.html", **page_values(fit, fit.forecast(horizon), include))
    write_files({Path(path): content})


def report_html(fit: Fit, forecast: Forecast, include: Sequence[Presented] = ()) -> str:
    problem, findings = solution_of(fit).problem, solution_of(fit).findings
    timeline, horizon = timeline_of(forecast, fit.sales), len(forecast.periods)
    totals = timeline.frame[:0]
    if every := _TOTALS_BY.get(fit.sales.frequency):
        totals = forecast.to_frame(every)
    method = method_section(fit, horizon)
    if problem.steps:
        caption = "The sales, and their trend without noise or seasons."
        trend = trend_bands(problem, findings.past)
        method = replace(
            method,
            figures=[trend_chart(problem.sales, problem.period_name, trend, caption)],
        )
    title, subtitle = titles(fit)
    return render(
        "forecast.html",
        title=title,
        subtitle=subtitle,
        warnings=warnings_in(method),
        opening=opening_sentences(fit, forecast),
        chart=chart_html(timeline, caption="Four outcomes in five should fall in the paler band."),
        statements=statements(problem, findings),
        deciders=DECIDERS,
        table=forecast_table(timeline.frame),
        totals=forecast_table(totals).rename(columns={"period": every}),
        every=every,
        sections=[
            *further_sections(fit, horizon, include),
            method,
            Section("The model's parameters", tables=[rate_table(problem, findings)]),
        ],
    )


def sections_html(title: str, subtitle: str, sections: Sequence[Section]) -> str:
    """A page of sections alone."""
    return render("page.html", title=title, subtitle=subtitle, sections=sections)


def render(template: str, sections: Sequence[Section], **values: Any) -> str:
    sections = [replace(x, figures=list(map(chart_for, x.figures))) for x in sections]
    return templating.render(template, sections=sections, **values)
