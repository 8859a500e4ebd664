"""Forecast accuracy on real launches, through `bassfit.fit`, with defaults that have not seen them.

    python benchmarks/accuracy.py FOLDER --work DIR [STUDY ...] [--peer FILE.npz ...]

Studies:
    default      no flag; also without the track record, and the peak against what followed
    told         with the kind
    technology   the well-known national technologies, told so, beside the first release's model
    own          with a model learnt from the source's other launches, as they stood at the time
    prelaunch    before launch, from six of the source's other launches
    parts        each part of the model turned off, on every twelfth case
    finer        cars, films and groceries, on every third case, with only scored series left out

The sources are dealt into four folds, and the defaults are learnt afresh without each. `--work`
keeps those, and every case's scores. `--peer` takes what forecast_peers.py wrote.
"""

import argparse
import json
import warnings
from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from unittest.mock import patch

import numpy as np
import pandas as pd
from accuracy_own_launches import before_launch, with_own_launches
from launches import (
    FINER_OF_SOURCE,
    Case,
    Launch,
    cases_of,
    fitted,
    folds_of,
    means,
    read_launches,
    read_well_known,
    scores,
    scores_of_quantiles,
)
from learn_defaults import kept, learnt_from

import bassfit
from bassfit.fitting.result import solution_of
from bassfit.fitting.solution import Solution
from bassfit.inference.model.priors import defaults
from bassfit.inference.track_record import network
from bassfit.inference.track_record.evened import evened

_FOLDS = 4
_FIRST_RELEASE = Path(__file__).parent.parent / "models" / "first_release.toml"
_PARTS = ("drift", "repeats", "recovery", "counts", "heavy_tails", "seasons", "false_start")


@contextmanager
def defaults_from(launches: list[Launch], allowed: list[bool], work: Path, name: str) -> Iterator:
    def learnt() -> dict:
        priors, weights = learnt_from(launches, np.array(allowed), work)
        return {"priors": np.array(json.dumps(priors)), **weights}

    weights = kept(work, f"{name}.npz", learnt)
    priors = json.loads(str(weights.pop("priors")))
    with (
        patch.object(defaults, "shipped", lambda: priors),
        patch.object(network, "shipped", lambda: weights),
    ):
        yield


def scored(case: Case, method: str, **settings: object) -> list[dict]:
    return scores(case, method, fitted(case, **settings).forecast(case.longest).draws)


def default(cases: list[Case], _: list[Launch]) -> Iterator[dict]:
    for case in cases:
        fit = fitted(case)
        found = solution_of(fit)
        kinds = found.problem.resemblance
        more = {"sampler": fit.convergence.sampler, "converged": fit.convergence.converged}
        more["named"] = max(kinds, key=lambda kind: kinds[kind][0]) == case.launch.kind
        if "far" in case.horizons:
            more |= {
                "chance higher": 1 - found.findings.peaked,
                "went higher": _went_higher(case, found),
            }
        yield from (row | more for row in scores(case, "no flag", fit.forecast(case.longest).draws))
        plain = bassfit.Fit(replace(found, problem=replace(found.problem, correction=None)))
        yield from scores(case, "no track record", plain.forecast(case.longest).draws)


def _went_higher(case: Case, found: Solution) -> bool:
    """Whether a running mean of the sales, without seasons, later passed its best so far."""
    sales = case.launch.sales.head(case.cut + case.longest)
    values = pd.Series(evened(sales.values, sales.spans, sales.periods, found.problem.seasons))
    width = 7 if case.launch.frequency == "day" else 3
    past, later = (
        part.rolling(width).mean().max() for part in (values[: case.cut], values[case.cut :])
    )
    return bool(later > past)


def told(cases: list[Case], _: list[Launch]) -> Iterator[dict]:
    for case in cases:
        yield from scored(case, "told the kind", like=case.launch.kind)


