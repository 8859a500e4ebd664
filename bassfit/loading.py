"""`load`: any saved fit."""

from typing import Any

import xarray as xr

from bassfit.adoptions import storage as adoption_storage
from bassfit.adoptions.result import AdoptionFit
from bassfit.families import storage as family_storage
from bassfit.families.result import FamilyFit
from bassfit.files import PathLike
from bassfit.fitting import storage
from bassfit.fitting.result import Fit
from bassfit.fitting.solution import Solution
from bassfit.saved_files import SavedKind, unpacked


def load(path: PathLike) -> Fit | FamilyFit | AdoptionFit:
    """Open a fit that a `save` method or a command wrote, in this release or an earlier one.

    Args:
        path: the netCDF file. Loading it runs no code from it.

    Returns:
        The fit of one product, of a family or of adoptions. It forecasts as it did when saved.
    """
    return unpacked(
        path,
        SavedKind(storage.ATTRIBUTE, Solution.FORMAT, _fit),
        SavedKind(family_storage.ATTRIBUTE, family_storage.FORMAT, _family),
        SavedKind(adoption_storage.ATTRIBUTE, adoption_storage.FORMAT, _adoptions),
    )


def _fit(tree: xr.DataTree, settings: dict[str, Any]) -> Fit:
    solution, idata = storage.restored(tree, settings)
    fit = Fit(solution)
    fit.idata = idata
    return fit


def _family(tree: xr.DataTree, settings: dict[str, Any]) -> FamilyFit:
    return FamilyFit(family_storage.restored(tree, settings))


def _adoptions(tree: xr.DataTree, settings: dict[str, Any]) -> AdoptionFit:
    return AdoptionFit(*adoption_storage.restored(tree, settings))
