"""How often real launches' newest figures are called a surprise, and a typing error is caught.

    python benchmarks/surprises.py FOLDER [--every N]

The cases are accuracy.py's, and the sources count alike.
"""

import argparse
import warnings
from dataclasses import replace
from itertools import batched
from pathlib import Path

import pandas as pd

from bassfit.fitting.result import surprise_of
from training.launches import Case, cases_of, fitted, in_parallel, read_launches


def flagged(cases: tuple[Case, ...]) -> list[dict]:
    warnings.simplefilter("ignore")
    rows = []
    for at, case in enumerate(cases):
        row = {"source": case.launch.source, "frequency": case.launch.frequency}
        row["as sold"] = surprise_of(fitted(case)) is not None
        if at % 4 == 0 and case.past.values[-1]:
            values = case.launch.sales.values.copy()
            values[case.cut - 1] *= 10
            launch = case.launch._replace(sales=replace(case.launch.sales, values=values))
            row["with an extra zero"] = (
                surprise_of(fitted(case._replace(launch=launch))) is not None
            )
        rows.append(row)
    return rows


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--every", type=int, default=1, metavar="N", help="take every Nth case")
    args = parser.parse_args()
    cases = list(cases_of(one for one in read_launches(args.folder) if one.scored))[:: args.every]
    found = in_parallel(flagged, [(some,) for some in batched(cases, 60)])
    table = pd.DataFrame([row for rows in found for row in rows])
    by_source = table.set_index(["frequency", "source"]).astype(float).groupby(level=[0, 1]).mean()
    print(f"{len(cases):,} cases, {table['with an extra zero'].count()} also with an extra zero")
    print(
        pd.concat([by_source.groupby(level=0).mean(), by_source.mean().to_frame("all").T]).round(3)
    )


if __name__ == "__main__":
    main()
