"""Histories simulated on a 2D lattice, fitted on the lattice and as if all heard from all.

python benchmarks/lattice_fit.py --table ranks.csv
"""

import argparse
from pathlib import Path

import numpy as np
import pandas as pd
from calibration import fitted, ranks_in, summary
from calibration_histories import History, annual, from_consumers, on_lattice

from bassfit.fitting.result import solution_of
from bassfit.inference.sampling.evidence import log_evidence
from bassfit.validation.networks.comparison import CLEAR_ODDS

CLEAN, CLEAN_MARKET = {"p": 0.003, "q": 1.2, "r": 0.2}, 500**2
FITS = {"lattice": {"network": "lattice-2d"}, "complete graph": {}}
SETTINGS = {"counts": True, "track_record": False, "false_start": False}


def history_of(number, periods=12, seed=0, clean=False):
    """The simulator's adoptions, seen through noise and drift, all from the lattice's prior.

    If `clean`, a whole wave at the rates CLEAN, with a noise of 5% and nothing else.
    """
    rng = np.random.default_rng([seed, number])
    if not clean:
        return from_consumers(rng, periods, bare=False, **FITS["lattice"])
    first = on_lattice(rng, CLEAN_MARKET, CLEAN, periods)[0]
    sales = np.round(first * rng.lognormal(0, 0.05, periods))
    return History(
        annual(sales), {**CLEAN, "market_size": sales.sum() + CLEAN_MARKET - first.sum()}
    )


def rows_of(history, number, drift=True):
    for name, settings in FITS.items():
        fit = fitted(history, number, **SETTINGS, **settings, drift=drift)
        evidence = log_evidence(solution_of(fit).problem, solution_of(fit).sample.flat, number)
        yield from (
            {"fit": name, "log_evidence": evidence, **row} for row in ranks_in(fit, history)
        )


def report(rows):
    for name, group in rows.groupby("fit", sort=False):
        converged = group.groupby("set")["converged"].all()
        print(f"Fitted on the {name}; {converged.sum()} of {len(converged)} converged")
        print(summary(group).round(3).to_string())
    evidence = rows.pivot_table("log_evidence", "set", "fit")
    gaps = evidence["lattice"] - evidence["complete graph"]
    for name, gap in zip(FITS, (-gaps, gaps), strict=True):
        print(f"The evidence rules out the {name} in {(gap > np.log(CLEAR_ODDS)).sum()}")


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--sets", type=int, default=300)
    parser.add_argument("--periods", type=int, default=12)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--clean", action="store_true", help="one clear wave, without drift")
    parser.add_argument("--table", type=Path, help="a CSV file of the ranks; a rerun continues it")
    args = parser.parse_args()
    rows = pd.read_csv(args.table).to_dict("records") if args.table and args.table.exists() else []
    for number in range(rows[-1]["set"] + 1 if rows else 0, args.sets):
        history = history_of(number, args.periods, args.seed, args.clean)
        rows += rows_of(history, number, drift=not args.clean)
        if args.table:
            pd.DataFrame(rows).to_csv(args.table, index=False)
    report(pd.DataFrame(rows))


if __name__ == "__main__":
    main()
