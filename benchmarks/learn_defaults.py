"""Learn the default priors and the track record's network, and write the numbers that ship.

    python benchmarks/learn_defaults.py FOLDER [--work DIR]

launches.py describes the folder. `--work` keeps the slow first steps, for a rerun or for
accuracy.py. To learn from your own products without changing the package, use `bassfit learn`.
"""

import argparse
import json
from collections.abc import Callable
from pathlib import Path

import numpy as np
from launches import Launch, read_launches, read_well_known
from learn_network import examples_of, train_network
from learn_priors import lessons_of, train_priors

import bassfit

_INFERENCE = Path(bassfit.__file__).parent / "inference"


def kept(work: Path | None, name: str, make: Callable[[], dict]) -> dict[str, np.ndarray]:
    """What `make` gives, from the work folder if it is there."""
    if work and (work / name).exists():
        return dict(np.load(work / name))
    found = make()
    if work:
        work.mkdir(parents=True, exist_ok=True)
        np.savez(work / name, **found)
    return found


def learnt_from(
    launches: list[Launch], allowed: np.ndarray, work: Path | None
) -> tuple[dict, dict]:
    """The priors and the network's weights, from the `allowed` launches alone."""
    lessons = kept(work, "lessons.npz", lambda: lessons_of(launches))
    examples = kept(work, "examples.npz", lambda: examples_of(launches))
    return train_priors(lessons, launches, allowed), train_network(examples, launches, allowed)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--work", type=Path)
    args = parser.parse_args()
    launches = read_launches(args.folder) + read_well_known(args.folder)
    priors, weights = learnt_from(launches, np.ones(len(launches), bool), args.work)
    lines = ",\n".join(f'  "{name}": {json.dumps(prior)}' for name, prior in priors.items())
    (_INFERENCE / "model" / "priors" / "default_priors.json").write_text(f"{{\n{lines}\n}}\n")
    halved = {name: values.astype(np.float16) for name, values in weights.items()}
    np.savez_compressed(_INFERENCE / "track_record" / "network.npz", **halved)


if __name__ == "__main__":
    main()
