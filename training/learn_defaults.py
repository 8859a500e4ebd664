"""Learn the default priors, the guide and the law, and write the numbers that ship.

    python training/learn_defaults.py FOLDER [--work DIR]

launches.py describes the folder. `--work` keeps the slow first steps, for a rerun or for
accuracy.py. To learn from your own products without changing the package, use `bassfit learn`.
"""

import argparse
import json
import tempfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, NamedTuple
from unittest.mock import patch

import joblib
import numpy as np

import bassfit
from bassfit.inference.model.priors import defaults
from bassfit.inference.track_record import guide, learnt_law
from training.launches import (
    Launch,
    folds_of,
    in_parallel,
    read_launches,
    read_well_known,
    source_weights,
)
from training.law_examples import SIMULATED, example_of, histories_of, simulated_histories
from training.learn_guide import examples_of, train_guide
from training.learn_law import train_law
from training.learn_priors import lessons_of, train_priors

FOLDS = 4

_INFERENCE = Path(bassfit.__file__).parent / "inference"


class Defaults(NamedTuple):
    priors: dict
    guide: dict
    law: dict

    @contextmanager
    def in_use(self) -> Iterator[None]:
        with (
            patch.object(defaults, "shipped", lambda: self.priors),
            patch.object(guide, "shipped", lambda: self.guide),
            patch.object(learnt_law, "shipped", lambda: self.law),
        ):
            yield


def kept(work: Path, name: str, make: Callable[[], Any]) -> Any:
    """What `make` gives, from the work folder if an earlier run left it there."""
    if not (path := work / f"{name}.joblib").exists():
        work.mkdir(parents=True, exist_ok=True)
        joblib.dump(make(), path)
    return joblib.load(path)


def defaults_without(fold: int | None, launches: list[Launch], work: Path) -> Defaults:
    """Learnt from all the sources but those of one fold."""

    def learnt() -> tuple:
        allowed = _outside(fold, launches)
        examples = kept(work, "guide_examples", lambda: examples_of(launches))
        weights = _as_stored(train_guide(examples, launches, allowed))
        sources = source_weights(
            [one for one, is_in in zip(launches, allowed, strict=True) if is_in]
        )
        histories = kept(work, "law_examples", lambda: _law_examples(launches, work))
        law = _as_stored(train_law(histories, weights, sources))
        return _priors_without(fold, launches, work), weights, law

    return Defaults(*kept(work, f"defaults_without_{fold}", learnt))


def _outside(fold: int | None, launches: list[Launch]) -> np.ndarray:
    folds = folds_of(launches, FOLDS)
    return np.array([folds[one.source] != fold for one in launches])


def _priors_without(fold: int | None, launches: list[Launch], work: Path) -> dict:
    def learnt() -> dict:
        lessons = kept(work, "lessons", lambda: lessons_of(launches))
        return train_priors(lessons, launches, _outside(fold, launches))

    return kept(work, f"priors_without_{fold}", learnt)


def _law_examples(launches: list[Launch], work: Path) -> list[dict]:
    jobs = [(SIMULATED, [], _priors_without(None, launches, work))]
    for source, fold in folds_of(launches, FOLDS).items():
        own = [one for one in launches if one.source == source]
        jobs.append((source, own, _priors_without(fold, launches, work)))
    return [one for some in in_parallel(_examples_from, jobs) for one in some]


def _examples_from(source: str, launches: list[Launch], priors: dict) -> list[dict]:
    with patch.object(defaults, "shipped", lambda: priors):
        if source == SIMULATED:
            return list(map(example_of, simulated_histories()))
        return list(map(example_of, histories_of(launches, zlib.crc32(source.encode()))))


def _as_stored(weights: dict) -> dict[str, np.ndarray]:
    return {name: np.asarray(x).astype(np.float16).astype(float) for name, x in weights.items()}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--work", type=Path)
    args = parser.parse_args()
    launches = read_launches(args.folder) + read_well_known(args.folder)
    with tempfile.TemporaryDirectory() as scratch:
        learnt = defaults_without(None, launches, args.work or Path(scratch))
    lines = ",\n".join(f'  "{name}": {json.dumps(prior)}' for name, prior in learnt.priors.items())
    (_INFERENCE / "model" / "priors" / "default_priors.json").write_text(f"{{\n{lines}\n}}\n")
    for name in ("guide", "law"):
        halved = {key: values.astype(np.float16) for key, values in getattr(learnt, name).items()}
        np.savez_compressed(_INFERENCE / "track_record" / f"{name}.npz", **halved)


if __name__ == "__main__":
    main()
