"""`load`: any saved fit."""

from bassfit.families.result import FamilyFit
from bassfit.families.storage import is_family, read_family
from bassfit.files import PathLike
from bassfit.fitting.result import Fit
from bassfit.fitting.storage import read_fit


def load(path: PathLike) -> Fit | FamilyFit:
    """A fit, of one product or of a family, that `save` or `bassfit forecast` wrote."""
    if is_family(path):
        return FamilyFit(read_family(path))
    solution, tree = read_fit(path)
    fit = Fit(solution)
    fit.idata = tree
    return fit
