"""Which of many possible effects a history shows. Each starts as more likely absent than there."""

import numpy as np

from bassfit.blas import one_blas_thread
from bassfit.inference.model.seasons.regression import EFFECT_SIZE, Regression, detrended

_MOST_CHOSEN = 40


@one_blas_thread()
def chosen_columns(
    log_sales: np.ndarray,
    candidates: np.ndarray,
    doubts: np.ndarray,
    regressors: np.ndarray,
    fitted: Regression,
) -> list[int]:
    """Add the candidate with the best odds, and again, while that is more likely there than not.

    Args:
        candidates: periods x possible regressors.
        doubts: the log of the prior odds against each.
        regressors: those that are there anyway, which come first among those of `fitted`.
        fitted: gives the weights, and the sizes of the noise, the trend and the seasons.
    """
    weights, known = fitted.weights, regressors.shape[1]
    root = fitted.prior_root[:known, :known]
    columns = np.column_stack([regressors @ root, candidates, log_sales])
    products = (columns.T * weights) @ detrended(columns, weights, fitted.stiffness)[0]
    own, across = products[:known, :known] + np.eye(known), products[:known, known:]
    left = products[known:, known:] - across.T @ np.linalg.solve(own, across)

    freedom, ridge = np.count_nonzero(weights) - 2, fitted.variance / EFFECT_SIZE**2
    chosen: list[int] = []
    while len(chosen) < min(_MOST_CHOSEN, freedom / 4):
        precisions = np.maximum(np.diag(left)[:-1], 0) + ridge
        explained = left[-1, :-1] ** 2 / precisions / (left[-1, -1] + 1e-5 * freedom)
        log_odds = -freedom * np.log1p(-np.minimum(explained, 1 - 1e-9)) / 2
        log_odds -= np.log(precisions / ridge) / 2 + doubts
        log_odds[chosen] = -np.inf
        if log_odds[best := int(log_odds.argmax())] <= 0:
            break
        chosen.append(best)
        left = left - np.outer(left[best], left[best]) / precisions[best]
    return chosen
