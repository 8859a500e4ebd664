"""`forecast_portfolio`: many series in, a forecast for each out."""

import warnings
from collections import defaultdict
from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from typing import Any

from bassfit.checks import checked_seed
from bassfit.errors import BassfitError
from bassfit.files import PathLike
from bassfit.fitting.fit import sorted_keywords
from bassfit.fitting.forecast import checked_horizon
from bassfit.fitting.portable import portable
from bassfit.fitting.text.trust import ConvergenceWarning
from bassfit.inference.model.problem import pose
from bassfit.inference.model.spec import ModelSpec, spec_from
from bassfit.portfolio.finished import Finished, digest_of, key_of
from bassfit.portfolio.model_file import checked_pool, portfolio_model
from bassfit.portfolio.outlook import Outlook, forecast_series
from bassfit.portfolio.overview import Overview
from bassfit.portfolio.result import Portfolio
from bassfit.progress import progress
from bassfit.sales.reader import read_many, read_sales
from bassfit.sales.series import Sales
from bassfit.tables.sources import source_name
from bassfit.wording import counted, quoted
from bassfit.workers import Workers, check_workers, workers_for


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
    spec = portable(spec)
    finished = Finished(resume)

    source = source_name(data)
    read = _read(data, asked.by if by is None else by, reading)
    series, faults = _usable(read, spec)
    outlooks: dict[str, Outlook] = {}
    resumed = 0
    if series:
        with workers_for(client, workers, len(series)) as team:
            specs = _pooled(series, spec, finished) if pool else dict.fromkeys(series, spec)
            outlooks, errors, resumed = _forecast(series, specs, horizon, seed, finished, team)
        faults |= errors
    failures = {name: _cause(faults[name], name, source) for name in read if name in faults}
    if not outlooks:
        raise _nothing_to_show(source, failures)
    finished.forget_the_rest()

    in_order = {name: outlooks[name] for name in read if name in outlooks}
    overview = Overview(source, in_order, failures, spec, pool)
    if failures:
        warnings.warn(f"{source}: {overview.failure_sentence()}", FailedSeriesWarning, stacklevel=2)
    if overview.unconverged:
        warnings.warn(f"{source}: {overview.doubt_sentence()}", ConvergenceWarning, stacklevel=2)
    return Portfolio(list(read), overview, resumed)


def _read(data: Any, by: str | int | None, reading: dict[str, Any]) -> dict[str, Sales | Exception]:
    if not isinstance(data, Mapping) or by is not None:
        return dict(read_many(data, by, **reading))
    found: dict[str, Sales | Exception] = {}
    for key, own in data.items():
        if (name := str(key)) in found:
            raise BassfitError(f"two series are called {quoted(name)}. Rename one.")
        try:
            found[name] = replace(read_sales(own, **reading), name=name)
        except BassfitError as error:
            found[name] = error
    return found


def _usable(
    read: Mapping[str, Sales | Exception], spec: ModelSpec
) -> tuple[dict[str, Sales], dict[str, Exception]]:
    """Set aside what cannot be fitted, so that it takes no part in pooling either."""
    series, faults = {}, {}
    quick = spec_from(spec, {"seasons": False})
    for name, sales in read.items():
        try:
            if isinstance(sales, Exception):
                raise sales
            pose(sales, quick)
            series[name] = sales
        except Exception as error:
            faults[name] = error
    return series, faults


def _pooled(series: dict[str, Sales], spec: ModelSpec, finished: Finished) -> dict[str, ModelSpec]:
    from bassfit.fitting.pooling import pooled_specs

    ordered = {name: series[name] for name in sorted(series)}
    key = digest_of([(name, key_of(sales, spec, "pool")) for name, sales in ordered.items()])
    if (priors := finished.get(key)) is None:
        priors = {name: own.prior for name, own in pooled_specs(ordered, spec).items()}
        finished.put(key, priors)
    return {name: spec_from(spec, {"prior": priors[name]}) for name in series}


def _forecast(
    series: dict[str, Sales],
    specs: dict[str, ModelSpec],
    horizon: int,
    seed: int,
    finished: Finished,
    team: Workers,
) -> tuple[dict[str, Outlook], dict[str, Exception], int]:
    """The finished series, the errors of the others, and how many were finished already."""
    outlooks, errors = {}, dict[str, Exception]()
    waiting = defaultdict(list)  # series with the same figures share one fit
    for name, sales in series.items():
        key = key_of(sales, specs[name], horizon, seed)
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
    with progress(f"Forecasting {len(series) - resumed:,} series", len(waiting)) as advance:
        for key, found in team.outcomes(jobs):
            if isinstance(found, Exception):
                errors |= dict.fromkeys(waiting[key], found.with_traceback(None))
            else:
                finished.put(key, found)
                outlooks |= {name: Outlook.of(series[name], found) for name in waiting[key]}
            advance()
    return outlooks, errors, resumed


def _cause(error: Exception, name: str, source: str) -> str:
    if not isinstance(error, BassfitError):
        return f"a fault in bassfit ({type(error).__name__}: {error}). Please report it."
    return str(error).removeprefix(f"{source}, series {quoted(name)}: ").removeprefix(f"{source}: ")


def _nothing_to_show(source: str, failures: dict[str, str]) -> BassfitError:
    if not failures:
        return BassfitError(f"{source}: there are no series in it. Check that --by names them.")
    name, cause = next(iter(failures.items()))
    others = f", nor could {counted(len(failures) - 1, 'other')}" * (len(failures) > 1)
    return BassfitError(
        f"{source}: the series {quoted(name)} could not be forecast{others}: {cause}"
    )
