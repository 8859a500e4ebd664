"""Mixtures of multivariate Student-t distributions: the prior, and the samplers' proposals."""

import math
from dataclasses import dataclass
from functools import cache, cached_property
from typing import Any

import numpy as np

DEGREES = 5.0
T_95 = 2.015  # the 95% quantile of Student's t with DEGREES


@dataclass(frozen=True, eq=False)
class Mixture:
    weights: np.ndarray  # one for each component
    centres: np.ndarray  # components x coordinates
    scales: np.ndarray  # components x coordinates x coordinates

    @cached_property
    def roots(self) -> np.ndarray:
        return np.linalg.cholesky(self.scales)

    @cached_property
    def whiteners(self) -> np.ndarray:
        return np.linalg.inv(self.roots)

    @cached_property
    def heights(self) -> np.ndarray:
        """Each component's density at its centre, times its share."""
        volumes = np.diagonal(self.roots, axis1=1, axis2=2).prod(axis=1)
        constant = math.exp(log_constant(self.centres.shape[1]))
        return constant * self.weights / self.weights.sum() / volumes

    def draw(self, rng: np.random.Generator, count: int) -> np.ndarray:
        """Draw points in random order: count x coordinates."""
        points = rng.standard_normal((count, self.centres.shape[1]))
        points /= np.sqrt(rng.chisquare(DEGREES, (count, 1)) / DEGREES)
        ends = np.cumsum(rng.multinomial(count, self.weights / self.weights.sum())).tolist()
        for start, end, centre, root in zip(
            [0, *ends], ends, self.centres, self.roots, strict=False
        ):
            points[start:end] = centre + points[start:end] @ root.T
        return points.take(rng.permutation(count), axis=0)

    def by_component(self, points: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Return each component's weighted density and squared distance: components x points."""
        origin = self.centres[self.weights.argmax()]
        return self.by_products(products_of(points - origin), origin)

    def by_products(self, products: np.ndarray, origin: Any = 0.0) -> tuple[np.ndarray, np.ndarray]:
        """Do `by_component` from `products_of` the points less `origin`, which should lie among
        them.
        """
        size, offsets = self.centres.shape[1], self.whiteners @ (origin - self.centres)[..., None]
        affine = np.concatenate([offsets, self.whiteners], axis=2)
        first, second = pairs_of(size)
        distances = ((affine.mT @ affine)[:, first, second] * (2.0 - (first == second))) @ products
        shares = DEGREES / (DEGREES + np.maximum(distances, 0, out=distances))
        falls = _to_half_power(shares, int(DEGREES) + size)
        falls *= self.heights[:, None]
        falls += 1e-300
        return falls, distances

    def density(self, points: np.ndarray) -> np.ndarray:
        return self.by_component(points)[0].sum(axis=0)


def _to_half_power(values: np.ndarray, power: int) -> np.ndarray:
    """Compute `values ** (power / 2)` by squaring, which is quicker. It overwrites them."""
    found = np.sqrt(values) if power % 2 else np.ones_like(values)
    for at in range(1, power.bit_length()):
        if at > 1:
            values *= values
        if power >> at & 1:
            found *= values
    return found


@cache
def pairs_of(size: int) -> tuple[np.ndarray, ...]:
    return np.triu_indices(size + 1)


def products_of(points: np.ndarray) -> np.ndarray:
    """The products of `pairs_of` 1 and the coordinates: pairs x points.

    Every component's distances, and every component's moments, are then one matrix product.
    """
    count, size = points.shape
    products = np.empty((len(pairs_of(size)[0]), count))
    products[0], products[1 : size + 1], start = 1.0, points.T, size + 1
    for at in range(1, size + 1):
        end = start + size + 1 - at
        np.multiply(products[at], products[at : size + 1], out=products[start:end])
        start = end
    return products


def log_constant(size: int) -> float:
    """The log density of a standard Student-t in `size` coordinates, at its centre."""
    ratio = math.lgamma((DEGREES + size) / 2) - math.lgamma(DEGREES / 2)
    return ratio - size / 2 * math.log(DEGREES * math.pi)


def mixed(*components: tuple[float, Mixture]) -> Mixture:
    """One mixture with all the components of several, each with its share of the weight."""
    return Mixture(
        np.concatenate([share * one.weights / one.weights.sum() for share, one in components]),
        np.concatenate([one.centres for _, one in components]),
        np.concatenate([one.scales for _, one in components]),
    )
