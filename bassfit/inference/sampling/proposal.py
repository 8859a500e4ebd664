"""A mixture fitted to the points that a sampler has seen, to propose further ones."""

import numpy as np

from bassfit.inference.model.priors.student import DEGREES, Mixture, pairs_of, products_of

COMPONENTS = 6

_INFLATION = 1.25  # a proposal that is too wide wastes points; one too narrow misses places
_FLOOR = 1e-5  # of each coordinate's variance
_PULL = 12.0  # points' worth of the components' average shape in each component's own


def fitted_to(
    points: np.ndarray,
    counts: np.ndarray,
    rng: np.random.Generator,
    rounds: int,
    components: int = COMPONENTS,
) -> Mixture:
    """Fit a mixture by expectation-maximisation.

    `counts` is each point's worth in independent draws.
    """
    size = points.shape[1]
    centre = counts @ points / counts.sum()
    points = points - centre
    spread = (points.T * counts) @ points / counts.sum()
    floor = _FLOOR * np.diag(np.diag(spread) + 1e-12)
    picked = rng.choice(len(points), components, p=counts / counts.sum())
    mixture = Mixture(
        np.ones(components),
        points[picked],
        np.tile(spread / components**0.5 + floor, (components, 1, 1)),
    )
    products, (first, second) = products_of(points), pairs_of(size)
    moments = np.empty((components, size + 1, size + 1))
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
