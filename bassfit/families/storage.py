"""Saved families: netCDF files that hold the ArviZ tree, and all that is needed to forecast again.

A forecast needs only the draws, the sales and the seasons, so it outlasts a change of defaults.
"""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from bassfit.families.family import pose_family
from bassfit.families.likelihood import LINKS, OWN, SHARED
from bassfit.families.reading import Lineup
from bassfit.families.sampling import FamilyDraws
from bassfit.families.solution import FamilySolution
from bassfit.fitting.old_formats.paths import OldPaths
from bassfit.inference.model.priors.prior import Prior
from bassfit.inference.model.seasons.pattern import Seasons
from bassfit.inference.model.spec import ModelSpec
from bassfit.inference.sampling.convergence import Convergence
from bassfit.inference.sampling.smc import RUNS
from bassfit.periods.calendar import ordinal_of, run_of
from bassfit.sales.series import Sales
from bassfit.saved_files import packed

FORMAT = 2
ATTRIBUTE = "bassfit_family"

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
            "seasons": member.seasons.to_dict(),
        }
        for sales, member in zip(family.lineup.sales, family.members, strict=False)
    ]
    settings = {
        "seed": solution.seed,
        "relation": family.relation,
        "spec": family.first.spec.to_dict(),
        "prior": family.prior.to_dict(),
        "last": ordinal_of(periods[-1]),
        "freq": periods.freqstr if dated else None,
        "members": members,
        "upcoming": family.lineup.upcoming,
        "convergence": solution.convergence.to_dict(),
    }
    return packed(tree, ATTRIBUTE, 1 if family.paths is OldPaths else FORMAT, settings)


def restored(tree: xr.DataTree, settings: dict[str, Any]) -> FamilySolution:
    """Rebuild what `family_bytes` was given, from a file of any format."""
    posterior = tree["posterior"]
    last, freq, sales, seasons = settings["last"], settings["freq"], [], []
    end = pd.PeriodIndex.from_ordinals([last], freq=freq) if freq else pd.Index([last])
    for own in settings["members"]:
        values, spans = np.array(own["values"], float), np.array(own["spans"], int)
        periods, notes = run_of(end, 1 - len(values), 1), tuple(own["notes"])
        sales.append(Sales(periods, values, spans, False, own["name"], own["source"], notes))
        seasons.append(Seasons.from_dict(own["seasons"]))
    lineup = Lineup(settings["relation"], tuple(sales), settings["upcoming"])
    spec, prior = ModelSpec(**settings["spec"]), Prior.from_dict(settings["prior"])

    count = posterior["r"].size
    found = {name: x.to_numpy().reshape(count, -1).T for name, x in posterior.data_vars.items()}
    found.setdefault("size", np.ones_like(found["p"]))
    rows = np.vstack([found[name] for name in (*OWN, *SHARED[:-1], LINKS[lineup.relation])])
    convergence = Convergence.from_dict(settings["convergence"])
    draws = FamilyDraws(np.ascontiguousarray(rows), found["log_level"])
    family = pose_family(lineup, spec, prior, seasons)
    if settings["format"] == 1:
        family = replace(family, paths=OldPaths)
    return FamilySolution(family, draws, convergence, settings["seed"])
