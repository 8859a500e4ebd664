"""Histories simulated on a 2D lattice, fitted on the lattice and as if all heard from all.

python benchmarks/lattice_fit.py --sets 40
"""

import argparse
from pathlib import Path

import numpy as np
import pandas as pd
from calibration import ranked, summary
from calibration_histories import History, adoptions, annual, from_prior

import bassfit

LATTICE = bassfit.lattice((500, 500))
FEWEST_SOLD = 200
FITS = {"lattice": {"network": "lattice-2d"}, "complete graph": {}}


def on_lattice(rng, periods):
    """The simulator's adoptions as they are, with p, q and r from the default prior."""
    while True:
        truth = {name: value for name, value in from_prior(rng).items() if name in ("p", "q", "r")}
        sales = adoptions(rng, LATTICE, truth, periods)[0]
        if sales.sum() >= FEWEST_SOLD and np.count_nonzero(sales) >= 3:
            return History(annual(sales), {**truth, "market_size": LATTICE.size})


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--sets", type=int, default=40)
    parser.add_argument("--periods", type=int, default=16)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--no-drift", action="store_true", help="fit both with drift=False")
    parser.add_argument("--table", type=Path, help="a CSV file for every rank, kept up to date")
    args = parser.parse_args()
    rows = []
    for number in range(args.sets):
        history = on_lattice(np.random.default_rng([args.seed, number]), args.periods)
        for name, settings in FITS.items():
            found = ranked(history, number, counts=True, drift=not args.no_drift, **settings)
            rows += [{"fit": name, **row} for row in found]
        if args.table:
            pd.DataFrame(rows).to_csv(args.table, index=False)
    for name, group in pd.DataFrame(rows).groupby("fit", sort=False):
        converged = group.groupby("set")["converged"].all().sum()
        print(f"Fitted on the {name}; {converged} of {args.sets} converged")
        print(summary(group).round(3).to_string())


if __name__ == "__main__":
    main()
