"""What a family's report holds."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from bassfit.families.forecast import FamilyForecast
from bassfit.families.result import FamilyFit, solution_of
from bassfit.families.text import reading_sentence, records, trust_sentence
from bassfit.section import Presented, section_of


def page_values(
    fit: FamilyFit, forecast: FamilyForecast, include: Sequence[Presented] = ()
) -> dict[str, Any]:
    """For the template family.html."""
    family, ahead = solution_of(fit).family, section_of(forecast)
    ahead, lead = replace(ahead, sentences=records(family)), ahead.sentences[0]
    return {
        "title": f"Forecast of {family.relation}: {', '.join(family.names)}",
        "subtitle": reading_sentence(family),
        "warning": None if fit.convergence.converged else trust_sentence(fit.convergence),
        "lead": lead,
        "sections": [ahead, *map(section_of, (*include, fit))],
    }
