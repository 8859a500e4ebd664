"""A prior for one catalogue of products: the default, moved toward the catalogue's past launches.

This is a hierarchical model, solved by expectation-maximisation with the default as the prior's
prior. One launch moves it a little, and a few dozen nearly replace it.
"""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from bassfit.inference.model.priors.prior import NAMES, Prior
from bassfit.inference.model.priors.student import DEGREES
from bassfit.inference.model.problem import Problem, frequency_for, pose
from bassfit.inference.model.spec import ModelSpec
from bassfit.inference.model.spec_prior import base_prior
from bassfit.inference.sampling.sampler import QUICK, sample
from bassfit.periods.timescales import TIMESCALES
from bassfit.sales.series import Sales

# How many launches the default counts for. Weaker pulls forecast real catalogues worse.
_PULL_ON_WEIGHTS, _PULL_ON_CENTRES, _PULL_ON_SCALES = 3.0, 2.0, 10.0
_WITHIN_CATALOGUE = 0.5  # the share of the default's variance that is expected within a catalogue
_ROUNDS = 8


class WeightedDraws(NamedTuple):
    """Points whose weights, times any prior's density, give that prior's posterior."""

    positions: np.ndarray
    weights: np.ndarray


class _Totals(NamedTuple):
    launches: np.ndarray
    pulls: np.ndarray
    sums: np.ndarray
    squares: np.ndarray


def launch_draws(sales: Sales, spec: ModelSpec) -> WeightedDraws:
    """What one launch says, with the user's switches but none of their beliefs."""
    frequency = frequency_for(sales, spec)
    switches = {name: getattr(spec, name) for name in ("seasons", "counts", "frequency")}
    # One launch among many needs no second try by NUTS.
    problem = pose(
        sales.head(TIMESCALES[frequency].launch_phase), ModelSpec(**switches, sampler="importance")
    )
    default = base_prior(spec, frequency)
    return weighted_draws(problem, replace(default, scales=1.5 * default.scales))


def weighted_draws(problem: Problem, wide: Prior) -> WeightedDraws:
    """Draw points that can be reweighted to any prior which the prior `wide` covers."""
    positions = sample(replace(problem, prior=wide), 0, QUICK).flat[:, : len(NAMES)]
    return WeightedDraws(positions, 1 / wide.density(positions))


def catalogue_prior(draws: Sequence[WeightedDraws], default: Prior) -> Prior:
    prior = default
    for _ in range(_ROUNDS):
        prior = _updated(default, _Totals(*expectations(prior, draws)))
    return prior


def priors_from_the_others(
    draws: Sequence[WeightedDraws], default: Prior, whole: Prior
) -> list[Prior]:
    """Take each launch in turn out of the prior `whole`, so that its sales count only once."""
    if len(draws) <= _ROUNDS:
        return [
            catalogue_prior([*draws[:at], *draws[at + 1 :]], default) for at in range(len(draws))
        ]
    # Among many, one launch matters little: take it out of the last round alone.
    each = [expectations(whole, [one]) for one in draws]
    totals = [np.sum(parts, axis=0) for parts in zip(*each, strict=True)]
    return [_updated(default, _Totals(*map(np.subtract, totals, own))) for own in each]


def expectations(prior: Prior, launches: Sequence[WeightedDraws]) -> tuple[np.ndarray, ...]:
    """For each component: its launches, and Student-t weighted sums of 1, x and x x'."""
    components, size = prior.centres.shape
    if not launches:
        return (
            np.zeros(components),
            np.zeros(components),
            np.zeros((components, size)),
            np.zeros_like(prior.scales),
        )
    positions = np.vstack([launch.positions for launch in launches])
    densities, distances = prior.by_component(positions)
    chances = densities.reshape(components, len(launches), -1)
    chances = chances * np.array([launch.weights for launch in launches])
    chances /= chances.sum(axis=(0, 2))[:, None]
    chances = chances.reshape(components, -1)
    pulls = chances * (DEGREES + size) / (DEGREES + distances)
    squares = np.array([(positions.T * pull) @ positions for pull in pulls])
    return chances.sum(axis=1), pulls.sum(axis=1), pulls @ positions, squares


def _updated(default: Prior, totals: _Totals) -> Prior:
    launches, pulls, sums, squares = totals
    weights = np.maximum(launches, 0) + _PULL_ON_WEIGHTS * default.weights
    held = pulls + _PULL_ON_CENTRES
    centres = (sums + _PULL_ON_CENTRES * default.centres) / held[:, None]
    cross = sums[:, :, None] * centres[:, None]
    scatter = squares - cross - cross.mT
    scatter += pulls[:, None, None] * centres[:, :, None] * centres[:, None]
    within = scatter + _PULL_ON_SCALES * _WITHIN_CATALOGUE * default.scales
    within /= (launches + _PULL_ON_SCALES)[:, None, None]
    # The catalogue's centre is itself uncertain; with no launches this gives back the default.
    between = (1 - _WITHIN_CATALOGUE) * default.scales * (_PULL_ON_CENTRES / held)[:, None, None]
    return Prior(weights / weights.sum(), centres, within + between)
