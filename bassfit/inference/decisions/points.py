"""Scaling products' figures to plan on, so that they add up to their total's."""

import numpy as np


def scaled_to(
    total: np.ndarray, points: np.ndarray, upsides: np.ndarray, sums: np.ndarray
) -> np.ndarray:
    """One product's `points`, scaled so that all products' add up to the `total`.

    A total's median lies above the sum of its members', as each has more room to rise than to fall.
    That gap goes to each by its `upsides`, so a steady seller takes on little of it. `sums` holds
    all products' points, and then all their upsides.
    """
    all_points, all_upsides = np.maximum(sums, 1e-300)
    raised = points + (total - sums[0]) * (upsides / all_upsides)
    return np.where(total > sums[0], raised, total * (points / all_points))
