"""`write_report`: any result as a page or a workbook."""

from collections.abc import Sequence

from bassfit.adoptions.result import AdoptionFit
from bassfit.briefings.adoptions import adoption_briefing
from bassfit.briefings.family import family_briefing
from bassfit.briefings.forecast import forecast_report
from bassfit.errors import BassfitError
from bassfit.families.result import FamilyFit
from bassfit.files import PathLike, as_path, write_files
from bassfit.fitting.result import Fit
from bassfit.results.briefing import document, with_sections
from bassfit.results.report import Report
from bassfit.results.result import Result, report_of


def write_report(
    path: PathLike, fit: Result, horizon: int = 12, include: Sequence[Result] = ()
) -> None:
    """Write a self-contained HTML page, or a workbook if `path` ends in .xlsx.

    Args:
        path: the file to write.
        fit: a fit of a product, a family or adoptions, which is reported with its forecast; or
            any other result, such as a portfolio or a backtest.
        horizon: how many periods to forecast from a fit.
        include: further results, such as a what-if, each of which gets a section.
    """
    for result in (fit, *include):
        if not isinstance(result, Result):
            raise BassfitError(
                f"a {type(result).__name__} has no report. Give a result, such as a fit."
            )
    write_files({as_path(path): document(_report(fit, horizon, include), as_path(path))})


def _report(result: Result, horizon: int, others: Sequence[Result]) -> Report:
    if isinstance(result, Fit):
        return forecast_report(result, result.forecast(horizon), others)
    if isinstance(result, FamilyFit):
        return family_briefing(result, result.forecast(horizon), others).report
    if isinstance(result, AdoptionFit):
        return adoption_briefing(result, [result.forecast(horizon), *others]).report
    return with_sections(report_of(result), others)
