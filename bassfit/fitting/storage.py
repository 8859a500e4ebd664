"""Saved fits: netCDF files that hold the ArviZ tree, and all that is needed to forecast again.

The prior, the seasons, the network's curve and the track record's law are stored as numbers,
so a saved fit keeps its meaning when the defaults change.
"""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from bassfit.fitting.old_formats.solution import OldSolution, completed, old_supply_marks
from bassfit.fitting.solution import Solution
from bassfit.inference.model.law import PLAIN, Law
from bassfit.inference.model.network.shape import Shape
from bassfit.inference.model.priors.prior import Prior
from bassfit.inference.model.problem import pose, pose_before_launch
from bassfit.inference.model.seasons.first_christmas import FirstChristmas
from bassfit.inference.model.seasons.pattern import Seasons
from bassfit.inference.model.spec import ModelSpec
from bassfit.inference.model.stops import never_quiet
from bassfit.inference.model.successor import Successor
from bassfit.inference.sampling.convergence import Convergence
from bassfit.inference.sampling.sampler import Sample
from bassfit.periods.calendar import ordinal_of, run_of
from bassfit.sales.series import Sales
from bassfit.saved_files import packed

ATTRIBUTE = "bassfit"

_POSITIONS = "unconstrained_posterior"


def fit_bytes(solution: Solution, idata: xr.DataTree) -> bytes:
    """Return the content of the file."""
    problem, sample = solution.problem, solution.sample
    settings = {
        "seed": solution.seed,
        "spec": {
            name: value for name, value in problem.spec.to_dict().items() if name != "network"
        },
        "shape": problem.shape.to_dict() if problem.spec.network is not None else None,
        "launched": bool(problem.steps),
        "sales": _sales_dict(problem.whole),
        "early": len(problem.whole) - len(problem.sales),
        "stops": problem.may_stop,
        "capped": problem.capped,
        "first_christmas": problem.first_christmas,
        **solution.stored(),
        "successor": problem.successor,
        "prior": problem.prior.to_dict(),
        "seasons": problem.seasons.to_dict(),
        "evidence": problem.additions,
        "convergence": sample.convergence.to_dict(),
    }
    tree = idata.copy()
    tree[_POSITIONS] = xr.Dataset(
        {
            "position": (("chain", "draw", "coordinate"), sample.positions),
            "log_remaining": (("chain", "draw"), sample.log_remaining),
        }
    )
    return packed(tree, ATTRIBUTE, solution.FORMAT, settings)


def restored(tree: xr.DataTree, stored: dict[str, Any]) -> tuple[Solution, xr.DataTree]:
    """Rebuild what `fit_bytes` was given, from a file of any format."""
    settings = completed(stored)
    seasons = Seasons.from_dict(settings["seasons"])
    shape = Shape.from_dict(settings["shape"]) if settings["shape"] else None
    sales, spec = _sales_from(settings["sales"]), ModelSpec(**settings["spec"], network=shape)
    if spec.supply_limited and settings["format"] <= OldSolution.FORMAT:
        spec = replace(spec, supply_limited=old_supply_marks(spec.supply_limited, sales.periods))
    prior = Prior.from_dict(settings["prior"])
    if settings["launched"]:
        problem = pose(sales, spec, prior, seasons, settings["early"])
    else:
        problem = pose_before_launch(sales, spec, prior)
    problem = replace(
        problem,
        additions=tuple(settings["evidence"]),
        quiet=problem.quiet if settings["stops"] else never_quiet(problem.steps),
        capped=settings["capped"],
        first_christmas=FirstChristmas(*rise) if (rise := settings["first_christmas"]) else None,
        successor=Successor(*settings["successor"]) if spec.successor else None,
    )
    positions = tree[_POSITIONS]
    sample = Sample(
        positions["position"].to_numpy(),
        positions["log_remaining"].to_numpy(),
        {str(name): x.to_numpy() for name, x in tree["sample_stats"].data_vars.items()},
        Convergence.from_dict(settings["convergence"]),
    )
    solution: Solution
    if settings["format"] <= OldSolution.FORMAT:
        solution = OldSolution.restored(problem, sample, settings)
    else:
        law = Law.from_dict(settings["law"]) if settings["law"] else PLAIN
        solution = Solution(problem, sample, settings["seed"], law)
    solution.resemblance = settings["resemblance"]
    return solution, tree.drop_nodes(_POSITIONS)


def _sales_dict(sales: Sales) -> dict[str, Any]:
    dated = isinstance(sales.periods, pd.PeriodIndex)
    return {
        "first": ordinal_of(sales.periods[0]),
        "freq": sales.periods.freqstr if dated else None,
        "values": sales.values.tolist(),
        "spans": sales.spans.tolist(),
        "opening_total": bool(sales.opening_total),
        "name": sales.name,
        "source": sales.source,
        "notes": list(sales.notes),
        "drivers": {name: column.tolist() for name, column in sales.drivers.items()},
        "against": None if sales.against is None else _against_dict(sales),
        "reading": dict(sales.reading),
        "unit": sales.unit,
        "dated_by_last_day": sales.dated_by_last_day,
    }


def _against_dict(sales: Sales) -> dict[str, Any]:
    assert sales.against is not None
    later = sales.against[sales.against.index >= sales.periods[0]]
    periods = run_of(sales.periods, 0, len(sales) + len(later))
    return {"name": str(later.name), "data": later.reindex(periods).tolist()}


def _sales_from(stored: dict[str, Any]) -> Sales:
    first, freq = stored["first"], stored["freq"]
    start = pd.PeriodIndex.from_ordinals([first], freq=freq) if freq else pd.Index([first])
    drivers = pd.DataFrame(stored["drivers"], dtype=float)
    against = None
    if own := stored.get("against"):
        against = pd.Series(**own, index=run_of(start, 0, len(own["data"])), dtype=float)
    return Sales(
        run_of(start, 0, len(stored["values"])),
        np.array(stored["values"], float),
        np.array(stored["spans"], int),
        stored["opening_total"],
        stored["name"],
        stored["source"],
        tuple(stored["notes"]),
        drivers.set_axis(run_of(start, 0, len(drivers))),
        stored.get("unit", ""),
        against,
        stored.get("reading", {}),
        dated_by_last_day=stored.get("dated_by_last_day", False),
    )
