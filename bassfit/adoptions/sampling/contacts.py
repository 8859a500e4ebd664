"""What was observed, and the part of the graph along which influence could have run."""

from typing import NamedTuple

import numpy as np


class Observed(NamedTuple):
    """A graph and its adoptions, on a clock that starts with the observation.

    Person j adopted after `opens[j]` and by `closes[j]`. The two are equal for an exact time, zero
    for those who had adopted before, and infinite for those who had not by `span`.
    """

    sources: np.ndarray
    targets: np.ndarray
    shares: np.ndarray  # each edge's part in the weight that enters its target
    opens: np.ndarray
    closes: np.ndarray
    span: float

    @property
    def earlier(self) -> np.ndarray:
        return self.closes == 0

    @property
    def remaining(self) -> np.ndarray:
        return np.isinf(self.closes)

    @property
    def adopting(self) -> np.ndarray:
        return (self.closes > 0) & np.isfinite(self.closes)


class Contacts(NamedTuple):
    """The adopters, and the edges between them that do not run back in time.

    Non-adopters enter only through sums, so the work does not grow with their number.
    """

    opens: np.ndarray
    closes: np.ndarray
    earlier: np.ndarray
    out_starts: np.ndarray  # where each adopter's outgoing edges begin
    out_targets: np.ndarray
    out_shares: np.ndarray
    in_starts: np.ndarray
    in_sources: np.ndarray
    in_shares: np.ndarray
    unheeded: np.ndarray  # the sum of each adopter's shares in those who never adopted
    holdouts: int  # how many never adopted
    span: float


def contacts_of(observed: Observed) -> Contacts:
    sources, targets, shares, opens, closes, span = observed
    shares = shares.astype(float)
    adopted = np.isfinite(closes)
    size, number = int(adopted.sum()), np.cumsum(adopted) - 1
    to_holdout = adopted[sources] & ~adopted[targets]
    unheeded = np.bincount(number[sources[to_holdout]], shares[to_holdout], size).astype(float)
    live = adopted[targets] & (opens[sources] < closes[targets])
    sources, targets, shares = number[sources[live]], number[targets[live]], shares[live]

    def grouped(by: np.ndarray, other: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        order = np.lexsort((other, by))
        return np.cumsum(np.bincount(by + 1, minlength=size + 1)), other[order], shares[order]

    return Contacts(
        opens[adopted].astype(float),
        closes[adopted].astype(float),
        observed.earlier[adopted],
        *grouped(sources, targets),
        *grouped(targets, sources),
        unheeded,
        len(closes) - size,
        float(span),
    )
