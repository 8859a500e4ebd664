"""The briefing on a family's forecast."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

from bassfit.briefings.sheets import forecast_sheets
from bassfit.families.forecast import FamilyForecast
from bassfit.families.reading import TOTAL
from bassfit.families.result import FamilyFit, solution_of
from bassfit.families.storage import family_bytes
from bassfit.families.text import reading_sentence, records
from bassfit.results.briefing import Briefing
from bassfit.results.report import Report, Sheets
from bassfit.results.result import Result, facts_of, section_of
from bassfit.results.table import SHARE, Column, Table


def family_briefing(
    fit: FamilyFit, forecast: FamilyForecast, others: Sequence[Result] = ()
) -> Briefing:
    """Brief on the forecast, with a section for each of the `others`, such as a what-if."""
    solution, ahead, found = solution_of(fit), section_of(forecast), section_of(fit)
    family = solution.family
    report = Report(
        f"Forecast of {family.relation}: {', '.join(family.names)}",
        reading_sentence(family),
        [
            replace(ahead, sentences=records(family), sheet_name="Members"),
            *map(section_of, others),
            replace(
                found,
                sentences=found.sentences[1:],
                notes=[note for note in found.notes if note not in records(family)],
                sheet_name="Assumptions",
            ),
        ],
        warnings=found.warnings,
        lead=ahead.sentences,
        sheets=partial(_sheets, forecast),
    )
    facts = partial(facts_of, fit, forecast, *others)
    return Briefing("family", report, [forecast, *others], facts, partial(family_bytes, solution))


def _sheets(forecast: FamilyForecast) -> Sheets:
    total, shares = forecast_sheets(forecast[TOTAL]), forecast.shares()
    frame = forecast.to_frame().merge(shares, on=["series", "period"])
    headings = {
        "series": "Member",
        "period": "Period",
        "sales_point": "Forecast",
        "sales_10": "Low (10%)",
        "sales_90": "High (90%)",
    }
    members = Table.of_frame(frame[list(headings)].rename(columns=headings))
    members = Table([*members.columns, Column("Share", frame["share_50"], SHARE)])
    return total._replace(by_name={**total.by_name, "Members by period": members})
