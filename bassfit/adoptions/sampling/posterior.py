"""What sampling and the shuffling test find. Reading these needs no compiled code."""

from typing import NamedTuple

import numpy as np

from bassfit.inference.sampling.convergence import Convergence


class Posterior(NamedTuple):
    """The draws, and their account of the periods."""

    draws: dict[str, np.ndarray]  # chains x draws
    persuaded: np.ndarray  # by period: the adoptions put down to neighbours
    expected: np.ndarray  # by period: the adoptions expected given the past
    convergence: Convergence
    rates: np.ndarray  # fewer draws x (p, q, r)
    contagious: np.ndarray  # the same draws x adopters: who still sways others at the end


class Shuffled(NamedTuple):
    """The outcome of the test for a peer effect."""

    p_value: float
    groups: int  # within which the times were shuffled
