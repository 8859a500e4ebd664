"""The report: one self-contained HTML page."""

from collections.abc import Sequence
from functools import cache, partial
from pathlib import Path
from typing import Any

import jinja2

from bassfit import __version__
from bassfit.families.page import page_values
from bassfit.families.result import FamilyFit
from bassfit.files import PathLike, write_files
from bassfit.fitting.forecast import Forecast
from bassfit.fitting.result import Fit, solution_of
from bassfit.fitting.text.display import forecast_table, rate_table, settings
from bassfit.fitting.text.kinds import kind_sentences
from bassfit.fitting.text.past_launches import alike_section
from bassfit.fitting.text.sentences import (
    DECIDERS,
    assumptions,
    reading_sentence,
    statements,
    total_sentence,
)
from bassfit.fitting.text.trust import trust_sentence
from bassfit.report.figures import picture
from bassfit.section import Presented, Section, section_of
from bassfit.wording import counted

_TOTALS_BY = {"day": "month", "week": "quarter", "month": "year", "quarter": "year"}
_LONGEST_OPEN_TABLE = 24
_LIMITS = (
    "The model is Bass-SIR (G. Fibich, Physical Review E 94, 032305, 2016). People adopt on their "
    "own or through earlier adopters, whose influence fades. It counts first purchases. "
    "Repeat purchases enter only as a steady rate for each adopter.",
    "The prior is what earlier launches looked like. Early sales fix the pace of growth, but say "
    "little about the market size or about how long influence lasts, so there the prior decides.",
)
_CORRECTED = (
    "The forecast and the peak are the curve's, moved toward what became of real launches that "
    "began alike. The rates and the market size are the curve's alone."
)


def write_report(
    path: PathLike, fit: Fit | FamilyFit, horizon: int = 12, include: Sequence[Presented] = ()
) -> None:
    """Write the page for `fit`, with a section for each result in `include`, such as a backtest."""
    if isinstance(fit, FamilyFit):
        page = render("family.html", **page_values(fit, fit.forecast(horizon), include))
    else:
        page = report_html(fit, fit.forecast(horizon), include)
    write_files({Path(path): page})


def report_html(fit: Fit, forecast: Forecast, include: Sequence[Presented] = ()) -> str:
    problem, horizon = solution_of(fit).problem, len(forecast.periods)
    frame, launched = forecast.to_frame(), bool(problem.steps)
    source = f"From {counted(len(fit.sales), problem.period_name)} in {fit.sales.source}"
    totals = frame[:0]
    if every := _TOTALS_BY.get(fit.sales.frequency):
        totals = forecast.to_frame(every)
    how = Section(
        "What was read, and how it was fitted",
        sentences=[reading_sentence(problem), *settings(problem)],
        points=assumptions(problem, horizon),
        figures=[("The sales, and their trend without noise or seasons.", fit.plot)] * launched,
        tables=[rate_table(problem, solution_of(fit).findings)],
        notes=[trust_sentence(fit.convergence), *_LIMITS, *[_CORRECTED] * bool(problem.correction)],
    )
    return render(
        "forecast.html",
        title=f"Forecast of {fit.sales.name}",
        subtitle=source if launched else "Before launch",
        warning=None if fit.convergence.converged else trust_sentence(fit.convergence),
        lead=total_sentence(problem, forecast.draws),
        kinds=kind_sentences(problem),
        statements=statements(problem, solution_of(fit).findings),
        deciders=DECIDERS,
        main_figure=("Four outcomes in five should fall within the paler band.", forecast.plot),
        total_figure=("Everything sold by each date.", partial(forecast.plot, cumulative=True)),
        table=forecast_table(frame),
        table_is_long=horizon > _LONGEST_OPEN_TABLE,
        totals=forecast_table(totals).rename(columns={"period": every}),
        every=every,
        sections=[
            *(section_of(result) for result in include),
            *filter(None, [alike_section(problem, horizon)]),
            how,
        ],
    )


def sections_html(title: str, subtitle: str, sections: Sequence[Section]) -> str:
    """A page of sections alone."""
    return render("page.html", title=title, subtitle=subtitle, sections=sections)


def render(template: str, **values: Any) -> str:
    return _templates().get_template(template).render(version=__version__, **values)


@cache
def _templates() -> jinja2.Environment:
    templates = jinja2.Environment(
        loader=jinja2.PackageLoader("bassfit.report"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    templates.filters["picture"] = picture
    return templates
