"""The forecasters that bassfit is compared with. Each returns draws x periods."""

import warnings
from itertools import product

import numpy as np
import pandas as pd
from scipy.optimize import least_squares
from statsmodels.tsa.exponential_smoothing.ets import ETSModel

PER_YEAR = {"year": 1, "quarter": 4, "month": 12, "week": 52}


def naive(past: np.ndarray, horizon: int, frequency: str) -> np.ndarray:
    """The last year's mean, carried on."""
    return np.full((1, horizon), past[-PER_YEAR[frequency] :].mean())


def least_squares_bass(past: np.ndarray, horizon: int, frequency: str) -> np.ndarray:
    """The best of three starts."""
    scaled = past / past.max()

    def sales(logs: np.ndarray, count: int) -> np.ndarray:
        market, p, q = np.exp(logs)
        decay = np.exp(-(p + q) * np.arange(count + 1))
        return market * np.diff((1 - decay) / (1 + q / p * decay))

    starts = ((1.5, 0.03, 0.4), (5, 0.003, 0.3), (50, 0.0003, 0.1))
    fits = [
        least_squares(
            lambda logs: sales(logs, len(past)) - scaled,
            np.log([size * scaled.sum(), p, q]),
            bounds=([-5, -25, -12], [25, 2, 2]),
        )
        for size, p, q in starts
    ]
    best = min(fits, key=lambda fit: fit.cost).x
    return past.max() * sales(best, len(past) + horizon)[None, len(past) :]


def ets(past: np.ndarray, horizon: int, frequency: str) -> np.ndarray:
    """statsmodels' ETS on log sales, with the trend and the season chosen by AICc."""
    logs = pd.Series(np.log(np.maximum(past, past[past > 0].min() / 2)))
    year = PER_YEAR[frequency]
    seasons = [None, "add"] if 1 < year <= len(past) / 2 else [None]
    fits = []
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        for (trend, damped), season in product(
            ((None, False), ("add", False), ("add", True)), seasons
        ):
            model = ETSModel(logs, "add", trend, damped, season, year if season else None)
            fits.append(model.fit(disp=False))
        best = min(fits, key=lambda fit: fit.aicc if np.isfinite(fit.aicc) else np.inf)
        rng = np.random.default_rng(0)
        errors = np.sqrt(best.mse) * rng.standard_normal((horizon, 2000))
        paths = best.simulate(horizon, anchor="end", repetitions=2000, random_errors=errors)
    return np.exp(np.clip(np.asarray(paths).T, -200, 200))


PEERS = {"least-squares Bass": least_squares_bass, "naive": naive, "ETS": ets}
