"""All that depends on the length of a period, in one record for each frequency."""

import math
from typing import NamedTuple


class Timescale(NamedTuple):
    """What depends on one frequency. Spans are in periods.

    Attributes:
        code: pandas' letter for the frequency.
        soon: the span that one orders and budgets for.
        outlook: how far the app forecasts, unless it is told.
        near, far: the horizons at which forecasts are scored. Up to `far`, paths are stepped
            period by period.
        backtest: a backtest's default horizon.
        recent: the span whose mean the naive forecast carries on.
        year: the span to the same season a year earlier.
        cycles: the phases of each seasonal cycle, and the span that the cycle lasts.
        totals: the longer periods over which a report sums, the longest first.
        launch_phase: how much of a past launch is learnt from.
        longest_lead: how long before its first figure a launch may be guessed to lie.
        surely_running: this many figures without a fall are taken for a running total.
        spike_variance: of log sales. Ten times the usual month is 1.5 deviations, and a longer
            period dilutes such a spike.
        prefix: what stands before a period's label in a sentence.
    """

    code: str
    per_year: float | None
    soon: int
    outlook: int
    near: int
    far: int
    backtest: int
    recent: int
    year: int | None
    cycles: tuple[tuple[int, int], ...]
    totals: tuple[str, ...]
    launch_phase: int
    longest_lead: int
    surely_running: float
    spike_variance: float = 2.25
    prefix: str = ""


TIMESCALES = {
    "day": Timescale(
        code="D", per_year=365.25, soon=28, outlook=91,
        near=28, far=112, backtest=28, recent=7, year=364,
        cycles=((7, 7), (52, 365)), totals=("year", "quarter", "month"), launch_phase=365,
        longest_lead=3650, surely_running=24,
    ),
    "week": Timescale(
        code="W", per_year=365.25 / 7, soon=13, outlook=52,
        near=13, far=52, backtest=13, recent=4, year=52,
        cycles=((52, 52),), totals=("year", "quarter"), launch_phase=78, longest_lead=520,
        surely_running=24, prefix="the week of ",
    ),
    "month": Timescale(
        code="M", per_year=12.0, soon=3, outlook=12,
        near=12, far=48, backtest=12, recent=12, year=12,
        cycles=((12, 12),), totals=("year", "quarter"), launch_phase=108, longest_lead=240,
        surely_running=24,
    ),
    "quarter": Timescale(
        code="Q", per_year=4.0, soon=1, outlook=8,
        near=8, far=24, backtest=8, recent=4, year=4,
        cycles=((4, 4),), totals=("year", "quarter"), launch_phase=48, longest_lead=80,
        surely_running=36, spike_variance=0.8,
    ),
    "year": Timescale(
        code="Y", per_year=1.0, soon=1, outlook=3,
        near=4, far=10, backtest=4, recent=1, year=None,
        cycles=(), totals=("year",), launch_phase=26, longest_lead=30,
        surely_running=math.inf, spike_variance=0.25,
    ),
    # Plain numbers, of unknown length.
    "period": Timescale(
        code="", per_year=None, soon=1, outlook=12,
        near=12, far=24, backtest=6, recent=1, year=None,
        cycles=(), totals=(), launch_phase=108, longest_lead=30, surely_running=36,
        prefix="period ",
    ),
}  # fmt: skip

PERIODS_PER_YEAR = {name: own.per_year for name, own in TIMESCALES.items() if own.per_year}
