"""`prelaunch`: a forecast with no sales at all."""

from contextlib import suppress
from typing import Any, Unpack

import numpy as np
import pandas as pd

from bassfit.checks import checked_seed
from bassfit.errors import BassfitError
from bassfit.files import PathLike
from bassfit.fitting.result import Fit
from bassfit.fitting.settings import UnsizedSettings
from bassfit.fitting.solution import Solution
from bassfit.fitting.text.trust import warn_if_unconverged
from bassfit.inference.model.law import PLAIN
from bassfit.inference.model.problem import pose_before_launch
from bassfit.inference.model.spec import ModelSpec, spec_from
from bassfit.inference.model.spec_prior import prior_for
from bassfit.inference.sampling.sampler import sample
from bassfit.past_launches.learning import with_prior
from bassfit.past_launches.like_launches import shape_of_launches, sized_like_launches
from bassfit.periods.calendar import run_of
from bassfit.periods.timescales import PERIODS_PER_YEAR
from bassfit.sales.series import Sales


def prelaunch(
    market_size: Any = None,
    seed: int = 0,
    *,
    model: ModelSpec | PathLike | None = None,
    **settings: Unpack[UnsizedSettings],
) -> Fit:
    """Make a fit with no sales at all, to forecast from before launch.

    Args:
        market_size: a number or a range. Without one, the past launches' sizes set the scale.
        seed: the same input and seed give the same result.
        model: best one from `learn_prior`. The default prior gives very wide intervals.
        settings: any keyword of `ModelSpec`. `launch`, such as "2027-03", dates the forecast. It
            also says how long a period is, unless `frequency` or the model does.

    Returns:
        A fit that rests on the prior alone.

    Example:
        >>> import bassfit
        >>> fit = bassfit.prelaunch((20_000, 40_000), launch="2027-03")
        >>> fit.forecast(2).to_frame()["period"].tolist()
        ['2027-03', '2027-04']
    """
    spec, seed = spec_from(model, {**settings, "market_size": market_size}), checked_seed(seed)
    has_launches = bool(spec.prior and spec.prior.get("launches"))
    if not spec.market_size and not has_launches:
        raise BassfitError(
            "before launch there are no sales to set the scale. Give a market size, such as "
            "--market-size 20000..80000, or a --model from `bassfit learn`."
        )
    if spec.drivers or spec.sold_before or spec.supply_limited:
        raise BassfitError(
            "before launch there can be no drivers or earlier sales. Leave them out."
        )
    frequency = _frequency(spec)
    if frequency != "period":
        spec = spec_from(spec, {"frequency": frequency})
    before = run_of(_launch_period(spec.launch, frequency), -1, 0)
    sales = Sales(before, np.zeros(1), np.ones(1, int), source="the new product")

    shaped = spec
    if has_launches:
        shaped = with_prior(spec, shape_of_launches(spec, seed), spec.prior["frequency"])
    problem = pose_before_launch(sales, spec, prior_for(shaped, frequency))
    found, law = sample(problem, seed), PLAIN
    if not spec.market_size:
        found, law = sized_like_launches(problem, found, seed)
    warn_if_unconverged(found.convergence, sales.source)
    return Fit(Solution(problem, found, seed, law))


def _frequency(spec: ModelSpec) -> str:
    known = spec.frequency or (spec.prior and spec.prior["frequency"])
    if known and (known != "period" or spec.launch is None or spec.launch.isdecimal()):
        return str(known)
    code = "" if spec.launch is None else _date(spec.launch).freqstr[0].lower()
    for name in PERIODS_PER_YEAR:
        if name[0] == code:
            return name
    raise BassfitError("say how long a period is, such as --frequency month or --launch 2027-03.")


def _launch_period(launch: str | None, frequency: str) -> pd.Index:
    if launch is None or frequency == "period":
        return pd.RangeIndex(1, 2)
    day = _date(launch).asfreq("D", how="start")
    week = f"W-{(day - 1).start_time.day_name()[:3].upper()}"
    return pd.PeriodIndex([day.asfreq(week if frequency == "week" else frequency[0].upper())])


def _date(launch: str) -> pd.Period:
    with suppress(ValueError):
        if (period := pd.Period(launch)) is not pd.NaT:
            return period
    raise BassfitError(f"the launch {launch!r} is not a date. Write it like 2027-03.")
