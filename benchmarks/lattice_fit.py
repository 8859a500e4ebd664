"""Histories simulated on a 2D lattice, fitted on the lattice and as if all heard from all.

python benchmarks/lattice_fit.py --sets 40
"""

import argparse
from pathlib import Path

import numpy as np
import pandas as pd
from calibration import ranked, summary
from calibration_histories import History, annual, from_prior, seen_in_market

import bassfit

LATTICE = bassfit.lattice((500, 500))
FEWEST_SOLD = 200
CLEAN = {"p": 0.003, "q": 1.2, "r": 0.2}
FITS = {"lattice": {"network": "lattice-2d"}, "complete graph": {}}


def on_lattice(rng, periods, clean):
    """The simulator's adoptions, seen through noise and drift, all from the default prior.

    If `clean`, a whole wave at the rates CLEAN, with a noise of 5% and nothing else.
    """
    while True:
        truth = CLEAN if clean else from_prior(rng)
        rates = {name: truth[name] for name in "pqr"}
        run = bassfit.simulate(LATTICE, **rates, horizon=periods, seed=int(rng.integers(2**31)))
        first = np.histogram(run.adoption_times, np.arange(periods + 1))[0]
        if clean:
            sales = np.round(first * rng.lognormal(0, 0.05, periods))
        else:
            sales = seen_in_market(rng, truth, first, first)
        if sales.sum() >= FEWEST_SOLD and np.count_nonzero(sales) >= 3:
            market_size = sales.sum() + LATTICE.size - first.sum()
            return History(annual(sales), {**rates, "market_size": market_size})


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--sets", type=int, default=40)
    parser.add_argument("--periods", type=int, default=12)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--clean", action="store_true", help="one clear wave, without drift")
    parser.add_argument("--table", type=Path, help="a CSV file for every rank, kept up to date")
    args = parser.parse_args()
    rows = []
    for number in range(args.sets):
        history = on_lattice(np.random.default_rng([args.seed, number]), args.periods, args.clean)
        for name, settings in FITS.items():
            found = ranked(history, number, counts=True, drift=not args.clean, **settings)
            rows += [{"fit": name, **row} for row in found]
        if args.table:
            pd.DataFrame(rows).to_csv(args.table, index=False)
    for name, group in pd.DataFrame(rows).groupby("fit", sort=False):
        converged = group.groupby("set")["converged"].all().sum()
        print(f"Fitted on the {name}; {converged} of {args.sets} converged")
        print(summary(group).round(3).to_string())


if __name__ == "__main__":
    main()
