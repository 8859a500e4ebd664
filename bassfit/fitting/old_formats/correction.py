"""The correction that format 2 stores: a factor on each draw's future, by how high it runs."""

from typing import Any, NamedTuple

import numpy as np

from bassfit.inference.model.rises import running_sums


class Correction(NamedTuple):
    """The factors that corrected an old fit's forecast.

    Arrays of future periods x a few quantiles. After the last period, its factors hold.
    """

    thresholds: np.ndarray  # the log of the uncorrected trend's running total
    log_factors: np.ndarray  # for a draw that stands at each threshold

    def of(self, log_trend: np.ndarray) -> np.ndarray:
        """The log factors for draws of the trend: periods x draws, from the next period on."""
        totals = log_totals(log_trend[: len(self.thresholds)])
        rows = [
            np.interp(*row) for row in zip(totals, self.thresholds, self.log_factors, strict=False)
        ]
        return np.array(rows + rows[-1:] * (len(log_trend) - len(rows)))

    def to_dict(self) -> dict[str, Any]:
        return {name: values.tolist() for name, values in self._asdict().items()}


def log_totals(log_sales: np.ndarray) -> np.ndarray:
    return np.log(running_sums(np.exp(np.minimum(log_sales, 250.0))) + 1e-300)
