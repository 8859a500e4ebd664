"""What the report and the workbook both say, beside the forecast itself."""

from collections.abc import Sequence
from dataclasses import replace

from bassfit.fitting.result import Fit, solution_of
from bassfit.fitting.spending.past import PastPromotions
from bassfit.fitting.text.display import settings
from bassfit.fitting.text.kinds import kind_sentences
from bassfit.fitting.text.past_launches import alike_section
from bassfit.fitting.text.sentences import assumptions, reading_sentence
from bassfit.fitting.text.trust import trust_sentence
from bassfit.inference.model.law import PLAIN
from bassfit.section import Presented, Section, section_of
from bassfit.wording import counted

_LIMITS = (
    "The model is Bass-SIR (G. Fibich, Physical Review E 94, 032305, 2016). People adopt on their "
    "own or through earlier adopters, whose influence fades. It counts first purchases. "
    "Repeat purchases enter only as a steady rate for each adopter.",
    "The prior is what earlier launches looked like. Early sales fix the pace of growth, but say "
    "little about the market size or about how long influence lasts, so there the prior decides.",
)
_TRACK_RECORD = (
    "Real products leave any curve, and some end. How often and how far is learnt from real "
    "launches that began alike. The forecast, the market size and the peak all allow for it."
)


def titles(fit: Fit) -> tuple[str, str]:
    problem = solution_of(fit).problem
    source = f"From {counted(len(fit.sales), problem.period_name)} in {fit.sales.source}"
    return f"Forecast of {fit.sales.name}", source if problem.steps else "Before launch"


def further_sections(fit: Fit, horizon: int, include: Sequence[Presented]) -> list[Section]:
    sections, promotions = list(map(section_of, include)), section_of(fit.promotions())
    if promotions.tables and not any(isinstance(result, PastPromotions) for result in include):
        sections.append(replace(promotions, sentences=()))  # they are among the fit's statements
    return [*sections, *filter(None, [alike_section(solution_of(fit).problem, horizon)])]


def method_section(fit: Fit, horizon: int) -> Section:
    solution = solution_of(fit)
    problem, learnt = solution.problem, [] if solution.law is PLAIN else [_TRACK_RECORD]
    return Section(
        "What was read, and how it was fitted",
        sentences=[reading_sentence(problem), *settings(problem)],
        points=[*assumptions(problem, horizon), *kind_sentences(solution)],
        notes=[trust_sentence(fit.convergence), *_LIMITS, *learnt],
    )


def warnings_in(method: Section) -> list[str]:
    """Those of its remarks that belong at the top, since they cast doubt on every figure."""
    return [said for said in (*method.notes, *method.points) if said.startswith("WARNING")]
