"""Forecast accuracy on real launches, through `bassfit.fit`, beside three peers.

python benchmarks/accuracy.py FOLDER [--past-launches] [--save FILE.csv]

Each series is forecast with priors that were learnt without its whole category.
"""

import argparse
from pathlib import Path

import pandas as pd
from forecast_peers import PEERS
from launches import (
    Case,
    cases_of,
    lessons_of,
    print_means,
    priors_without_each_category,
    read_launches,
    scores,
)

import bassfit
from bassfit.fitting.past_launches import with_prior
from bassfit.inference.model.priors.prior import Prior
from bassfit.inference.sampling.own_prior import family_prior


def score_bassfit(case: Case, method: str, prior: Prior) -> list[dict]:
    frequency = case.launch.frequency
    model = with_prior(bassfit.ModelSpec(frequency=frequency), prior, frequency)
    fit = bassfit.fit(case.launch.sales.head(case.cut), model=model)
    rows = scores(case, method, fit.forecast(max(case.horizons.values())).draws)
    return [{**row, "converged": fit.convergence.converged} for row in rows]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument(
        "--past-launches",
        action="store_true",
        help="also forecast the earliest cuts with a prior from the category's other series",
    )
    parser.add_argument("--save", type=Path, help="write every case's scores")
    args = parser.parse_args()
    launches = read_launches(args.folder)
    lessons = lessons_of(launches)
    priors = priors_without_each_category(launches, lessons)

    found = []
    for case in cases_of(launches):
        own = case.launch
        default = priors[own.category][own.frequency]
        found += score_bassfit(case, "bassfit", default)
        past, horizon = own.sales.values[: case.cut], max(case.horizons.values())
        for name, peer in PEERS.items():
            found += scores(case, name, peer(past, horizon, own.frequency))
        family = [
            lesson.evidence
            for other, lesson in zip(launches, lessons, strict=True)
            if (other.category, other.frequency) == (own.category, own.frequency)
            and other.name != own.name
        ]
        if args.past_launches and case.rank == 1 and family:
            found += score_bassfit(case, "past launches", family_prior(family, default))

    rows = pd.DataFrame(found)
    if args.save:
        rows.to_csv(args.save, index=False)
    ours, informed = (rows[rows["method"] == name] for name in ("bassfit", "past launches"))
    print_means(rows[rows["method"] != "past launches"], ["horizon", "method"])
    print_means(ours, ["frequency"])
    print("Bias, the log of the median over the truth, by cut:")
    print(ours.pivot_table("bias", "frequency", "cut").round(2).to_string(), end="\n\n")
    print(f"Converged: {ours.loc[ours['horizon'] == 'near', 'converged'].mean():.1%}\n")
    if len(informed):
        same = ours[(ours["cut"] == 1) & ours["series"].isin(informed["series"])]
        both = pd.concat([same, informed])
        print_means(both, ["horizon", "method"])
        print_means(both, ["method"])


if __name__ == "__main__":
    main()
