"""The briefing on one product's forecast."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import Any

from bassfit.briefings.method import method_sections
from bassfit.briefings.opening import opening_sentences, opening_tiles
from bassfit.briefings.sheets import RANGES, forecast_sheets
from bassfit.fitting.against import Comparison
from bassfit.fitting.cautions import driver_warnings
from bassfit.fitting.forecast import Forecast, timeline_of
from bassfit.fitting.orders.order import Order, beside_a_plan
from bassfit.fitting.result import Fit, saved_bytes, solution_of, surprise_warnings
from bassfit.fitting.spending.past import PastPromotions
from bassfit.fitting.text.display import forecast_table
from bassfit.fitting.text.seasons import holiday_tables
from bassfit.fitting.text.sentences import assumptions, cards, period_words
from bassfit.fitting.text.trust import trust_warnings
from bassfit.fitting.what_if import WhatIf
from bassfit.past_launches.text import alike_section
from bassfit.periods.timescales import TIMESCALES
from bassfit.results.briefing import Briefing
from bassfit.results.chart import BAND_CAPTION
from bassfit.results.report import Medium, Report, Section, flagged
from bassfit.results.result import Result, facts_of, news_of, section_of, tiles_of
from bassfit.sales.series import product_name
from bassfit.wording import counted


def forecast_briefing(fit: Fit, forecast: Forecast, others: Sequence[Result] = ()) -> Briefing:
    """Brief on the forecast, with a section for each of the `others`, such as a what-if."""
    others = _with_comparison(forecast, others)
    report = forecast_report(fit, forecast, others)

    def facts() -> dict[str, Any]:
        notes = assumptions(solution_of(fit).problem, len(forecast.periods))
        found = facts_of(fit, forecast, fit.promotions(), *others)
        return found | {"notes": [*notes, *map(flagged, report.all_warnings)]}

    return Briefing("forecast", report, [forecast, *others], facts, partial(saved_bytes, fit))


def forecast_report(fit: Fit, forecast: Forecast, others: Sequence[Result] = ()) -> Report:
    """Return the answer first, then the `others`, and last how it was found."""
    solution, horizon = solution_of(fit), len(forecast.periods)
    problem, others = solution.problem, _with_comparison(forecast, others)
    if any(isinstance(result, WhatIf) for result in others):
        others = [beside_a_plan(x) if isinstance(x, Order) else x for x in others]
    sections = [*map(section_of, others), _in_figures(forecast)]
    promotions = section_of(fit.promotions())
    if promotions.tables and not any(isinstance(result, PastPromotions) for result in others):
        # Its sentences are among the cards.
        sections.append(replace(promotions, sentences=(), media=Medium.DOCUMENTS))
    if holidays := holiday_tables(problem):
        sections.append(Section("Holidays", tables=holidays))
    if alike := alike_section(problem, horizon):
        sections.append(replace(alike, media=Medium.DOCUMENTS))
    sales, last = fit.sales, period_words(problem, problem.steps - 1)
    source = f"From {counted(len(sales), problem.period_name)} in {sales.source}, up to {last}"
    return Report(
        f"Forecast of {product_name(sales)}",
        source if problem.steps else "Before launch",
        [*sections, *method_sections(solution, horizon)],
        warnings=[
            *surprise_warnings(fit, forecast),
            *trust_warnings(fit.convergence),
            *driver_warnings(problem, horizon),
        ],
        lead=opening_sentences(fit, forecast),
        chart=timeline_of(forecast).chart(BAND_CAPTION),
        cards=cards(problem, solution.findings),
        sheets=partial(forecast_sheets, forecast),
        news=news_of(others),
        tiles=[*opening_tiles(forecast), *tiles_of(others)],
    )


def _with_comparison(forecast: Forecast, others: Sequence[Result]) -> Sequence[Result]:
    if forecast.sales.against is None or any(isinstance(x, Comparison) for x in others):
        return others
    return [forecast.against(), *others]


def _in_figures(forecast: Forecast) -> Section:
    tables, frequency = [forecast_table(forecast.to_frame())], forecast.sales.frequency
    # The shortest longer period that still makes a short table.
    every = {"day": "month", "week": "quarter"}.get(frequency, "year")
    if every != frequency and every in TIMESCALES[frequency].totals:
        totals = forecast_table(forecast.to_frame(every), every)
        tables.append(replace(totals, caption=f"By {every}, with what has already sold in it"))
    return Section("The forecast in figures", [RANGES], tables=tables, media=Medium.READING)
