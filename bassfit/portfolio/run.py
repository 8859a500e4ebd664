"""`forecast_portfolio`: many series in, a forecast for each out."""

import warnings
from collections import defaultdict
from collections.abc import Callable, Mapping
from contextlib import closing
from dataclasses import replace
from functools import partial
from typing import Any, Unpack

import pandas as pd

from bassfit.checks import checked_seed
from bassfit.files import PathLike
from bassfit.fitting.forecast import LONGEST_HORIZON, checked_horizon
from bassfit.fitting.portable import portable
from bassfit.fitting.settings import PortfolioSettings
from bassfit.fitting.solving import sorted_keywords
from bassfit.fitting.text.trust import ConvergenceWarning
from bassfit.inference.model.history.supply import without_marked
from bassfit.inference.model.problem import pose
from bassfit.inference.model.spec import ModelSpec, spec_from
from bassfit.past_launches.learning import learn_prior, some_of
from bassfit.portfolio.assumptions import Assumptions, with_products
from bassfit.portfolio.finished import Finished, digest_of, key_of, settings_key
from bassfit.portfolio.model_file import checked_pool, portfolio_model
from bassfit.portfolio.outlook import Outlook, forecast_series
from bassfit.portfolio.overview import Overview
from bassfit.portfolio.products import ORDER_COLUMNS
from bassfit.portfolio.reading import Catalogue, read_catalogue
from bassfit.portfolio.result import Portfolio, overview_of
from bassfit.portfolio.total.adding import adder_for, check_room
from bassfit.progress import progress
from bassfit.sales.series import Sales
from bassfit.tracking.memory import Forecaster
from bassfit.workers import check_workers, workers_for

_SPARE_PERIODS = 4  # so that a new figure for one series seldom makes the others' records too short
_MOST_COMPARED = 200  # pooled series that are also fitted alone
_NONE = Assumptions()


class FailedSeriesWarning(UserWarning):
    """Some series of a portfolio have no forecast."""


def forecast_portfolio(
    data: Any,
    by: str | int | None = None,
    *,
    group: Any = None,
    horizon: int = 12,
    seed: int = 0,
    pool: bool | None = None,
    resume: PathLike | None = None,
    client: Any = None,
    workers: int | None = None,
    products: Any = None,
    model: ModelSpec | PathLike | None = None,
    **settings: Unpack[PortfolioSettings],
) -> Portfolio:
    """Fit and forecast every series. Unless pooled, each gets just what `fit` would give it alone.

    Only `sales_point` differs: it is scaled, so that the series' add up to the total's.

    A series that fails is listed in `failures` on the result, with a warning, and the others
    finish.

    Args:
        data: a file or a DataFrame; or a dict from names to anything that `fit` takes.
        by: the column that names each row's series. Without it, each column of figures is a series.
        group: a second column, for subtotals; or a dict from each series' name to its group.
        horizon: how many periods to forecast, after each series' own last one.
        seed: as for `fit`.
        model: as for `fit`. A model file may also set `by`, `group` and `pool`.
        settings: as for `fit`, and the same for every series. With `plan=`, each gets a what-if
            as well. With the terms of `Forecast.order`, each gets an order.
        products: a file or a table with a row for each series, and any of the columns `like`,
            `market_size`, `successor`, `ignore`, `launch` and the terms of an order. A blank cell
            takes the keyword's value.
        pool: give each series a prior borrowed from the others.
        resume: a folder in which to keep each finished series, so that a later call skips it.
        client: a Dask client, or a scheduler's address. By default the work stays on this machine.
        workers: how many series to fit at once on this machine. By default, one for each core.

    Returns:
        The forecasts, and that of their total.

    Example:
        >>> import bassfit
        >>> shops = {"north": [30, 50, 90], "south": [8, 15, 21]}
        >>> list(bassfit.forecast_portfolio(shops, horizon=2).summary()["status"])
        ['ok', 'ok']
    """
    horizon, seed = checked_horizon(horizon), checked_seed(seed)
    check_workers(client, workers)
    asked = portfolio_model(model)
    pool = asked.pool if pool is None else checked_pool(pool)
    order = {name: value for name, value in settings.items() if name in ORDER_COLUMNS}
    rest = {name: value for name, value in settings.items() if name not in order}
    spec, reading = sorted_keywords(asked.model, rest)
    by, group = asked.by if by is None else by, asked.group if group is None else group
    catalogue, own = with_products(read_catalogue(data, by, reading, group), products, order, by)
    result = forecast_catalogue(catalogue, spec, horizon, seed, pool, resume, client, workers, own)
    overview, source = overview_of(result), catalogue.source
    for warning in overview.failure_warnings():
        warnings.warn(f"{source}: {warning}", FailedSeriesWarning, stacklevel=2)
    for warning in overview.convergence_warnings():
        warnings.warn(f"{source}: {warning}", ConvergenceWarning, stacklevel=2)
    return result


