"""Forecast accuracy on real launches, through `bassfit.fit`, with defaults that have not seen them.

    python benchmarks/accuracy.py FOLDER --work DIR [STUDY ...] [--every N] [--peer FILE.npz ...]

Studies:
    default      no flag; also the plain curve, and the verdict on the peak against what followed
    finished     the market size and the peak, on launches that have run their course
    told         with the kind
    belief       with the kind, and a vague belief about q
    technology   the well-known national technologies, told so
    own          a catalogue at one date, alone and with a model learnt from its other launches
    prelaunch    before launch, from six of the source's other launches
    parts        each part of the model turned off, on the plain curve
    finer        cars, films and groceries, told so and told only the kind

The sources are dealt into four folds, and the defaults are learnt afresh without each. `--work`
keeps those, and every case's scores. `--peer` takes what forecast_peers.py wrote.
"""

import argparse
import warnings
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd
from accuracy_own_launches import before_launch, with_own_launches
from accuracy_statements import finished, print_finished, print_statements, statements_of

import bassfit
from bassfit.fitting.result import solution_of
from bassfit.inference.prediction.paths import Paths
from training.launches import (
    FINER_OF_SOURCE,
    Case,
    Launch,
    cases_of,
    fitted,
    folds_of,
    in_parallel,
    means,
    read_launches,
    read_well_known,
    scores,
    scores_of_quantiles,
)
from training.learn_defaults import FOLDS, Defaults, defaults_without

_PARTS = ("drift", "repeats", "recovery", "counts", "heavy_tails", "seasons", "false_start")
_VAGUE = (0.01, 2.0)  # for q, a period


def scored(case: Case, method: str, **settings: object) -> list[dict]:
    return scores(case, method, fitted(case, **settings).forecast(case.longest).draws)


def default(cases: list[Case], _: list[Launch]) -> Iterator[dict]:
    for case in cases:
        fit = fitted(case)
        said = statements_of(case, fit)
        yield from (row | said for row in scores(case, "no flag", fit.forecast(case.longest).draws))
        plain = Paths(solution_of(fit).curves, fit.seed)
        yield from scores(case, "the plain curve", plain.sales(case.longest).T)


def told(cases: list[Case], _: list[Launch]) -> Iterator[dict]:
    for case in cases:
        yield from scored(case, "told the kind", like=case.launch.kind)


def belief(cases: list[Case], launches: list[Launch]) -> Iterator[dict]:
    yield from told(cases, launches)
    for case in cases:
        yield from scored(case, "and a vague belief", like=case.launch.kind, q=_VAGUE)


def parts(cases: list[Case], _: list[Launch]) -> Iterator[dict]:
    for case in cases:
        for part in (None, *_PARTS):
            off = {part: False} if part else {}
            yield from scored(case, f"without {part or 'nothing'}", track_record=False, **off)


def finer(cases: list[Case], _: list[Launch]) -> Iterator[dict]:
    for case in cases:
        if name := FINER_OF_SOURCE.get(case.launch.source):
            yield from scored(case, f"{name}, told the kind", like=case.launch.kind)
            yield from scored(case, f"{name}, told so", like=name)


STUDIES = {
    "default": default, "finished": finished, "told": told, "belief": belief,
    "technology": told, "own": with_own_launches, "prelaunch": before_launch,
    "parts": parts, "finer": finer,
}  # fmt: skip


def run(
    study: str, chosen: list[Launch], launches: list[Launch], work: Path, every: int
) -> pd.DataFrame:
    """The study on each source of the `chosen` launches."""
    folds, jobs = folds_of(launches, FOLDS), []
    learnt = [defaults_without(fold, launches, work) for fold in range(FOLDS)]
    for source in dict.fromkeys(one.source for one in chosen):
        own = [one for one in chosen if one.source == source]
        cases = list(cases_of(one for one in own if one.scored))[::every]
        jobs.append((study, cases, own, learnt[folds[source]]))
    return pd.DataFrame(row for rows in in_parallel(_rows_of, jobs) for row in rows)


def _rows_of(study: str, cases: list[Case], launches: list[Launch], learnt: Defaults) -> list[dict]:
    warnings.simplefilter("ignore", bassfit.ConvergenceWarning)  # counted, and kept
    with learnt.in_use():
        return list(STUDIES[study](cases, launches))


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("folder", type=Path)
    parser.add_argument("studies", nargs="*", choices=STUDIES)
    parser.add_argument("--work", type=Path, required=True)
    parser.add_argument("--every", type=int, default=1, metavar="N", help="take every Nth case")
    parser.add_argument("--peer", type=Path, action="append", default=[])
    args = parser.parse_args()
    ordinary, well_known = read_launches(args.folder), read_well_known(args.folder)
    technologies = [one for one in well_known if one.kind == "technology"]
    for study in args.studies:
        chosen = technologies if study == "technology" else ordinary
        rows = run(study, chosen, ordinary + well_known, args.work, args.every)
        rows.to_csv(args.work / f"{study}.csv", index=False)
        if study == "finished":
            print_finished(rows)
            continue
        print(means(rows, ["method"]).to_string(), end="\n\n", flush=True)
        if study == "default":
            print_statements(rows[rows["method"] == "no flag"])
    for path in args.peer:
        pairs = zip(
            cases_of(one for one in ordinary if one.scored), np.load(path).values(), strict=True
        )
        rows = [row for case, found in pairs for row in scores_of_quantiles(case, path.stem, found)]
        print(means(pd.DataFrame(rows), ["method"]).to_string(), end="\n\n")


if __name__ == "__main__":
    main()
