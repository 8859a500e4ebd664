"""How often the default fit converges on real launches, cut at 8 periods and at full length.

python benchmarks/convergence.py FOLDER
"""

import argparse
import warnings
from pathlib import Path

import numpy as np
import pandas as pd
from launches import read_launches

import bassfit


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    warnings.simplefilter("ignore", bassfit.ConvergenceWarning)
    rows = []
    for launch in read_launches(parser.parse_args().folder):
        for length, sales in (("8 periods", launch.sales.head(8)), ("full", launch.sales)):
            fit = bassfit.fit(sales)
            finite = np.isfinite(fit.forecast().draws).all() and "nan" not in repr(fit).split()
            found = fit.convergence
            rows.append(
                (length, found.converged, found.attempts == 1, finite, found.effective_draws)
            )
            if not found.converged:
                print(launch.name, length, found, flush=True)
    columns = ["length", "converged", "at once", "finite", "effective draws"]
    groups = pd.DataFrame(rows, columns=columns).groupby("length")
    print(groups.agg(dict(zip(columns[1:], ["mean"] * 3 + ["median"], strict=True))).round(3))


if __name__ == "__main__":
    main()
