"""`learn_prior` and `prelaunch`: what earlier launches say of a new one."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from bassfit.errors import BassfitError
from bassfit.files import PathLike
from bassfit.fitting.fit import fit_problem, sorted_keywords
from bassfit.fitting.result import Fit
from bassfit.fitting.text.trust import warn_if_unconverged
from bassfit.inference.model.priors.prior import Prior, default_prior
from bassfit.inference.model.problem import frequency_for, pose_before_launch
from bassfit.inference.model.spec import ModelSpec, spec_from
from bassfit.inference.sampling.own_prior import evidence_from, family_prior
from bassfit.periods.calendar import run_of
from bassfit.progress import progress
from bassfit.sales.reader import read_many, read_sales
from bassfit.sales.series import Sales


def learn_prior(launches: Any, by: str | int | None = None, **settings: Any) -> ModelSpec:
    """A model whose prior is learnt from the sales of earlier products, each from its launch.

    Save it with `.save(path)`, and give it to `fit` or `prelaunch` as `model`.

    Args:
        launches: a list or dict of anything that `fit` takes; or, with `by`, one long table.
        by: the column that names the product.
        settings: any keyword of `read_sales`, and `frequency`, `seasons` or `counts`.
    """
    spec, reading = sorted_keywords(None, settings)
    series = read_launches(launches, by, reading)
    frequency = common_frequency(series, spec)
    evidence = []
    with progress("Learning from past launches", len(series)) as advance:
        for name in sorted(series):
            evidence.append(evidence_from(series[name], spec))
            advance()
    return with_prior(ModelSpec(), family_prior(evidence, default_prior(frequency)), frequency)


def prelaunch(
    market_size: Any = None,
    seed: int = 0,
    *,
    model: ModelSpec | PathLike | None = None,
    **settings: Any,
) -> Fit:
    """A fit with no sales at all: the prior and a market size, to forecast from before launch.

    Args:
        market_size: a number or a range, unless `model` has one.
        model: best a prior from `learn_prior`. The default prior gives very wide intervals.
        settings: any keyword of `ModelSpec`. `launch`, such as "2027-03", dates the forecast, and
            `frequency` sets its periods where no learnt prior does.
    """
    spec = spec_from(model, {**settings, "market_size": market_size})
    if not spec.market_size:
        raise BassfitError(
            "before launch there are no sales to set the scale. Give a market size, such as "
            "--market-size 20000..80000."
        )
    if spec.drivers or spec.sold_before:
        raise BassfitError(
            "before launch there can be no drivers or earlier sales. Leave them out."
        )
    frequency = spec.frequency or (spec.prior["frequency"] if spec.prior else None)
    if frequency is None:
        raise BassfitError("say how long a period is, such as --frequency month.")
    if frequency != "period":
        spec = spec_from(spec, {"frequency": frequency})
    before = run_of(_launch_period(spec.launch, frequency), -1, 0)
    sales = Sales(before, np.zeros(1), np.ones(1, int), source="the new product")
    fit = fit_problem(pose_before_launch(sales, spec), seed)
    warn_if_unconverged(fit.convergence, sales.source)
    return fit


def read_launches(launches: Any, by: Any, reading: dict[str, Any]) -> dict[str, Sales]:
    if by is not None:
        found = read_many(launches, by, **reading)
        if failed := [error for error in found.values() if isinstance(error, BassfitError)]:
            raise failed[0]
        return {name: sales for name, sales in found.items() if isinstance(sales, Sales)}
    if isinstance(launches, list | tuple):
        launches = {str(number): data for number, data in enumerate(launches, start=1)}
    if not isinstance(launches, Mapping) or not launches:
        raise BassfitError(
            "give the launches as a list or dict, or as one long table with by= naming the column "
            "of products."
        )
    return {str(name): read_sales(data, **reading) for name, data in launches.items()}


def common_frequency(series: Mapping[str, Sales], spec: ModelSpec) -> str:
    examples = {frequency_for(sales, spec): sales.source for sales in series.values()}
    if len(examples) > 1:
        kinds = ", and ".join(f"{source} is by the {name}" for name, source in examples.items())
        raise BassfitError(f"{kinds}. Sum them to one length of period with --every.")
    return next(iter(examples))


def with_prior(spec: ModelSpec, prior: Prior, frequency: str) -> ModelSpec:
    numbers = {key: prior.to_dict()[key] for key in ("weights", "centres", "scales")}
    return spec_from(spec, {"prior": {"frequency": frequency, **numbers}})


def _launch_period(launch: str | None, frequency: str) -> pd.Index:
    if launch is None or frequency == "period":
        return pd.RangeIndex(1, 2)
    try:
        day = pd.Period(launch).asfreq("D", how="start")
    except ValueError:
        raise BassfitError(f"the launch {launch!r} is not a date. Write it like 2027-03.") from None
    week = f"W-{(day - 1).start_time.day_name()[:3].upper()}"
    return pd.PeriodIndex([day.asfreq(week if frequency == "week" else frequency[0].upper())])
