"""A run into a folder that remembers earlier ones."""

from collections.abc import Sequence
from dataclasses import replace

import pandas as pd

from bassfit.briefings.forecast import forecast_briefing
from bassfit.files import Content
from bassfit.fitting.fit import fit_problem
from bassfit.fitting.forecast import Forecast, FutureSales, comparison_of, timeline_of
from bassfit.fitting.result import Fit, solution_of
from bassfit.inference.model.problem import pose
from bassfit.results.briefing import Briefing
from bassfit.results.result import Result
from bassfit.tracking.archive import ONLY
from bassfit.tracking.memory import Memory
from bassfit.tracking.result import record_of


def monthly_briefing(
    memory: Memory, fit: Fit, forecast: Forecast, others: Sequence[Result] = (), backfill: int = 0
) -> Briefing:
    """Brief on one product's forecast and on its earlier ones, and add it to the archive."""
    spec, horizon = solution_of(fit).problem.spec, len(forecast.periods)
    memory.backfill(
        backfill,
        lambda cut: fit_problem(pose(cut[ONLY], spec), fit.seed).forecast(horizon).to_frame(),
    )
    earlier, files = looking_back(memory, forecast.to_frame(), forecast)
    return replace(forecast_briefing(fit, forecast, [*others, *earlier]), archive=files)


def looking_back(
    memory: Memory, frame: pd.DataFrame, whole: FutureSales | None
) -> tuple[list[Result], dict[str, Content]]:
    """Return how earlier forecasts and the user's own figures did, and the archive's files.

    `frame` is today's table, and `whole` its one series or its total.
    """
    timeline = None if whole is None else timeline_of(whole)
    tracking, files = memory.updated(frame, timeline)
    if whole is None or timeline is None or timeline.sales.against is None:
        return [tracking], files
    record = record_of(tracking, timeline.periods[: timeline.past])
    return [comparison_of(whole, record) if record else whole.against(), tracking], files
