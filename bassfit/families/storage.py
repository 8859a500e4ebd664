"""Saved families: netCDF files that hold the ArviZ tree, and all that is needed to forecast again.

A forecast needs only the draws, the sales and the seasons, so it outlasts a change of defaults.
"""

import json
from dataclasses import replace
from pathlib import Path
from typing import Any, Final

import numpy as np
import pandas as pd
import xarray as xr

from bassfit import __version__
from bassfit.errors import BassfitError
from bassfit.families.family import pose_family
from bassfit.families.likelihood import LINKS, OWN, SHARED
from bassfit.families.reading import Lineup
from bassfit.families.sampling import FamilyDraws
from bassfit.families.solution import FamilySolution
from bassfit.families.tempering import RUNS
from bassfit.files import PathLike
from bassfit.fitting.old_formats.paths import OldPaths
from bassfit.inference.model.priors.prior import Prior
from bassfit.inference.model.seasons.estimate import Seasons
from bassfit.inference.model.spec import ModelSpec
from bassfit.inference.sampling.convergence import Convergence
from bassfit.periods.calendar import run_of
from bassfit.sales.series import Sales

FORMAT = 2
_ENGINE: Final = "h5netcdf"
_SETTINGS = "bassfit_family"
_DIMS = ("chain", "draw", "member")


def tree_of(solution: FamilySolution) -> xr.DataTree:
    names, known = solution.family.names, solution.draws.parameters
    own = {name: getattr(known, name) for name in OWN} | {"log_level": solution.draws.log_levels}
    if solution.family.relation == "rivals":
        del own["size"]
    values = {k: (_DIMS, np.transpose(x).reshape(RUNS, -1, len(names))) for k, x in own.items()}
    shared = {name: (_DIMS[:2], x.reshape(RUNS, -1)) for name, x in solution.shared.items()}
    coords = {"chain": range(RUNS), "draw": range(len(known.r) // RUNS), "member": names}
    return xr.DataTree.from_dict({"posterior": xr.Dataset({**values, **shared}, coords)})


def family_bytes(solution: FamilySolution) -> bytes:
    family, tree = solution.family, tree_of(solution)
    periods = family.first.sales.periods
    dated = isinstance(periods, pd.PeriodIndex)
    members = [
        {
            "name": sales.name,
            "source": sales.source,
            "values": sales.values.tolist(),
            "spans": sales.spans.tolist(),
            "notes": sales.notes,
            "seasons": {name: np.asarray(x).tolist() for name, x in vars(member.seasons).items()},
        }
        for sales, member in zip(family.lineup.sales, family.members, strict=False)
    ]
    settings = {
        "format": 1 if family.paths is OldPaths else FORMAT,
        "written_by": __version__,
        "seed": solution.seed,
        "relation": family.relation,
        "spec": family.first.spec.to_dict(),
        "prior": family.prior.to_dict(),
        "last": int(periods[-1].ordinal if dated else periods[-1]),
        "freq": periods.freqstr if dated else None,
        "members": members,
        "upcoming": family.lineup.upcoming,
        "convergence": solution.convergence.to_dict(),
    }
    tree.attrs[_SETTINGS] = json.dumps(settings)
    # Checksums, so that damage is found and never read as draws.
    checked = {name: {"fletcher32": True} for name in tree["posterior"].data_vars}
    return bytes(tree.to_netcdf(engine=_ENGINE, encoding={"/posterior": checked}))


def is_family(path: PathLike) -> bool:
    """False also for a file that cannot be opened: the reader of single fits says why."""
    try:
        with xr.open_dataset(Path(path), engine=_ENGINE) as root:
            return _SETTINGS in root.attrs
    except Exception:  # HDF5 reports damage in many ways
        return False


def read_family(path: PathLike) -> FamilySolution:
    try:
        with xr.open_datatree(Path(path), engine=_ENGINE) as opened:
            tree = opened.load()
        settings = json.loads(tree.attrs[_SETTINGS])
        if settings["format"] <= FORMAT:
            return _restored(tree["posterior"], settings)
    except Exception as error:
        raise BassfitError(f"{path}: this saved family is damaged. Fit the sales again.") from error
    raise BassfitError(
        f"{path}: it has format {settings['format']}, from a newer bassfit; this one reads "
        f"families up to format {FORMAT}. Upgrade bassfit."
    )


def _restored(posterior: Any, settings: dict[str, Any]) -> FamilySolution:
    last, freq, sales, seasons = settings["last"], settings["freq"], [], []
    end = pd.PeriodIndex.from_ordinals([last], freq=freq) if freq else pd.Index([last])
    for own in settings["members"]:
        values, spans = np.array(own["values"], float), np.array(own["spans"], int)
        periods, notes = run_of(end, 1 - len(values), 1), tuple(own["notes"])
        sales.append(Sales(periods, values, spans, False, own["name"], own["source"], notes))
        cycles, mean, closed = (own["seasons"][key] for key in ("cycles", "mean", "closed"))
        covariance = np.reshape(own["seasons"]["covariance"], (len(mean), len(mean)))
        seasons.append(Seasons(tuple(cycles), np.array(mean, float), covariance, tuple(closed)))
    lineup = Lineup(settings["relation"], tuple(sales), settings["upcoming"])
    spec, prior = ModelSpec(**settings["spec"]), Prior.from_dict(settings["prior"])

    count = posterior["r"].size
    found = {name: x.to_numpy().reshape(count, -1).T for name, x in posterior.data_vars.items()}
    found.setdefault("size", np.ones_like(found["p"]))
    rows = np.vstack([found[name] for name in (*OWN, *SHARED[:-1], LINKS[lineup.relation])])
    convergence = Convergence.from_dict(settings["convergence"])
    convergence.sampler = settings["convergence"]["sampler"]
    draws = FamilyDraws(np.ascontiguousarray(rows), found["log_level"])
    family = pose_family(lineup, spec, prior, seasons)
    if settings["format"] == 1:
        family = replace(family, paths=OldPaths)
    return FamilySolution(family, draws, convergence, settings["seed"])
