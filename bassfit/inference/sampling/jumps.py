"""Where a chain may jump to: a mixture of Student-t clouds, fitted to what the chains have seen."""

from typing import NamedTuple

import numpy as np

CLOUDS = 7  # the last is wide, so that no place is out of reach
DEGREES = 8

_ROUNDS = 12
_WIDE_WEIGHT, _WIDE_VARIANCE = 0.08, 1.5
_MOST_POINTS = 1000


class Clouds(NamedTuple):
    """In coordinates in which all the points seen have mean zero and unit covariance."""

    centres: np.ndarray
    whiteners: np.ndarray
    heights: np.ndarray  # each cloud's weight times its whitener's determinant

    def parts(self, points: np.ndarray) -> np.ndarray:
        """Each cloud's part of the density, up to a constant: clouds x points."""
        white = (points - self.centres[:, None]) @ self.whiteners.mT
        distances = np.einsum("knd,knd->kn", white, white)
        falls = np.exp(-(DEGREES + points.shape[1]) / 2 * np.log1p(distances / DEGREES))
        return self.heights[:, None] * falls + 1e-300

    def draw(self, rng: np.random.Generator, count: int) -> np.ndarray:
        weights = self.heights / np.linalg.det(self.whiteners)
        points = rng.standard_normal((count, self.centres.shape[1]))
        points /= np.sqrt(rng.chisquare(DEGREES, (count, 1)) / DEGREES)
        chosen = rng.choice(CLOUDS, count, p=weights / weights.sum())
        for cloud, root in enumerate(np.linalg.inv(self.whiteners)):
            points[chosen == cloud] = self.centres[cloud] + points[chosen == cloud] @ root.T
        return points


def clouds_around(points: np.ndarray, rng: np.random.Generator) -> Clouds:
    """By expectation-maximisation, with each cloud's shape shrunk toward the clouds' average."""
    points = rng.permutation(points)[:_MOST_POINTS]
    count, size = points.shape
    nearest = ((points - points[: CLOUDS - 1, None]) ** 2).sum(axis=2).argmin(axis=0)
    belonging = np.eye(CLOUDS - 1)[:, nearest]
    for _ in range(_ROUNDS):
        held = belonging.sum(axis=1) + 1e-3
        centres = belonging @ points / held[:, None]
        apart = points - centres[:, None]
        scatter = (apart * belonging[..., None]).mT @ apart
        average = scatter.sum(axis=0) / count + 1e-3 * np.eye(size)
        scales = (scatter + size / 2 * average) / (held + size / 2)[:, None, None]
        scales = np.concatenate([scales, [_WIDE_VARIANCE * np.eye(size)]])
        whiteners = np.linalg.inv(np.linalg.cholesky(scales))
        weights = np.append((1 - _WIDE_WEIGHT) * held / count, _WIDE_WEIGHT)
        centres = np.vstack([centres, np.zeros(size)])
        clouds = Clouds(centres, whiteners, weights * np.linalg.det(whiteners))
        belonging = clouds.parts(points)[:-1]
        belonging /= belonging.sum(axis=0)
    return clouds
