"""Partial pooling: each of several related series borrows its prior from the others."""

from collections import defaultdict
from collections.abc import Mapping
from functools import cache
from typing import Any

import numpy as np
import pandas as pd

from bassfit.errors import BassfitError
from bassfit.files import PathLike
from bassfit.fitting.fit import fit, sorted_keywords
from bassfit.fitting.past_launches import (
    MOST_FITTED,
    MOST_KEPT,
    common_frequency,
    from_launch,
    read_launches,
    record_of,
    some_of,
    with_prior,
)
from bassfit.fitting.result import Fit
from bassfit.inference.model.priors.prior import Prior
from bassfit.inference.model.problem import FEWEST_VALUES
from bassfit.inference.model.spec import ModelSpec
from bassfit.inference.model.spec_prior import base_prior
from bassfit.inference.sampling.own_prior import (
    LONGEST,
    Evidence,
    evidence_from,
    family_prior,
    priors_from_the_others,
)
from bassfit.progress import progress
from bassfit.sales.series import Sales


def fit_pooled(
    data: Any,
    by: str | int | None = None,
    seed: int = 0,
    *,
    model: ModelSpec | PathLike | None = None,
    **settings: Any,
) -> dict[str, Fit]:
    """Fit related products or regions together, so that a young one borrows from the older ones.

    Each series sees only what the others had sold by its own last period.

    Args:
        data: a dict of anything that `fit` takes; or, with `by`, one long table.
        by: the column that names the series.
        seed, model, settings: as for `fit`.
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
    frequency = common_frequency(series, spec)

    default = base_prior(spec, frequency)

    @cache
    def launched(name: str, count: int) -> Sales:
        return from_launch(series[name].head(count), spec)

    @cache
    def evidence(name: str, count: int) -> Evidence:
        return evidence_from(launched(name, count), spec)

    specs = dict.fromkeys(series, spec)
    times = {name: _times(series[name]) for name in sorted(series)}
    by_end = defaultdict(list)
    for name, own in times.items():
        by_end[own[-1]].append(name)
    with progress("Pooling", len(by_end)) as advance:
        for end, names in by_end.items():
            counts = {name: int(np.searchsorted(own, end, "right")) for name, own in times.items()}
            known = {
                name: series[name].head(count)
                for name, count in counts.items()
                if _can_teach(series[name].values[:count])
            }
            if len(known) > 1:
                fitted = some_of(known, MOST_FITTED)
                lessons = [evidence(name, min(counts[name], LONGEST[frequency])) for name in fitted]
                priors = dict(zip(fitted, priors_from_the_others(lessons, default), strict=True))
                kept = some_of(known, MOST_KEPT)
                record = record_of({name: launched(name, counts[name]) for name in kept}, spec)
                for_all = with_prior(spec, family_prior(lessons, default), frequency, **record)
                for name in names:
                    specs[name] = for_all
                    if name in fitted or name in kept:
                        others = {k: v for k, v in record["launches"].items() if k != name}
                        own_prior = priors.get(name) or Prior.from_dict(for_all.prior)
                        specs[name] = with_prior(
                            spec, own_prior, frequency, **record | {"launches": others}
                        )
            advance()
    return specs


def _times(sales: Sales) -> np.ndarray:
    """When each period ends, on a clock that all the series share."""
    if isinstance(sales.periods, pd.PeriodIndex):
        return sales.periods.asfreq("D", how="end").asi8
    return sales.periods.to_numpy()


def _can_teach(values: np.ndarray) -> bool:
    return bool(np.count_nonzero(~np.isnan(values)) >= FEWEST_VALUES and (values > 0).any())
