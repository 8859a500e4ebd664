"""Mixtures of multivariate Student-t distributions: the prior, and the samplers' proposals."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

DEGREES = 5.0
T_95 = 2.015  # the 95% quantile of Student's t with DEGREES


@dataclass(frozen=True, eq=False)
class Mixture:
    weights: np.ndarray  # one for each part
    centres: np.ndarray  # parts x coordinates
    scales: np.ndarray  # parts x coordinates x coordinates

    @cached_property
    def roots(self) -> np.ndarray:
        return np.linalg.cholesky(self.scales)

    @cached_property
    def whiteners(self) -> np.ndarray:
        return np.linalg.inv(self.roots)

    @cached_property
    def heights(self) -> np.ndarray:
        """Each part's density at its centre, times its share."""
        volumes = np.diagonal(self.roots, axis1=1, axis2=2).prod(axis=1)
        constant = math.exp(log_constant(self.centres.shape[1]))
        return constant * self.weights / self.weights.sum() / volumes

    def draw(self, rng: np.random.Generator, count: int) -> np.ndarray:
        """count x coordinates, in random order."""
        points = rng.standard_normal((count, self.centres.shape[1]))
        points /= np.sqrt(rng.chisquare(DEGREES, (count, 1)) / DEGREES)
        ends = np.cumsum(rng.multinomial(count, self.weights / self.weights.sum()))
        for part, centre, root in zip(
            np.split(points, ends[:-1]), self.centres, self.roots, strict=True
        ):
            part[:] = centre + part @ root.T
        return points[rng.permutation(count)]

    def by_part(self, points: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Each part's share of the density, and the squared distance from it: parts x points."""
        parts, size = self.centres.shape
        white = (self.whiteners.reshape(-1, size) @ points.T).reshape(parts, size, -1)
        white -= self.whiteners @ self.centres[..., None]
        distances = np.einsum("kdn,kdn->kn", white, white)
        falls = np.exp(-(DEGREES + points.shape[1]) / 2 * np.log1p(distances / DEGREES))
        return self.heights[:, None] * falls + 1e-300, distances

    def density(self, points: np.ndarray) -> np.ndarray:
        return self.by_part(points)[0].sum(axis=0)


def log_constant(size: int) -> float:
    """The log density of a standard Student-t in `size` coordinates, at its centre."""
    ratio = math.lgamma((DEGREES + size) / 2) - math.lgamma(DEGREES / 2)
    return ratio - size / 2 * math.log(DEGREES * math.pi)


def mixed(*parts: tuple[float, Mixture]) -> Mixture:
    """One mixture with all the parts of several, each with its share of the weight."""
    return Mixture(
        np.concatenate([share * one.weights / one.weights.sum() for share, one in parts]),
        np.concatenate([one.centres for _, one in parts]),
        np.concatenate([one.scales for _, one in parts]),
    )
