"""`forecast_portfolio`: many series in, a forecast for each out."""

import warnings
from collections import defaultdict
from contextlib import closing
from dataclasses import replace
from functools import partial
from typing import Any

from bassfit.checks import checked_seed
from bassfit.files import PathLike
from bassfit.fitting.fit import sorted_keywords
from bassfit.fitting.forecast import checked_horizon
from bassfit.fitting.portable import portable
from bassfit.fitting.text.trust import ConvergenceWarning
from bassfit.inference.model.problem import pose
from bassfit.inference.model.spec import ModelSpec, spec_from
from bassfit.portfolio.finished import Finished, digest_of, key_of, settings_key
from bassfit.portfolio.model_file import checked_pool, portfolio_model
from bassfit.portfolio.outlook import Outlook, forecast_series
from bassfit.portfolio.overview import Overview
from bassfit.portfolio.reading import Catalogue, read_catalogue
from bassfit.portfolio.result import Portfolio, overview_of
from bassfit.progress import progress
from bassfit.sales.series import Sales
from bassfit.workers import check_workers, workers_for


class FailedSeriesWarning(UserWarning):
    """Some series of a portfolio have no forecast."""


def forecast_portfolio(
    data: Any,
    by: str | int | None = None,
    *,
    horizon: int = 12,
    seed: int = 0,
    pool: bool | None = None,
    resume: PathLike | None = None,
    client: Any = None,
    workers: int | None = None,
    model: ModelSpec | PathLike | None = None,
    **settings: Any,
) -> Portfolio:
    """Fit and forecast every series. Unless pooled, each gets just what `fit` would give it alone.

    A series that fails is listed in `failures` on the result, with a warning, and the others
    finish.

    Args:
        data: a file or a DataFrame; or a dict from names to anything that `fit` takes.
        by: the column that names each row's series. Without it, each column of figures is a series.
        horizon: how many periods to forecast, after each series' own last one.
        pool: give each series a prior borrowed from the others.
        resume: a folder in which to keep each finished series, so that a later call skips it.
        client: a Dask client, or a scheduler's address. By default the work stays on this machine.
        workers: how many series to fit at once on this machine. By default, one for each core.
        seed, model, settings: as for `fit`, and the same for every series. A model file may also
            set `by` and `pool`. With `plan=`, each series gets a what-if as well.
    """
    horizon, seed = checked_horizon(horizon), checked_seed(seed)
    check_workers(client, workers)
    asked = portfolio_model(model)
    pool = asked.pool if pool is None else checked_pool(pool)
    spec, reading = sorted_keywords(asked.model, settings)
    catalogue = read_catalogue(data, asked.by if by is None else by, reading)
    result = forecast_catalogue(catalogue, spec, horizon, seed, pool, resume, client, workers)
    overview, source = overview_of(result), catalogue.source
    if result.failures:
        warnings.warn(f"{source}: {overview.failure_sentence()}", FailedSeriesWarning, stacklevel=2)
    if result.unconverged:
        warnings.warn(f"{source}: {overview.doubt_sentence()}", ConvergenceWarning, stacklevel=2)
    return result


def forecast_catalogue(
    catalogue: Catalogue, spec: ModelSpec, horizon: int, seed: int, pool: bool,
    resume: PathLike | None, client: Any, workers: int | None,
) -> Portfolio:  # fmt: skip
    spec, finished = portable(spec), Finished(resume)
    series = {name: own for name, own in catalogue.series.items() if isinstance(own, Sales)}
    faults = _unusable(series, spec) if pool else {}
    catalogue.failures(faults)
    series = {name: sales for name, sales in series.items() if name not in faults}
    specs = _pooled(series, spec, finished) if pool else dict.fromkeys(series, spec)

    outlooks, shared = {}, settings_key(spec, horizon, seed)
    waiting = defaultdict(list)  # series with the same figures share one fit
    for name, sales in series.items():
        key = key_of(sales, shared, specs[name].prior if pool else None)
        if found := finished.get(key):
            outlooks[name] = Outlook.of(sales, found)
        else:
            waiting[key].append(name)
    resumed = len(outlooks)

    # The reader's notes are no part of the key, so they must stay out of what is stored under it.
    jobs = (
        (key, partial(forecast_series, replace(series[name], notes=()), specs[name], horizon, seed))
        for key, (name, *_) in waiting.items()
    )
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
                outlooks |= {name: Outlook.of(series[name], found) for name in waiting[key]}
            advance()
    failures = catalogue.failures(faults)
    finished.forget_the_rest()

    in_order = {name: outlooks[name] for name in series if name in outlooks}
    overview = Overview(catalogue.source, in_order, failures, spec, pool)
    return Portfolio(list(catalogue.series), overview, resumed)


def _unusable(series: dict[str, Sales], spec: ModelSpec) -> dict[str, Exception]:
    """What cannot be fitted must take no part in pooling either."""
    faults, quick = {}, spec_from(spec, {"seasons": False})
    for name, sales in series.items():
        try:
            pose(sales, quick)
        except Exception as error:
            faults[name] = error
    return faults


def _pooled(series: dict[str, Sales], spec: ModelSpec, finished: Finished) -> dict[str, ModelSpec]:
    from bassfit.fitting.pooling import pooled_specs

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
