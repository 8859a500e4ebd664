"""Speed and memory, beside pymc-marketing's BassModel in the same run.

    python benchmarks/speed.py PEER_PYTHON

PEER_PYTHON is the interpreter of an environment with pymc-marketing, which pins its own PyMC.
"""

import argparse
import json
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

HERE = Path(__file__).resolve().parent
FIRST, FURTHER = (
    HERE.parent / "data" / name for name in ("ipod_early.csv", "air_conditioners.csv")
)
_MAIN = "import sys; from bassfit.cli.main import main; sys.exit(main())"


def timed(arguments: list, environment: dict) -> tuple[float, float]:
    """Wall seconds, and peak memory in GB."""
    start, command = time.perf_counter(), [sys.executable, "-P", *arguments]
    process = subprocess.Popen(command, stdout=subprocess.DEVNULL, env=environment)
    _, status, usage = os.wait4(process.pid, 0)
    if status:
        raise RuntimeError(f"{command} failed")
    return time.perf_counter() - start, usage.ru_maxrss / 1e6


def best(arguments: list, environment: dict) -> float:
    return min(timed(arguments, environment)[0] for _ in range(3))


def printed(command: list, environment: dict) -> dict:
    done = subprocess.run(command, env=environment, stdout=subprocess.PIPE, check=True)
    return json.loads(done.stdout.splitlines()[-1])


def fresh(folder: Path, **more: str) -> dict:
    """With no compiled code, as on a new machine."""
    caches = {"BASSFIT_CACHE": f"{folder}/ours", "PYTENSOR_FLAGS": f"base_compiledir={folder}/pt"}
    return os.environ | caches | more


def measured(folder: Path) -> dict:
    environment = fresh(folder, PYTHONPATH=str(HERE.parent))
    forecast = ["-c", _MAIN, "forecast", FIRST, "--out", folder / "out"]
    found = dict(
        zip(("first command", "its memory, GB"), timed(forecast, environment), strict=True)
    )
    found["later command"] = best(forecast, environment)
    return found | printed([sys.executable, HERE / "speed_fits.py"], environment)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("peer_python")
    args = parser.parse_args()
    with tempfile.TemporaryDirectory() as name:
        ours = measured(Path(name, "ours"))
        peer = printed(
            [args.peer_python, HERE / "speed_peer.py", FIRST, FURTHER], fresh(Path(name))
        )
    for what, now in ours.items():
        print(f"{what:26} {now:10.4g}")
    imports = best(["-c", "import jax, pandas, matplotlib.figure"], dict(os.environ))
    print(f"importing JAX, pandas and Matplotlib: {imports:.2f} s")
    theirs = peer["draws"] / peer["further"]
    print(
        f"peer: import and first fit {peer['first']:.1f} s; {theirs:.0f} effective draws a second"
    )
    print(f"ours are {ours['effective draws a second'] / theirs:.0f} times as many")


if __name__ == "__main__":
    main()
