"""What is believed of a family beyond one product's prior, which is that of its first member.

These are judgements, and were not fitted. Each is a Student-t, as a centre and a scale.
"""

import numpy as np

from bassfit.periods.timescales import PERIODS_PER_YEAR

# A later member's log p and log q, less the mean of those before it; and the log of what a
# generation adds to the market, as a multiple of the market before it.
DIFFERENCES = {"p": (0.0, 1.0), "q": (0.0, 0.35), "size": (-1.0, 1.2)}
_WITHDRAWAL = (np.log(0.5), 1.2)  # log, per year: consoles go within a year, formats in a decade
_CROSS = (-1.0, 1.2)  # log odds


def differing(relation: str) -> tuple[str, ...]:
    return ("p", "q", "size") if relation == "generations" else ("p", "q")


def further_prior(relation: str, count: int, frequency: str) -> np.ndarray:
    """Return centres and scales, 2 x coordinates: the link, then each later member's quantities."""
    link = _CROSS
    if relation == "generations":  # periods without a length are taken as quarters
        link = (_WITHDRAWAL[0] - np.log(PERIODS_PER_YEAR.get(frequency, 4.0)), _WITHDRAWAL[1])
    later = [DIFFERENCES[name] for name in differing(relation) for _ in range(count - 1)]
    return np.array([link, *later]).T
