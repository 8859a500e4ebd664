"""Who hears from whom, in the few numbers that the likelihood's curve needs."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from bassfit.errors import BassfitError

CLASSES = 4  # of degree; more would slow every gradient
KNOTS = 17  # of the correction, evenly spaced in the adopted share
SIZE = 2 * CLASSES + KNOTS


@dataclass(frozen=True, eq=False)
class Shape:
    """A network's curve.

    The kind "degrees" is the degree equations. Its `numbers` are the classes' degrees, then their
    shares, then the log of a factor on word of mouth's hazard at each adopted share.
    """

    name: str = "complete graph"
    kind: str = "complete"  # or "degrees", "lattice2" or "lattice3"
    numbers: np.ndarray = field(default_factory=lambda: np.zeros(SIZE))
    # Against the simulator at the fitted rates: the largest gap in the adopted share before any
    # correction and after it, and the simulator's own standard error. Empty if not measured.
    errors: tuple[float, ...] = ()

    def check_rates_may_change(self, cause: str) -> None:
        if self.kind.startswith("lattice"):
            raise BassfitError(
                f"the curve of a {self.name} is tabulated for constant rates, so it cannot take "
                f"{cause}. Use no network, a ring, a scale-free graph or an edge list."
            )

    def to_dict(self) -> dict[str, Any]:
        return {**vars(self), "numbers": self.numbers.tolist()}

    @classmethod
    def from_dict(cls, stored: dict[str, Any]) -> "Shape":
        numbers = np.array(stored["numbers"], float)
        return cls(stored["name"], stored["kind"], numbers, tuple(stored["errors"]))


def degree_shape(name: str, degrees: np.ndarray, shares: np.ndarray) -> Shape:
    """The degree equations, with the degrees merged into classes of like reach."""
    if len(degrees) > CLASSES:
        isolated = int(degrees[0] == 0)
        reach = np.sqrt(degrees) * shares
        middle = (np.cumsum(reach) - reach / 2) / reach.sum()
        classes = np.where(degrees > 0, isolated + middle * (CLASSES - isolated), 0).astype(int)
        merged = np.bincount(classes, shares, CLASSES)
        # Influence is divided by the degree, so it is the reciprocal that averages.
        reciprocal = np.bincount(classes, shares / np.maximum(degrees, 1), CLASSES)
        degrees, shares = merged / np.maximum(reciprocal, 1e-300), merged
        degrees[:isolated] = 0
    spare = np.zeros(CLASSES - len(degrees))
    numbers = np.concatenate([degrees, spare, shares, spare, np.zeros(KNOTS)])
    return Shape(name, "degrees", numbers)
