"""Flags that lift the sales of a few periods, estimated by regression and not by the sampler.

Such an effect is hard to sample, since a spike explains the same figures, and ten of them more than
double the coordinates. But it is linear in log sales, so it can be taken out first, as seasons are.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from bassfit.inference.model.drivers import Driver, drivers_of
from bassfit.inference.model.priors.prior import NAMES
from bassfit.inference.model.problem import Problem
from bassfit.inference.model.seasons.history import (
    away_from_the_level,
    divided,
    driver_columns,
    even_weights,
    own_figures,
)
from bassfit.inference.model.seasons.regression import regression

_FEWEST = 12  # figures beyond one for each driver; in fewer, the curve is a better trend
_MOST_SAMPLED = 6  # flags; more would need NUTS, so half as many figures will do
_LONGEST_RUN = 1 / 6  # of the history; a flag that stays on for longer is mixed up with the trend


class FlagEffects(NamedTuple):
    """A Gaussian belief about some drivers' log effects, and the problem that is left."""

    rest: Problem
    places: list[int]  # among the whole problem's drivers
    mean: np.ndarray
    covariance: np.ndarray

    def put_into(self, positions: np.ndarray, rng: np.random.Generator) -> np.ndarray:
        """Add draws of the effects to positions of the `rest`, as those of the whole problem."""
        root = np.linalg.cholesky(self.covariance + 1e-12 * np.eye(len(self.mean)))
        effects = self.mean + rng.standard_normal((*positions.shape[:-1], len(self.mean))) @ root.T
        before = len(NAMES) + 1 + np.array(self.places) - np.arange(len(self.places))
        return np.insert(positions, before, effects, axis=-1)


def flag_effects(problem: Problem) -> FlagEffects | None:
    """Estimate the brief flags on the sales. None if there are none, or too few figures."""
    places = [at for at, driver in enumerate(problem.drivers) if _is_brief_flag(driver)]
    if not places:
        return None
    launch, history = problem.launch, problem.history
    own, usable = own_figures(launch, history)
    columns = driver_columns(problem.drivers, len(problem.sales))
    stopped = away_from_the_level(own, usable, np.zeros(len(usable), int))
    usable &= ~stopped | columns[:, places].any(axis=1)
    fewest = _FEWEST if len(places) <= _MOST_SAMPLED else _FEWEST / 2
    if usable.sum() < fewest + len(problem.drivers):
        return None
    weights = even_weights(own, usable)
    fitted = regression(own.log_sales, weights, columns, ())
    mean, covariance = fitted.mean[places], fitted.covariance[np.ix_(places, places)]

    covariance *= (weights.sum() / fitted.weights.sum()) ** 3  # what discounting spikes hides
    # What the seasons got wrong in a flag's periods has gone into its effect.
    marks = columns[:, places] * usable[:, None]
    seasonal = marks.T @ problem.seasons.design(problem.sales.periods)
    seasonal /= np.maximum(marks.sum(axis=0), 1)[:, None]
    covariance = covariance + seasonal @ problem.seasons.covariance @ seasonal.T

    flags = np.vstack([np.zeros((launch.lead, len(places))), columns[:, places]])
    history = divided(history, launch.spans, np.exp(flags @ mean))
    unsure = np.vecdot(flags @ covariance, flags) / launch.spans
    history = history._replace(own_variance=history.own_variance + unsure)
    others = {x.name: x.target for at, x in enumerate(problem.drivers) if at not in places}
    drivers = drivers_of(problem.sales, others, problem.spec.saturation) if others else ()
    return FlagEffects(replace(problem, drivers=drivers, history=history), places, mean, covariance)


def _is_brief_flag(driver: Driver) -> bool:
    if driver.target != "sales" or driver.base or not set(driver.past) <= {0, 1}:
        return False
    edges = np.flatnonzero(np.diff(driver.past, prepend=0, append=0))
    return bool(np.diff(edges)[::2].max(initial=0) <= max(_LONGEST_RUN * driver.history, 2))
