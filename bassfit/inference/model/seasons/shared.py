"""Seasons that a product borrows from the user's other products."""

from collections.abc import Iterable
from dataclasses import replace
from typing import Any

import numpy as np
import scipy

from bassfit.inference.model.seasons.cycles import first_cycle, season_design
from bassfit.inference.model.seasons.pattern import NO_SEASONS, Seasons
from bassfit.inference.model.seasons.regression import detrended, phase_root
from bassfit.inference.model.spec import ModelSpec
from bassfit.sales.series import Sales

_SIZES = 0.01 * 2.0 ** np.arange(8)  # of the seasons in log sales, among which the data choose
_FEWEST = 8  # figures, for a product to show anything of a season
_SETTLING = 2  # periods after launch, whose shape is no season
_UNSURE = 0.3  # by what share of the others' seasons a product's own may differ

type SeasonalEvidence = tuple[np.ndarray, np.ndarray]  # a precision, and that times the mean


def seasonal_evidence(sales: Sales) -> SeasonalEvidence | None:
    """What one product says of each phase, once a smooth trend is taken out."""
    usable = (sales.values > 0) & (sales.spans == 1) & (np.arange(len(sales)) >= _SETTLING)
    if not (phases := first_cycle(sales.periods)) or usable.sum() < _FEWEST:
        return None
    weights = usable * 1.0
    both = np.column_stack(
        [season_design(sales.periods, (phases,)), np.log(np.where(usable, sales.values, 1))]
    )
    # Over two cycles a stiff trend leaves the seasons whole. Before that, it would leave the rise
    # and fall of the launch too, so only sharp seasons such as Christmas are let through.
    stiffness = (phases / 3) ** 4 if len(sales) > 2 * phases else phases**2 / 30
    left = detrended(both, weights, max(stiffness, 3.0))[0]
    products = both.T @ (weights[:, None] * left)
    variance = products[-1, -1] / (usable.sum() - 2) + 1e-3
    return products[:-1, :-1] / variance, products[:-1, -1] / variance


def learnt_seasons(lessons: Iterable[SeasonalEvidence | None]) -> dict[str, list[float]] | None:
    """The log factor of each phase, and its standard error. None if nothing was seen."""
    if not (seen := [lesson for lesson in lessons if lesson]):
        return None
    precision, pull = (np.sum(part, axis=0) for part in zip(*seen, strict=True))
    found = []
    for size in _SIZES:
        root = size * phase_root(len(pull))
        inner = np.eye(len(pull)) + root.T @ precision @ root
        covariance = root @ np.linalg.solve(inner, root.T)
        found.append((pull @ covariance @ pull - np.linalg.slogdet(inner)[1], covariance))
    covariance = max(found, key=lambda pair: pair[0])[1]
    mean = covariance @ pull
    mean -= np.log(np.exp(mean).mean())
    return {
        "effects": mean.round(4).tolist(),
        "errors": np.sqrt(np.diag(covariance)).round(4).tolist(),
    }


def shared_seasons(spec: ModelSpec, sales: Sales) -> Seasons:
    return seasons_in(spec.prior.get("seasons") if spec.prior and spec.seasons else None, sales)


def seasons_in(stored: Any, sales: Sales) -> Seasons:
    """What `learnt_seasons` gave, if it is for this calendar."""
    if not stored or len(stored["effects"]) != first_cycle(sales.periods):
        return NO_SEASONS
    mean, errors = np.array(stored["effects"]), np.array(stored["errors"])
    return Seasons((len(mean),), mean, np.diag(errors**2) + _UNSURE**2 * np.outer(mean, mean))


def combined(shared: Seasons, own: Seasons) -> Seasons:
    """Add a product's own seasons to those that its catalogue shares.

    `own` is what the product's sales show once `shared` is taken out of them.
    """
    if not shared.cycles or not len(own.mean):
        return own if len(own.mean) else shared
    mean, phases = own.mean.copy(), shared.cycles[0]
    if not own.cycles:
        covariance = scipy.linalg.block_diag(shared.covariance, own.covariance)
        closed = tuple(phases + at for at in own.closed)
        return Seasons(shared.cycles, np.r_[shared.mean, mean], covariance, closed, own.events)
    mean[:phases] += shared.mean
    is_open = ~np.isin(np.arange(phases), own.closed)
    mean[:phases] -= np.log((np.exp(mean[:phases]) * is_open).mean())
    return replace(own, mean=mean)
