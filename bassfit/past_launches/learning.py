"""`learn_prior`: what earlier launches say of a new one."""

from collections.abc import Mapping
from typing import Any, Unpack

import numpy as np

from bassfit.errors import BassfitError
from bassfit.fitting.settings import Settings
from bassfit.fitting.solving import sorted_keywords
from bassfit.inference.model.history.supply import without_marked
from bassfit.inference.model.priors.student import Mixture
from bassfit.inference.model.problem import frequency_for, pose
from bassfit.inference.model.seasons.shared import learnt_seasons, seasonal_evidence, seasons_in
from bassfit.inference.model.spec import ModelSpec, spec_from
from bassfit.inference.model.spec_prior import base_prior
from bassfit.inference.track_record.evened import evened, filled
from bassfit.past_launches.hierarchy import catalogue_prior, launch_draws
from bassfit.periods.timescales import TIMESCALES
from bassfit.progress import progress
from bassfit.sales.reader import read_many, read_sales
from bassfit.sales.series import Sales

MOST_FITTED, MOST_KEPT = 40, 120  # launches that shape the prior, and that the model keeps


def learn_prior(
    launches: Any, by: str | int | None = None, **settings: Unpack[Settings]
) -> ModelSpec:
    """Learn a prior from the sales of earlier products, each from its launch.

    Save it with `.save(path)`, and give it to `fit` or `prelaunch` as `model`. It holds
    those sales too, to correct forecasts by, and the seasons that they share.

    Args:
        launches: a list or dict of anything that `fit` takes; or, with `by`, one long table.
        by: the column that names the product.
        settings: any keyword of `read_sales`, and `like`, `frequency`, `seasons` or `counts`.

    Returns:
        A model with that prior.
    """
    spec, reading = sorted_keywords(None, settings)
    series = read_launches(launches, by, reading)
    frequency = common_frequency(series, spec)
    series = {x: from_launch(without_marked(series[x], spec), spec) for x in sorted(series)}
    draws = []
    with progress("Learning from past launches", min(len(series), MOST_FITTED)) as advance:
        for sales in some_of(series, MOST_FITTED).values():
            draws.append(launch_draws(sales, spec))
            advance()
    prior = catalogue_prior(draws, base_prior(spec, frequency))
    return with_prior(ModelSpec(like=spec.like), prior, frequency, **record_of(series, spec))


def from_launch(sales: Sales, spec: ModelSpec) -> Sales:
    """Check the sales, and drop any false start."""
    return pose(sales, ModelSpec(seasons=False, counts=spec.counts, frequency=spec.frequency)).sales


def some_of(series: Mapping[str, Sales], most: int) -> dict[str, Sales]:
    """Pick at most so many, from the shortest to the longest at even steps."""
    names = sorted(series, key=lambda name: (len(series[name]), name))
    places = np.linspace(0, len(names) - 1, min(most, len(names))).round().astype(int)
    return {name: series[name] for name in sorted(names[at] for at in places)}


def record_of(series: Mapping[str, Sales], spec: ModelSpec) -> dict[str, Any]:
    """The seasons that the launches share, and their sales without them."""
    kept = some_of(series, MOST_KEPT)
    seasons = learnt_seasons(map(seasonal_evidence, kept.values())) if spec.seasons else None
    launches = {}
    for name, whole in kept.items():
        sales = whole.head(2 * TIMESCALES[frequency_for(whole, spec)].launch_phase)
        values = evened(sales.values, sales.spans, sales.periods, seasons_in(seasons, sales))
        launches[name] = [float(f"{value:.5g}") for value in filled(values)]
    return {"launches": launches, "seasons": seasons}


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


def with_prior(spec: ModelSpec, prior: Mixture, frequency: str, **record: Any) -> ModelSpec:
    numbers = {key: getattr(prior, key) for key in ("weights", "centres", "scales")}
    return spec_from(spec, {"prior": {"frequency": frequency, **numbers, **record}})
