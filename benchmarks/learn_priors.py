"""Learn the default priors from a folder of launches, and write the numbers that ship.

python benchmarks/learn_priors.py FOLDER [--out FILE]

launches.py describes the folder. To learn from your own products without changing the package, use
`bassfit learn`.
"""

import argparse
import json
from pathlib import Path

import numpy as np
from launches import lessons_of, read_launches
from learning import learn_defaults

import bassfit
from bassfit.inference.model.priors.prior import NAMES

SHIPPED = Path(bassfit.__file__).parent / "inference" / "model" / "priors" / "default_priors.json"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--out", type=Path, default=SHIPPED)
    args = parser.parse_args()
    launches = read_launches(args.folder)
    lines = []
    for frequency, prior in learn_defaults(lessons_of(launches)).items():
        parts = ("weights", "centres", "scales")
        numbers = {name: getattr(prior, name).round(4).tolist() for name in parts}
        lines.append(f'  "{frequency}": {json.dumps(numbers)}')
        for weight, centre in zip(prior.weights, np.exp(prior.centres), strict=True):
            medians = ", ".join(f"{name} {x:.2g}" for name, x in zip(NAMES, centre, strict=True))
            print(f"{frequency:8} weight {weight:.2f}: {medians}")
    body = ",\n".join(lines)
    args.out.write_text(f'{{"launches": {len(launches)}, "priors": {{\n{body}\n}}}}\n')


if __name__ == "__main__":
    main()
