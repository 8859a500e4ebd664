"""How often the range of the report's first tile holds, on real launches.

    python benchmarks/opening.py FOLDER --work DIR [--every N]

The cases are accuracy.py's, and the sources count alike. orders.py keeps the same forecasts in DIR.
"""

import argparse
from pathlib import Path

import numpy as np
import pandas as pd
from kept_forecasts import forecasts

from bassfit.periods.timescales import TIMESCALES
from training.launches import cases_of, read_launches, read_well_known


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--work", type=Path, required=True)
    parser.add_argument("--every", type=int, default=1, metavar="N", help="take every Nth case")
    args = parser.parse_args()
    ordinary = read_launches(args.folder)
    cases = list(cases_of(one for one in ordinary if one.scored))[:: args.every]
    found, rows = forecasts(cases, ordinary + read_well_known(args.folder), args.work), []
    for case, draws in zip(cases, found, strict=True):
        count = min(TIMESCALES[case.launch.frequency].soon, draws.shape[1])
        sold = case.launch.sales.values[case.cut :][:count].sum()
        low, high = np.percentile(draws[:, :count].sum(axis=1), (10, 90))
        rows.append((case.launch.frequency, case.launch.source, sold >= low, sold <= high))
    table = pd.DataFrame(
        rows, columns=["frequency", "source", "reached the low", "stayed within the high"]
    )
    by_source = table.groupby(["frequency", "source"]).mean()
    print(f"{len(cases):,} cases from {len(by_source)} sources")
    print(
        pd.concat(
            [by_source.groupby("frequency").mean(), by_source.mean().to_frame("all").T]
        ).round(3)
    )


if __name__ == "__main__":
    main()
