"""Record a release's promises: PYTHONPATH=CHECKOUT python tests/promises/record.py NAME [PART ...]

CHECKOUT holds the release, and the records go to tests/stored/NAME. They are made once and never
again: a test that fails on them has found a broken promise. The sales are simulated, except those
from data/tetracycline.csv and data/ipod_early.csv.
"""

import contextlib
import json
import sys
import tempfile
from dataclasses import replace

import promised
from promised import DATA

import bassfit

EVERY = 30  # of the draws are kept, for small files


def record_surface(folder):
    with tempfile.TemporaryDirectory() as scratch, contextlib.chdir(scratch):
        outputs = {name: promised.outputs(name) for name in promised.COMMANDS}
    surface = {
        "names": {"bassfit": bassfit.__all__},
        "signatures": promised.signatures(),
        "flags": promised.flags(),
        "results": promised.results(),
    }
    for name, listing in surface.items():
        write(folder / f"{name}.json", listing)
    flat = {f"{name}: {part}": x for name in outputs for part, x in outputs[name].items()}
    write(folder / "outputs.json", flat)


def record_fits(folder):
    learnt = bassfit.learn_prior(DATA / "simulated_regions.csv", by="region")
    chosen = {"influence": "3..12 months", "seasons": False, "plan": [promised.PLAN]}
    bassfit.ModelSpec(**learnt.to_dict(), **chosen).save(folder / "model.toml")
    write(folder / "model.json", bassfit.ModelSpec.read(folder / "model.toml").to_dict())
    young = bassfit.read_sales(DATA / "simulated_promotion.csv", sales="sales").head(6)
    fits = {
        "driver": bassfit.fit(DATA / "simulated_promotion.csv", drivers={"campaign": "p"}),
        "seasons": bassfit.fit(DATA / "ipod_early.csv"),
        "ring": bassfit.fit(DATA / "tetracycline.csv", network="ring", market_size=125),
        "prelaunch": bassfit.prelaunch((20_000, 40_000), model=learnt, launch="2027-03"),
        "learnt": bassfit.fit(young, model=folder / "model.toml"),
        "sized": bassfit.prelaunch(model=learnt, launch="2027-03"),
        "spending": bassfit.fit(DATA / "simulated_spending.csv", drivers=["ads"]),
        "successor": bassfit.fit(DATA / "ipod_early.csv", successor="2007Q3", like="product"),
        "zeros": bassfit.fit([4, 0, 9, 14, 0, 0, 11, 3, 6, 0, 2, 0, 0, 0], frequency="week"),
    }
    for name, fit in fits.items():
        thinned(fit).save(path := folder / f"{name}.nc")
        write(path.with_suffix(".json"), promised.answers(bassfit.load(path)))
    family = bassfit.fit_family(promised.generations(), "product", relation="generations")
    thinned_family(family).save(path := folder / "family.nc")
    write(path.with_suffix(".json"), promised.family_answers(bassfit.load(path)))


def thinned(fit):
    """No public function drops draws, so this follows the insides of commit 05ea91b."""
    sample = fit._solution.sample
    few = sample._replace(
        positions=sample.positions[:, ::EVERY],
        log_remaining=sample.log_remaining[:, ::EVERY],
        stats={name: values[:, ::EVERY] for name, values in sample.stats.items()},
    )
    return bassfit.Fit(replace(fit._solution, sample=few))


def thinned_family(fit):
    draws = fit._solution.draws
    few = type(draws)(*(array[:, :2000:20] for array in draws))
    return bassfit.FamilyFit(replace(fit._solution, draws=few))


def write(path, listing):
    lines = ",\n".join(f"{json.dumps(key)}: {json.dumps(value)}" for key, value in listing.items())
    path.write_text(f"{{\n{lines}\n}}\n")


if __name__ == "__main__":
    name, *parts = sys.argv[1:]
    print(f"Recording {bassfit.__path__[0]}")
    (promised.STORED / name).mkdir(exist_ok=True)
    for part in parts or ("surface", "fits"):
        {"surface": record_surface, "fits": record_fits}[part](promised.STORED / name)
