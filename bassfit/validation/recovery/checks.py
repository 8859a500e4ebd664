"""Simulated consumers against the equation and the real sales, and refits against the truth."""

from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.stats import binom

from bassfit.results.interval import Interval
from bassfit.validation.recovery.histories import Histories

# The factors within which four refits in five must come to the truth.
RECOVERED, ROUGHLY = 1.25, 2.0

_SLACK = 1e-3  # a range that misses by less than this share, such as by one consumer, has not
_UNLIKELY = 0.01


class Agreement(NamedTuple):
    """The consumers' adoptions over the whole history, relative to the equation's."""

    bias: float
    standard_error: float
    scatter: float  # four runs in five are within this, at the size of the market


def agreement(histories: Histories) -> Agreement | None:
    consumers, curve = histories.consumers, np.maximum(histories.curve.sum(axis=0), 1e-300)
    if consumers.shares is None:
        return None
    gaps = consumers.shares.sum(axis=0) / curve - 1
    scaled = consumers.adoptions.sum(axis=0) / (curve * histories.people) - 1
    return Agreement(gaps.mean(), gaps.std() / np.sqrt(len(gaps)), np.quantile(np.abs(scaled), 0.8))


def likeness(histories: Histories) -> pd.DataFrame:
    """Traits of the real sales, and of the simulated ones. Their totals agree by design."""
    problem = histories.problem
    seen = ~np.isnan(problem.sales.values)
    seen[0] &= not problem.sales.opening_total
    both = np.column_stack([problem.sales.values, histories.figures[problem.launch.lead :]])
    both = both[seen] / problem.sales.spans[seen, None]
    both = both[:, both.any(axis=0) | (np.arange(both.shape[1]) == 0)]
    shares = both / np.maximum(both.sum(axis=0), 1e-300)
    third = max(len(both) // 3, 1)
    traits = {
        "first_third": shares[:third].sum(axis=0),
        "last_third": shares[-third:].sum(axis=0),
        "largest_period": shares.max(axis=0),
        "jumpiness": np.abs(np.diff(np.log(both + 0.5 / histories.per_unit), axis=0)).mean(axis=0),
    }
    rows = {}
    for name, values in traits.items():
        real, simulated = values[0], values[1:]
        tail = min(np.mean(simulated <= real), np.mean(simulated >= real))
        rows[name] = (real, *Interval.of(simulated), tail < _UNLIKELY)
    columns = ["real", "median", "low", "high", "unusual"]
    return pd.DataFrame.from_dict(rows, "index", columns=columns).rename_axis("trait")


def recovery(refits: pd.DataFrame, decided_by: pd.Series) -> pd.DataFrame:
    """A verdict on each quantity. `decided_by` is the real fit's.

    The truths come from the posterior. Where that is little more than a narrow prior, the refits
    land close whatever the sales say, so closeness alone does not count as recovery.
    """
    rows = {}
    for name, group in refits.groupby("quantity", sort=False):
        if decided_by[name] == "given":
            rows[name] = ("given", np.nan, np.nan, np.nan, False)
            continue
        truth = group["truth"]
        errors = np.log(group["median"] / truth)
        covered = truth.between(group["low"] * (1 - _SLACK), group["high"] * (1 + _SLACK))
        within = np.exp(np.quantile(errors.abs(), 0.8, method="higher"))
        verdict = "yes" if within <= RECOVERED else "roughly" if within <= ROUGHLY else "no"
        rows[name] = (
            "no" if decided_by[name] == "prior" else verdict,
            within,
            np.exp(errors.median()),
            covered.mean(),
            binom.cdf(covered.sum(), len(covered), 0.8) < _UNLIKELY,
        )
    columns = ["recovered", "within_factor", "median_ratio", "coverage", "overconfident"]
    return pd.DataFrame.from_dict(rows, "index", columns=columns).rename_axis("quantity")
