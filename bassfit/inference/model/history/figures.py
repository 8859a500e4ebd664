"""A history's figures, as the filter takes them."""

import numpy as np
import scipy

from bassfit.inference.model.history.launch import Launch
from bassfit.inference.model.level import MISSING, POSITIVE, ZERO, Period
from bassfit.periods.timescales import TIMESCALES

PARTIAL_VARIANCE = 0.3  # of log sales in the launch period, which is often not a whole one
_LOG_EVEN_COUNT = -0.45  # the log mean at which a count is as likely zero as not
_LARGEST_COUNT = 1000  # above this, counting adds less than 3% of noise


def are_counts(values: np.ndarray) -> bool:
    """Whether the figures are small whole numbers that have not all been rounded to tens."""
    sales = values[values > 0]
    return bool(sales.min() < _LARGEST_COUNT and not (sales % 1).any() and (sales % 10).any())


def history_of(launch: Launch, unit: float, counts: bool, spike: float) -> Period:
    values, spans = launch.values, launch.spans
    positive = values > 0
    safe = np.where(positive, values, values[positive].min())
    if counts:  # the mean and variance of the log of a Poisson rate, given its count
        safe = np.maximum(safe, 0.5)
        log_sales = np.where(positive, scipy.special.digamma(safe), _LOG_EVEN_COUNT)
        own_variance = np.where(positive, scipy.special.polygamma(1, safe), 0.0)
    else:  # a zero is less than half the smallest figure
        log_sales, own_variance = np.log(np.where(positive, safe, safe / 2)), np.zeros(len(safe))
    own_variance += partial_variance(launch)

    continues = np.zeros(len(values))
    for end in np.flatnonzero(spans > 1):
        continues[max(end - spans[end] + 2, 0) : end + 1] = 1
    return Period(
        kind=np.where(positive, POSITIVE, np.where(values == 0, ZERO, MISSING)),
        # Rounded, so that a change of units gives the very same draws.
        log_sales=np.round(log_sales - np.log(unit), 7),
        continues=continues,
        noise_weight=1 / spans,
        smear=(spans - 1) / 3,
        own_variance=own_variance,
        drift_weight=drift_weights(0, len(values)),
        spike_variance=np.full(len(values), spike),
    )


def partial_variance(launch: Launch) -> np.ndarray:
    """What the launch period adds to the variance of each figure's log."""
    variance, first = np.zeros(len(launch.values)), int(np.argmax(~np.isnan(launch.values)))
    if launch.spans[first] == first + 1:
        variance[first] = PARTIAL_VARIANCE / (1 if launch.guessed else launch.spans[first] ** 2)
    return variance


def spike_variance(frequency: str) -> float:
    return TIMESCALES[frequency].spike_variance


def drift_weights(start: int, stop: int) -> np.ndarray:
    """The drift's variance at each age, relative to the tenth period."""
    return np.sqrt(10 / np.arange(start + 1, stop + 1))
