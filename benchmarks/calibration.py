"""Is the inference right? Fit simulated histories, and rank the truth among the draws.

    python benchmarks/calibration.py model --sets 300 --plot ranks.png

Studies:
    model       simulation-based calibration of the default model (Talts et al. 2018)
    consumers   the exact simulator, seen through the prior's noise and drift; the default fit
    bare        the exact simulator's adoptions as they are; fitted with drift=False
    plain-bass  strong recovery in the simulator, fitted with recovery=False: this must fail
    recovery    the histories of plain-bass, fitted with recovery
"""

import argparse
import signal
import warnings
from contextlib import contextmanager, suppress
from functools import partial
from itertools import count
from pathlib import Path

import numpy as np
import pandas as pd
from calibration_histories import from_consumers, from_model
from scipy import stats

import bassfit
from bassfit.fitting.result import solution_of

BINS = 10
_COMPILING = 30  # seconds more for the first fit
_RATES = {"p": (0.001, 0.01), "q": (0.8, 1.8)}
_STRONG = {**_RATES, "r": (0.4, 0.9)}
_strong_recovery = partial(from_consumers, bare=True, markets=4 ** np.arange(6, 9), **_STRONG)

_CURVE_ALONE = {"track_record": False, "false_start": False}  # these histories have neither

# What makes a history, and the settings of its fit.
STUDIES = {
    "model": (from_model, {"counts": False, **_CURVE_ALONE}),
    "consumers": (partial(from_consumers, bare=False), {"counts": True, **_CURVE_ALONE}),
    "bare": (partial(from_consumers, bare=True), {"counts": True, "drift": False}),
    "plain-bass": (_strong_recovery, {"counts": True, "drift": False, **_RATES, "recovery": False}),
    "recovery": (_strong_recovery, {"counts": True, "drift": False, **_STRONG}),
}


def fitted(history, seed, **settings):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", bassfit.ConvergenceWarning)  # counted, and kept
        return bassfit.fit(history.sales, seed, **settings)


def ranked(history, seed, **settings):
    return ranks_in(fitted(history, seed, **settings), history)


def ranks_in(fit, history):
    """A row for each quantity, with the share of the posterior that lies below the truth."""
    names = ("p", "q", "r", "noise", "drift", "surprises", "repeats")
    draws = dict(zip(names, solution_of(fit).draws.parameters.T, strict=True))
    draws["market_size"] = solution_of(fit).draws.market_size(solution_of(fit).problem)
    if fit.spec.counts:  # people are whole
        draws["market_size"] = np.round(draws["market_size"])
    if "next_sales" in history.truth:
        draws["next_sales"] = fit.forecast(1).draws[:, 0]
    rng = np.random.default_rng(fit.seed)
    for name, truth in history.truth.items():
        ties = rng.random() * np.mean(draws[name] == truth)
        low, median, high = np.percentile(draws[name], (10, 50, 90))
        yield {
            "set": fit.seed,
            "quantity": name,
            "truth": truth,
            "low": low,
            "median": median,
            "high": high,
            "rank": np.mean(draws[name] < truth) + ties,
            "converged": fit.convergence.converged,
            "first_sales": history.sales.values[0],
        }


@contextmanager
def patience(seconds):
    """Raise TimeoutError after this much CPU time; 0 waits for ever."""

    def give_up(*_):
        raise TimeoutError

    before = signal.signal(signal.SIGPROF, give_up)
    signal.setitimer(signal.ITIMER_PROF, seconds)
    try:
        yield
    finally:
        signal.setitimer(signal.ITIMER_PROF, 0)
        signal.signal(signal.SIGPROF, before)


def study(name, sets, periods=12, seed=0, table=None, seconds=0):
    """Ranks for `sets` histories, going on from those in `table`.

    A fit that takes more than `seconds` is replaced. That depends on the sales alone, so it
    leaves the ranks uniform.
    """
    make, settings = STUDIES[name]
    rows = pd.read_csv(table).to_dict("records") if table and table.exists() else []
    start = rows[-1]["set"] + 1 if rows else 0
    for number in count(start):
        if len({row["set"] for row in rows}) >= sets:
            break
        history = make(np.random.default_rng([seed, number]), periods)
        with (
            suppress(TimeoutError),
            patience(seconds + _COMPILING * (number == start) if seconds else 0),
        ):
            rows += list(ranked(history, number, **settings))
        if table and rows:
            pd.DataFrame(rows).to_csv(table, index=False)
    return pd.DataFrame(rows)


def summary(rows):
    def of(group):
        ranks = group["rank"]
        return {
            "covered": ranks.between(0.1, 0.9).mean(),
            "truth_below": (ranks < 0.1).mean(),
            "truth_above": (ranks > 0.9).mean(),
            "uniform_p": stats.kstest(ranks, "uniform").pvalue,
            "median_ratio": (group["median"] / group["truth"]).median(),
        }

    groups = rows.groupby("quantity", sort=False)
    return pd.DataFrame.from_dict({name: of(group) for name, group in groups}, "index")


def plot_ranks(rows, path):
    from matplotlib.figure import Figure

    from bassfit.plots.style import BLUE, styled_axes

    groups, sets = rows.groupby("quantity", sort=False), rows["set"].nunique()
    columns = 3 if len(groups) > 4 else len(groups)
    lines = -(-len(groups) // columns)
    figure = Figure((7.5, 0.5 + 1.5 * lines), layout="constrained")
    axes = figure.subplots(lines, columns, sharex=True, sharey=True, squeeze=False)
    for ax, (name, group) in zip(axes.flat, groups, strict=False):
        styled_axes(ax).axhspan(*stats.binom.interval(0.99, sets, 1 / BINS), color="#DDDDDD")
        ax.hist(group["rank"], BINS, range=(0, 1), color=BLUE, rwidth=0.8)
        ax.set_title(name.replace("_", " "), fontsize=10)
    figure.supxlabel(
        f"Rank of the truth in {sets} simulated histories. Grey: 99% range of a bar if calibrated.",
        fontsize=10,
    )
    figure.savefig(path, dpi=90)


def main():
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("study", choices=STUDIES)
    parser.add_argument("--sets", type=int, default=300)
    parser.add_argument("--periods", type=int, default=12)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--table", type=Path, help="a CSV file of the ranks; a rerun continues it")
    parser.add_argument("--patience", type=float, default=12, help="CPU seconds a fit; 0 for any")
    parser.add_argument("--plot", type=Path, help="an image file for the rank plots")
    args = parser.parse_args()
    rows = study(args.study, args.sets, args.periods, args.seed, args.table, args.patience)
    print(summary(rows).round(3).to_string())
    print(f"Converged: {rows.groupby('set')['converged'].all().sum()} of {args.sets}")
    print(f"Replaced as too slow: {rows['set'].max() + 1 - args.sets}")
    if args.plot:
        plot_ranks(rows, args.plot)


if __name__ == "__main__":
    main()
