"""Refit at successive cuts, and set each forecast beside what followed."""

from collections.abc import Sequence
from functools import partial
from numbers import Integral
from typing import Any, Unpack

import numpy as np
import pandas as pd

from bassfit.checks import checked_seed
from bassfit.errors import BassfitError
from bassfit.files import PathLike
from bassfit.fitting.fit import fit_problem, sales_and_spec
from bassfit.fitting.forecast import checked_horizon
from bassfit.fitting.portable import portable
from bassfit.fitting.settings import Settings
from bassfit.inference.model.problem import frequency_for, pose
from bassfit.inference.model.spec import ModelSpec, spec_from
from bassfit.periods.calendar import labels
from bassfit.periods.timescales import TIMESCALES
from bassfit.progress import progress
from bassfit.results import nixtla
from bassfit.results.quantiles import points_of, quantiles
from bassfit.sales.series import Sales
from bassfit.validation.backtest.result import MODEL, NAIVE, PLAIN_BASS, Backtest
from bassfit.workers import workers_for

_FEWEST_FITTED = 3  # figures
_PLAIN = dict.fromkeys(("recovery", "drift", "seasons", "heavy_tails", "track_record"), False)
_QUANTILES = {"05": 5, "10": 10, "50": 50, "90": 90, "95": 95}


def backtest(
    data: Any,
    seed: int = 0,
    *,
    horizon: int | None = None,
    cuts: int | Sequence[int] = 6,
    client: Any = None,
    model: ModelSpec | PathLike | None = None,
    **settings: Unpack[Settings],
) -> Backtest:
    """Find how forecasts made earlier would have done, beside plain Bass and a naive forecast.

    Each fit sees only the periods before its cut. The forecast is given the drivers' later values,
    as a plan would give them.

    Args:
        data: as for `fit`.
        seed: as for `fit`.
        model: as for `fit`.
        settings: as for `fit`.
        horizon: how many periods ahead to score. The default suits the frequency.
        cuts: how many cuts to spread over the history, or a list of how many periods each keeps.
        client: a Dask client, or a scheduler's address, on which to fit the cuts.

    Returns:
        The forecasts from each cut, and their scores.

    Example:
        >>> import bassfit
        >>> scores = bassfit.backtest([30, 50, 90, 160, 210], cuts=1).summary()
        >>> list(scores["method"].unique())
        ['bassfit', 'plain Bass', 'naive']
    """
    sales, spec = sales_and_spec(data, model, settings)
    spec, seed = portable(spec), checked_seed(seed)
    pose(sales, spec)  # what is wrong with the whole history is better said of it than of a cut
    frequency = frequency_for(sales, spec)
    horizon = TIMESCALES[frequency].backtest if horizon is None else checked_horizon(horizon)
    chosen = _cuts(sales, cuts, horizon)
    jobs = [partial(score_cut, sales, spec, cut, horizon, seed) for cut in chosen]
    with workers_for(client) as team, progress("Backtesting", len(jobs)) as advance:
        frame = pd.concat(team.results(jobs, advance), ignore_index=True)
    return Backtest(sales, frame, frequency, TIMESCALES[frequency].recent)


def score_cut(sales: Sales, spec: ModelSpec, cut: int, horizon: int, seed: int) -> pd.DataFrame:
    """A row for each method and each figure within `horizon` periods of the cut."""
    past = sales.head(cut)
    figures = np.flatnonzero(~np.isnan(sales.values))
    figures = figures[figures >= cut]
    ends = figures[figures < max(cut + horizon, figures[0] + 1)] - cut
    starts = ends + 1 - sales.spans[cut + ends]
    window = TIMESCALES[frequency_for(sales, spec)].recent
    futures = {NAIVE: (np.full((1, ends[-1] + 1), _recent_mean(past, window)), True)}
    for method, own in ((MODEL, spec), (PLAIN_BASS, spec_from(spec, _PLAIN))):
        fit = fit_problem(pose(past, own), seed)
        futures[method] = fit.forecast(ends[-1] + 1).draws, fit.convergence.converged

    actual = sales.values[cut + ends]
    floor = past.values[past.values > 0].min() / 2  # keeps the log of a zero finite
    frames = []
    for method in (MODEL, PLAIN_BASS, NAIVE):
        draws, converged = futures[method]
        sums = np.column_stack(
            [draws[:, a : b + 1].sum(1) for a, b in zip(starts, ends, strict=True)]
        )
        columns: dict[str, Any] = {
            "method": method,
            "cut": labels(past.periods[-1:])[0],
            "horizon": ends + 1,
            "period": labels(sales.periods[cut + ends]),
        }
        for name, truth, guesses in (
            ("sales", actual, sums),
            ("total", np.cumsum(actual), np.cumsum(sums, axis=1)),
        ):
            found = quantiles(guesses, list(_QUANTILES.values()))
            columns[name] = truth
            columns |= {f"{name}_{key}": row for key, row in zip(_QUANTILES, found, strict=True)}
            columns[f"{name}_error"] = np.log(
                np.maximum(columns[f"{name}_50"], floor) / np.maximum(truth, floor)
            )
        for_nixtla = {nixtla.MODEL: points_of(sums), **nixtla.range_columns(sums)}
        frames.append(pd.DataFrame({**columns, "converged": converged, **for_nixtla}))
    return pd.concat(frames, ignore_index=True)


def _recent_mean(sales: Sales, window: int) -> float:
    figures = np.flatnonzero(~np.isnan(sales.values))[int(sales.opening_total) :]
    recent = figures[figures >= len(sales) - window]
    return float(sales.values[recent].sum() / sales.spans[recent].sum())


def _cuts(sales: Sales, cuts: int | Sequence[int], horizon: int) -> list[int]:
    """Choose how many periods each cut keeps.

    Each cut comes just after a figure, with three figures before it and one after.
    """
    possible = np.flatnonzero(~np.isnan(sales.values))[_FEWEST_FITTED - 1 : -1] + 1
    if not len(possible):
        raise BassfitError(
            f"{sales.source}: a backtest needs at least four values, three to fit and one to "
            "score. Wait for more sales."
        )
    if isinstance(cuts, Integral):
        if int(cuts) < 1:
            raise BassfitError(f"cuts is {cuts}, but must be at least 1.")
        first = np.searchsorted(possible, len(sales) // 8)
        last = max(
            np.searchsorted(possible, len(sales) - (horizon + 1) // 2), first + int(cuts) - 1
        )
        spread = np.linspace(
            first, min(int(last), len(possible) - 1), min(int(cuts), len(possible))
        )
        return sorted(
            set(possible[np.minimum(spread.round().astype(int), len(possible) - 1)].tolist())
        )
    chosen = np.unique(cuts).tolist()
    if not chosen or not set(chosen) <= set(possible.tolist()):
        raise BassfitError(
            f"{sales.source}: the cuts are {chosen}, but each must keep from {possible[0]} to "
            f"{possible[-1]} periods, and end on a period that has a figure."
        )
    return [int(cut) for cut in chosen]
