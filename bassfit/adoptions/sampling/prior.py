"""The prior. It is wide, and scales with the time observed, so that the unit does not matter."""

import numpy as np

NAMES = ("p", "q", "r")
_MEDIANS = np.array([0.2, 3.0, 2.0])  # per whole time observed
SPREADS = np.array([2.5, 2.0, 1.5])  # of the logs, which are normal


def log_medians(span: float) -> np.ndarray:
    return np.log(_MEDIANS / span)
