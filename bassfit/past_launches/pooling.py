"""Partial pooling: each of several related series borrows its prior from the others."""

from collections import defaultdict
from collections.abc import Mapping
from functools import cache
from typing import Any, Unpack

import numpy as np
import pandas as pd

from bassfit.errors import BassfitError
from bassfit.files import PathLike
from bassfit.fitting.fit import fit
from bassfit.fitting.result import Fit
from bassfit.fitting.settings import Settings
from bassfit.fitting.solving import sorted_keywords
from bassfit.inference.model.history.supply import without_marked
from bassfit.inference.model.spec import ModelSpec
from bassfit.inference.model.spec_prior import base_prior
from bassfit.past_launches.hierarchy import catalogue_prior, launch_draws, priors_from_the_others
from bassfit.past_launches.learning import (
    MOST_FITTED,
    MOST_KEPT,
    common_frequency,
    from_launch,
    read_launches,
    record_of,
    some_of,
    with_prior,
)
from bassfit.periods.timescales import TIMESCALES
from bassfit.progress import progress
from bassfit.sales.series import Sales


def fit_pooled(
    data: Any,
    by: str | int | None = None,
    seed: int = 0,
    *,
    model: ModelSpec | PathLike | None = None,
    **settings: Unpack[Settings],
) -> dict[str, Fit]:
    """Fit related products or regions together, so that a young one borrows from the older ones.

    Each series sees only what the others had sold by its own last period.

    Args:
        data: a dict of anything that `fit` takes; or, with `by`, one long table.
        by: the column that names the series.
        seed: as for `fit`.
        model: as for `fit`.
        settings: as for `fit`.

    Returns:
        Each series' fit, by name.
    """
    spec, reading = sorted_keywords(model, settings)
    series = read_launches(data, by, reading)
    specs, fits = pooled_specs(series, spec), {}
    with progress("Fitting", len(series)) as advance:
        for name, sales in series.items():
            fits[name] = fit(sales, seed, model=specs[name])
            advance()
    return fits


def pooled_specs(series: Mapping[str, Sales], spec: ModelSpec) -> dict[str, ModelSpec]:
    """Each series' spec, with a prior learnt from the others as they stood at its last period."""
    if spec.prior:
        raise BassfitError("pooling learns the prior, but the model has one. Use one or the other.")
    if not series:
        return {}
    series = {name: without_marked(sales, spec) for name, sales in series.items()}
    catalogue = _Catalogue(series, spec, common_frequency(series, spec))
    specs: dict[str, ModelSpec] = {}
    times = {name: _times(series[name]) for name in sorted(series)}
    by_end = defaultdict(list)
    for name, own in times.items():
        by_end[own[-1]].append(name)
    with progress("Pooling", len(by_end)) as advance:
        for end, names in by_end.items():
            counts = {name: int(np.searchsorted(own, end, "right")) for name, own in times.items()}
            specs |= catalogue.specs(names, counts)
            advance()
    return {name: specs[name] for name in series}


class _Catalogue:
    """The series as teachers. Each is fitted once for each length at which it is seen."""

    def __init__(self, series: Mapping[str, Sales], spec: ModelSpec, frequency: str) -> None:
        self._series, self._spec, self._frequency = series, spec, frequency
        self._launched = cache(lambda name, count: from_launch(series[name].head(count), spec))
        self._draws = cache(lambda name, count: launch_draws(self._launched(name, count), spec))

    def specs(self, names: list[str], counts: Mapping[str, int]) -> dict[str, ModelSpec]:
        """For `names`, at a date by which each series had so many periods."""
        spec, frequency = self._spec, self._frequency
        known = {
            name: self._series[name].head(count)
            for name, count in counts.items()
            if can_be_fitted(self._series[name].values[:count])
        }
        if len(known) < 2:
            return dict.fromkeys(names, spec)
        lessons = {
            name: self._draws(name, min(counts[name], TIMESCALES[frequency].launch_phase))
            for name in some_of(known, MOST_FITTED)
        }
        draws, default = list(lessons.values()), base_prior(spec, frequency)
        whole = catalogue_prior(draws, default)
        priors = dict(zip(lessons, priors_from_the_others(draws, default, whole), strict=True))
        kept = some_of(known, MOST_KEPT)
        record = record_of({name: self._launched(name, counts[name]) for name in kept}, spec)
        specs = dict.fromkeys(names, with_prior(spec, whole, frequency, **record))
        for name in specs.keys() & (lessons.keys() | kept.keys()):
            others = {"launches": {k: v for k, v in record["launches"].items() if k != name}}
            specs[name] = with_prior(spec, priors.get(name, whole), frequency, **record | others)
        return specs


def _times(sales: Sales) -> np.ndarray:
    """When each period ends, on a clock that all the series share."""
    if isinstance(sales.periods, pd.PeriodIndex):
        return sales.periods.asfreq("D", how="end").asi8
    return sales.periods.to_numpy()


def can_be_fitted(values: np.ndarray) -> bool:
    return bool((values > 0).any())
