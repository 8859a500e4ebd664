"""Who hears from whom, in the few numbers that the likelihood's curve needs."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np

CLASSES = 4  # of degree; more would slow every gradient
KNOTS = 17  # of the correction, evenly spaced in the adopted share
PLAIN = 2 * CLASSES  # how many numbers come before the correction
SIZE = PLAIN + 2 + 3 * (1 + KNOTS) + 1
MOST_PARTS = 12.0


@dataclass(frozen=True, eq=False)
class Shape:
    """A network's curve.

    The kind "degrees" is the degree equations. Its `numbers` are the classes' degrees, their
    shares, and a correction: a centre in `regime`'s two coordinates, then three rows, for the value
    there and its slope along each. A row is the log of a factor on the degrees, then the log of a
    factor on word of mouth's hazard at each adopted share. Last comes the most parts into which
    fast rates may split a period.
    """

    name: str = "complete graph"
    kind: str = "complete"  # or "degrees", "lattice2" or "lattice3"
    numbers: np.ndarray = field(default_factory=lambda: np.zeros(SIZE))
    # Against the simulator at the fitted rates: the largest gap in the adopted share before any
    # correction and after it, and the simulator's own standard error. Empty if not measured.
    errors: tuple[float, ...] = ()

    def has_curve_of(self, other: "Shape") -> bool:
        alike = self.kind != "degrees" or np.array_equal(self.numbers, other.numbers)
        return self.kind == other.kind and alike

    def to_dict(self) -> dict[str, Any]:
        return {**vars(self), "numbers": self.numbers.tolist()}

    @classmethod
    def from_dict(cls, stored: dict[str, Any]) -> "Shape":
        numbers = np.array(stored["numbers"], float)
        if len(numbers) < SIZE:  # format 1 never split a period
            numbers = np.append(numbers, 1.0)
        return cls(stored["name"], stored["kind"], numbers, tuple(stored["errors"]))


def regime(xp: Any, rates: Any) -> Any:
    """The two ratios of (p, q, r) on which a curve's shape depends; `xp` is NumPy or JAX."""
    p, q, r = rates
    return xp.stack([xp.log(p / (p + q + 1e-100) + 1e-100), r / (p + q + r + 1e-100)])


def degree_shape(name: str, degrees: np.ndarray, shares: np.ndarray) -> Shape:
    """The degree equations, with the degrees merged into classes of like reach."""
    if len(degrees) > CLASSES:
        isolated = int(degrees[0] == 0)
        reach = np.sqrt(degrees) * shares
        middle = (np.cumsum(reach) - reach / 2) / reach.sum()
        classes = np.where(degrees > 0, isolated + middle * (CLASSES - isolated), 0).astype(int)
        merged = np.bincount(classes, shares, CLASSES)
        links = np.bincount(classes, shares * degrees, CLASSES)
        degrees, shares = links / np.maximum(merged, 1e-300), merged
    spare = np.zeros(CLASSES - len(degrees))
    numbers = np.concatenate([degrees, spare, shares, spare, np.zeros(SIZE - PLAIN)])
    numbers[-1] = MOST_PARTS
    return Shape(name, "degrees", numbers)
