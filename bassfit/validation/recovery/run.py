"""Can this much data tell the truth? Simulate consumers from a fit, and fit them again."""

import numpy as np
import pandas as pd

from bassfit.checks import checked_seed, whole_number
from bassfit.errors import BassfitError
from bassfit.fitting.result import Fit, solution_of
from bassfit.inference.model.problem import Problem
from bassfit.inference.prediction.draws import Draws
from bassfit.progress import progress
from bassfit.validation.recovery.histories import histories_of
from bassfit.validation.recovery.refits import refit
from bassfit.validation.recovery.result import Validation

FEWEST_REFITS, MOST_REFITS = 2, 1000

_FEWEST_SELLING = 3  # periods, in a simulated history that is fitted again
_RUNS, _NETWORK_RUNS = 200, 40
_USUAL_REFITS = (4, 40)
# About 10 s of two cores, in periods refitted on the complete graph; and one refit's overhead.
_BUDGET, _OVERHEAD = 1950, 24
_NETWORK_COST = 3


def validate(fit: Fit, *, refits: int | None = None, seed: int | None = None) -> Validation:
    """Find which of p, q, r, the market size, the peak and the drivers' effects can be recovered.

    Consumers are simulated with the posterior's draws, and compared with the equation and with
    the real sales. Their histories, with the real one's length, noise and drift, are then fitted.

    Args:
        fit: as `fit` returns it, of at least one period of sales.
        refits: how many histories to fit. By default 40, or fewer for a long history, so as to take
            under 20 seconds.
        seed: by default the fit's.

    Returns:
        A verdict on each quantity.
    """
    if not isinstance(fit, Fit):
        raise BassfitError(
            f"validate needs a fit, and was given a {type(fit).__name__}. Call bassfit.fit first."
        )
    problem = solution_of(fit).problem
    if not problem.steps:
        raise BassfitError(
            "a forecast made before launch has no sales to validate against. Fit the first "
            "periods of sales, and validate that."
        )
    refits = checked_refits(refits) or _affordable(problem, solution_of(fit).draws)
    rng = np.random.default_rng([fit.seed if seed is None else checked_seed(seed), 6])
    runs = max(_RUNS if problem.shape.kind == "complete" else _NETWORK_RUNS, 2 * refits)
    chosen = rng.choice(len(solution_of(fit).draws.rates), runs, replace=False)

    rows = []
    with progress("Simulating consumers, and fitting them again", refits + 1) as advance:
        histories = histories_of(
            problem, Draws(*(array[chosen] for array in solution_of(fit).draws)), rng
        )
        advance()
        needed = min(_FEWEST_SELLING, int((problem.sales.values > 0).sum()))
        selling = (histories.figures[problem.launch.lead :] > 0).sum(axis=0) >= needed
        if selling.sum() < FEWEST_REFITS:
            raise BassfitError(
                f"{fit.sales.source}: consumers simulated from this fit hardly ever buy, so there "
                "is nothing to fit again. Loosen any prior that contradicts the sales."
            )
        for number, at in enumerate(np.flatnonzero(selling)[:refits], start=1):
            rows += [(number, *row) for row in refit(histories, int(at), rng)]
            advance()
    columns = ["history", "quantity", "truth", "median", "low", "high", "converged"]
    return Validation(fit, histories, pd.DataFrame(rows, columns=columns))


def checked_refits(refits: int | None) -> int | None:
    if refits is not None and whole_number("refits", refits, FEWEST_REFITS) > MOST_REFITS:
        raise BassfitError(f"refits is {refits:,}, but the most is {MOST_REFITS:,}. Give fewer.")
    return None if refits is None else int(refits)


def _affordable(problem: Problem, draws: Draws) -> int:
    """Choose the number of refits by their work and not by the clock, so that a seed repeats."""
    # A longer history also has a narrower posterior, which takes more rounds to find.
    periods = problem.steps * (1 + problem.steps / 200)
    cost = periods * (1.0 if problem.shape.kind == "complete" else _NETWORK_COST)
    # Fast rates need several steps of the equation in a period.
    cost *= np.clip(draws.rates[:, 1:].sum(axis=1) + 0.6, 1, 14).mean()
    cost *= 1 + len(problem.drivers) / 4
    return int(np.clip(_BUDGET // (cost + _OVERHEAD), *_USUAL_REFITS))