def forecast_catalogue(
    catalogue: Catalogue, spec: ModelSpec, horizon: int, seed: int, pool: bool,
    resume: PathLike | None, client: Any, workers: int | None, own: Assumptions = _NONE,
) -> Portfolio:  # fmt: skip
    """Forecast series that have been read, each with its `own` assumptions."""
    check_room(catalogue.groups, horizon)
    spec, finished = portable(spec), Finished(resume)
    series = {name: x for name, x in catalogue.series.items() if isinstance(x, Sales)}
    launched = {name: sales for name, sales in series.items() if name not in own.launches}

    def with_own(shared: ModelSpec, name: str) -> ModelSpec:
        return spec_from(shared, own.settings[name]) if name in own.settings else shared

    faults = _unusable(launched, partial(with_own, spec)) if pool or own.launches else {}
    catalogue.failures(faults)
    series = {name: sales for name, sales in series.items() if name not in faults}
    launched = {name: sales for name, sales in launched.items() if name not in faults}
    teachers = {}
    if pool or own.launches:
        teachers = {x: without_marked(sales, with_own(spec, x)) for x, sales in launched.items()}
    specs = _pooled(teachers, spec, finished) if pool else dict.fromkeys(launched, spec)
    if own.launches:
        specs |= dict.fromkeys(own.launches, _for_launches(teachers, spec, finished))

    compared = some_of(launched, _MOST_COMPARED) if pool else {}
    adder = adder_for(series, catalogue.groups, spec, horizon, seed, own.launches)
    outlooks, shared = {}, settings_key(spec, horizon, seed)

    def keep(name: str, found: dict[str, Any]) -> None:
        outlooks[name] = Outlook.of(series[name], found)
        adder.add(name, found["sketch"])

    def extras(name: str) -> tuple[int, ModelSpec | None]:
        further = max(adder.reach(name) - horizon, 0)
        reach = horizon + (further // _SPARE_PERIODS + 1) * _SPARE_PERIODS - 1
        return min(reach, LONGEST_HORIZON), with_own(spec, name) if name in compared else None

    def known(name: str) -> dict[str, Any]:
        found = {"stock": own.stocks.get(name), "wait": own.launches.get(name)}
        return {key: value for key, value in found.items() if value is not None}

    waiting = defaultdict(list)  # series with the same figures share one fit
    for name, sales in series.items():
        reach, alone = extras(name)
        prior = specs[name].prior if pool or name in own.launches else None
        key = key_of(
            sales, shared, prior, reach, alone is None, own.settings.get(name), known(name)
        )
        if found := finished.get(key):
            keep(name, found)
        else:
            waiting[key].append(name)
    resumed = len(outlooks)

    def job(name: str) -> partial:
        # The reader's notes are no part of the key, so they must stay out of its record.
        sales = replace(series[name], notes=())
        return partial(
            forecast_series,
            sales,
            with_own(specs[name], name),
            horizon,
            seed,
            *extras(name),
            **known(name),
        )

    jobs = ((key, job(name)) for key, (name, *_) in waiting.items())
    with (
        workers_for(client, workers, len(waiting)) as team,
        progress(f"Forecasting {len(series) - resumed:,} series", len(waiting)) as advance,
        closing(team.outcomes(jobs)) as outcomes,
    ):
        for key, found in outcomes:
            if isinstance(found, Exception):
                faults |= dict.fromkeys(waiting[key], found.with_traceback(None))
            else:
                finished.put(key, found)
                for name in waiting[key]:
                    keep(name, found)
            advance()
    failures = catalogue.failures(faults)
    finished.forget_the_rest()

    totals = adder.totals(list(failures))
    in_order = {
        name: outlooks[name].planning_on(totals.points.get(name))
        for name in series
        if name in outlooks
    }
    for name in totals.ended:  # whose forecasts are of periods long past
        in_order[name] = replace(in_order[name], order=None, alerts=[])
    overview = Overview(
        catalogue.source,
        in_order,
        failures,
        spec,
        pool,
        totals,
        catalogue.groups,
        own,
    )
    return Portfolio(list(catalogue.series), overview, resumed)


def backtester(
    like: Portfolio, horizon: int, seed: int, client: Any, workers: int | None
) -> Forecaster:
    """Return a function that forecasts shorter histories of its series in the same way."""
    overview = overview_of(like)
    spec, own = replace(overview.spec, plan=None), Assumptions(overview.own.settings)

    def forecast(series: Mapping[str, Sales]) -> pd.DataFrame:
        cut = Catalogue(overview.source, dict(series))
        pool = overview.pooled
        return forecast_catalogue(
            cut, spec, horizon, seed, pool, None, client, workers, own
        ).to_frame()

    return forecast


def _unusable(
    series: dict[str, Sales], spec_of: Callable[[str], ModelSpec]
) -> dict[str, Exception]:
    """What cannot be fitted must take no part in pooling either."""
    faults = {}
    for name, sales in series.items():
        try:
            pose(sales, replace(spec_of(name), seasons=False))
        except Exception as error:
            faults[name] = error
    return faults


def _for_launches(series: dict[str, Sales], spec: ModelSpec, finished: Finished) -> ModelSpec:
    """Return the model for products with no sales yet, which learns from the others."""
    shared = settings_key(spec, "launches")
    key = digest_of([(name, key_of(series[name], shared)) for name in sorted(series)])
    kept = {name: getattr(spec, name) for name in ("like", "frequency", "seasons", "counts")}
    if (prior := finished.get(key)) is None:
        finished.put(key, prior := spec.prior or learn_prior(series, **kept).prior)
    return ModelSpec(**kept, prior=prior, market_size=spec.market_size)


def _pooled(series: dict[str, Sales], spec: ModelSpec, finished: Finished) -> dict[str, ModelSpec]:
    from bassfit.past_launches.pooling import pooled_specs

    ordered, shared = {name: series[name] for name in sorted(series)}, settings_key(spec, "pool")
    key = digest_of([(name, key_of(sales, shared)) for name, sales in ordered.items()])
    if (found := finished.get(key)) is None:
        # Most series of a large portfolio share one prior, which holds a hundred launches.
        specs = pooled_specs(ordered, spec)
        distinct = {id(own): own for own in specs.values()}
        places = {mark: at for at, mark in enumerate(distinct)}
        found = [
            [own.prior for own in distinct.values()],
            {name: places[id(own)] for name, own in specs.items()},
        ]
        finished.put(key, found)
    shared_specs = [spec_from(spec, {"prior": prior}) for prior in found[0]]
    return {name: shared_specs[found[1][name]] for name in series}
