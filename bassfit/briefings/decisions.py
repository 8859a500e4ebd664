"""The briefings on an order or a target, and on where to spend."""

from collections.abc import Sequence
from dataclasses import replace
from typing import TYPE_CHECKING

from bassfit.fitting.forecast import Forecast
from bassfit.fitting.result import Fit, surprise_warnings
from bassfit.fitting.text.trust import trust_warnings
from bassfit.results.briefing import Briefing
from bassfit.results.report import Medium, Report
from bassfit.results.result import Result, facts_of, section_of, tiles_of
from bassfit.sales.series import reading_of

if TYPE_CHECKING:
    from bassfit.fitting.spending.best_plan import BestPlan


def order_briefing(fit: Fit, forecast: Forecast, answers: Sequence[Result]) -> Briefing:
    """Brief on the `answers`, an order or a target or both, and on the forecast behind them."""
    own = section_of(forecast)
    basis = replace(own, title="The forecast behind it", tables=(), media=Medium.PAGE)
    report = Report(
        f"Planning for {fit.sales.name}",
        reading_of(fit.sales),
        [*map(section_of, answers), basis],
        tiles=tiles_of(answers),
        warnings=[
            *surprise_warnings(fit, forecast),
            *own.warnings,
            *trust_warnings(fit.convergence),
        ],
    )
    return Briefing("order", report, answers, lambda: facts_of(None, *answers))


def promotion_briefing(fit: Fit, best: "BestPlan") -> Briefing:
    """Brief on the best plan, and on what past promotions sold."""
    past = fit.promotions()
    report = Report(
        f"Promoting {fit.sales.name}",
        reading_of(fit.sales),
        [section_of(best), section_of(past)],
        warnings=trust_warnings(fit.convergence),
    )
    return Briefing("promote", report, [best], lambda: facts_of(best, past))
