"""Partial pooling: each of several related series borrows its prior from the others."""

from collections.abc import Mapping
from functools import cache
from typing import Any

import numpy as np
import pandas as pd

from bassfit.errors import BassfitError
from bassfit.files import PathLike
from bassfit.fitting.fit import fit, sorted_keywords
from bassfit.fitting.past_launches import common_frequency, read_launches, with_prior
from bassfit.fitting.result import Fit
from bassfit.inference.model.priors.prior import default_prior
from bassfit.inference.model.problem import FEWEST_VALUES
from bassfit.inference.model.spec import ModelSpec
from bassfit.inference.sampling.own_prior import (
    LONGEST,
    Evidence,
    evidence_from,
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

    @cache
    def evidence(name: str, count: int) -> Evidence:
        return evidence_from(series[name].head(count), spec)

    specs = dict.fromkeys(series, spec)
    ends = {name: _times(sales)[-1] for name, sales in series.items()}
    with progress("Pooling", len(set(ends.values()))) as advance:
        for end in set(ends.values()):
            known = {
                name: count
                for name in sorted(series)
                for count in [min(int((_times(series[name]) <= end).sum()), LONGEST[frequency])]
                if _can_teach(series[name].values[:count])
            }
            lessons = [evidence(*item) for item in known.items()]
            priors = priors_from_the_others(lessons, default_prior(frequency))
            for name, prior in zip(known, priors, strict=True):
                if ends[name] == end and len(known) > 1:
                    specs[name] = with_prior(spec, prior, frequency)
            advance()
    return specs


def _times(sales: Sales) -> np.ndarray:
    """When each period ends, on a clock that all the series share."""
    if isinstance(sales.periods, pd.PeriodIndex):
        return sales.periods.asfreq("D", how="end").asi8
    return sales.periods.to_numpy()


def _can_teach(values: np.ndarray) -> bool:
    return bool(np.count_nonzero(~np.isnan(values)) >= FEWEST_VALUES and (values > 0).any())
