"""A mixture fitted to the points that a sampler has seen, to propose further ones."""

import numpy as np

from bassfit.inference.model.priors.student import DEGREES, Mixture, pairs_of, products_of

PARTS = 6

_INFLATION = 1.25  # a proposal that is too wide wastes points; one too narrow misses places
_FLOOR = 1e-5  # of each coordinate's variance
_PULL = 12.0  # points' worth of the parts' average shape in each part's own


def fitted_to(
    points: np.ndarray,
    counts: np.ndarray,
    rng: np.random.Generator,
    rounds: int,
    parts: int = PARTS,
) -> Mixture:
    """By expectation-maximisation. `counts` says how many independent draws each point is worth."""
    size = points.shape[1]
    centre = counts @ points / counts.sum()
    points = points - centre
    spread = (points.T * counts) @ points / counts.sum()
    floor = _FLOOR * np.diag(np.diag(spread) + 1e-12)
    picked = rng.choice(len(points), parts, p=counts / counts.sum())
    mixture = Mixture(
        np.ones(parts), points[picked], np.tile(spread / parts**0.5 + floor, (parts, 1, 1))
    )
    products, (first, second) = products_of(points), pairs_of(size)
    moments = np.empty((parts, size + 1, size + 1))
    for _ in range(rounds):
        densities, distances = mixture.by_products(products)
        belonging = densities * (counts / densities.sum(axis=0))
        pulls = belonging * ((DEGREES + size) / (DEGREES + distances))
        moments[:, first, second] = moments[:, second, first] = pulls @ products.T
        held, centres = belonging.sum(axis=1), moments[:, 0, 1:] / (moments[:, 0, :1] + 1e-9)
        scatter = moments[:, 1:, 1:] - moments[:, 1:, :1] * centres[:, None]
        average = scatter.sum(axis=0) / held.sum() + floor
        scales = (scatter + _PULL * average) / (held + _PULL)[:, None, None]
        mixture = Mixture(held + 0.01 * held.sum(), centres, scales)
    return Mixture(mixture.weights, mixture.centres + centre, _INFLATION * mixture.scales)