def technology(cases: list[Case], launches: list[Launch]) -> Iterator[dict]:
    first_release = bassfit.ModelSpec.read(_FIRST_RELEASE)
    yield from told(cases, launches)
    for case in cases:
        yield from scored(case, "first release, which learnt from them", model=first_release)


def parts(cases: list[Case], _: list[Launch]) -> Iterator[dict]:
    for case in cases[::12]:
        for part in (None, *_PARTS):
            off = {part: False} if part else {}
            yield from scored(case, f"without {part or 'nothing'}", track_record=False, **off)


def finer(cases: list[Case], _: list[Launch]) -> Iterator[dict]:
    for case in cases[::3]:
        name = FINER_OF_SOURCE[case.launch.source]
        yield from scored(case, f"{name}, told the kind", like=case.launch.kind)
        yield from scored(case, f"{name}, told so", like=name)


STUDIES = {
    "default": default, "told": told, "technology": technology, "own": with_own_launches,
    "prelaunch": before_launch, "parts": parts, "finer": finer,
}  # fmt: skip


def run(study: str, ordinary: list[Launch], well_known: list[Launch], work: Path) -> pd.DataFrame:
    launches = ordinary + well_known
    chosen = [one for one in ordinary if one.scored]
    if study == "technology":
        chosen = [one for one in well_known if one.kind == study]
    if study == "finer":
        allowed = [not one.scored for one in ordinary] + [True] * len(well_known)
        with defaults_from(launches, allowed, work, "without_scored"):
            cases = cases_of(one for one in chosen if one.source in FINER_OF_SOURCE)
            return pd.DataFrame(finer(list(cases), ordinary))
    folds, cases, rows = folds_of(launches, _FOLDS), defaultdict(list), []
    for case in cases_of(chosen):
        cases[folds[case.launch.source]].append(case)
    for fold, own in cases.items():
        allowed = [folds[one.source] != fold for one in launches]
        with defaults_from(launches, allowed, work, f"fold_{fold}"):
            rows += STUDIES[study](own, ordinary)
    return pd.DataFrame(rows)


def print_statements(rows: pd.DataFrame) -> None:
    near, far = (
        rows[(rows["method"] == "no flag") & (rows["horizon"] == x)] for x in ("near", "far")
    )
    named = near["named"].astype(float).groupby(near["source"]).mean()
    print(near[["sampler", "converged"]].value_counts().to_string())
    print(f"The kind is named rightly: {named.mean():.0%}")
    said = pd.cut(far["chance higher"], [0, 0.15, 0.35, 0.65, 0.85, 1], include_lowest=True)
    peaks = far[["chance higher", "went higher"]].astype(float).groupby(said)
    print(peaks.mean().round(2).assign(cases=peaks.size()).to_string(), end="\n\n")


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("folder", type=Path)
    parser.add_argument("studies", nargs="*", choices=STUDIES)
    parser.add_argument("--work", type=Path, required=True)
    parser.add_argument("--peer", type=Path, action="append", default=[])
    args = parser.parse_args()
    ordinary, well_known = read_launches(args.folder), read_well_known(args.folder)
    warnings.simplefilter("ignore", bassfit.ConvergenceWarning)  # counted, and kept
    for study in args.studies:
        rows = run(study, ordinary, well_known, args.work)
        rows.to_csv(args.work / f"{study}.csv", index=False)
        if study == "own":  # beside the same cases of the study `default`, which must have run
            keys, plain = ["series", "cut", "horizon"], pd.read_csv(args.work / "default.csv")
            rows = pd.concat([plain[plain["method"] == "no flag"].merge(rows[keys]), rows])
        print(means(rows, ["method"]).to_string(), end="\n\n", flush=True)
        if study == "default":
            print_statements(rows)
    for path in args.peer:
        pairs = zip(
            cases_of(one for one in ordinary if one.scored), np.load(path).values(), strict=True
        )
        rows = [row for case, found in pairs for row in scores_of_quantiles(case, path.stem, found)]
        print(means(pd.DataFrame(rows), ["method"]).to_string(), end="\n\n")


if __name__ == "__main__":
    main()
