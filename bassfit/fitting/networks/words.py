"""Networks, and figures that differ between them, in plain words."""

from collections.abc import Callable, Iterable
from typing import Any

import numpy as np

from bassfit.fitting.networks.graph_correction import TOLERANCE
from bassfit.inference.model.problem import Problem
from bassfit.results.table import BY_SIZE, Style
from bassfit.wording import amount

_LARGEST_SHARE = 1.5  # beyond this, a multiple reads better than a percentage
_MEANINGS = {
    "complete graph": "everyone hears from everyone",
    "ring": "each hears from two neighbours, as along a street",
    "2D lattice": "each hears from four neighbours, as on a map",
    "3D lattice": "each hears from six neighbours, as in a block of flats",
    "scale-free graph": "most hear from two or three, and a few from very many",
}


def explained(name: str) -> str:
    return f"{name} ({_MEANINGS[name]})" if name in _MEANINGS else name


def glossary(names: Iterable[str]) -> list[str]:
    meanings = [f"on the {name}, {_MEANINGS[name]}" for name in names if name in _MEANINGS]
    return [f"A network says who hears from whom: {'; '.join(meanings)}."] if meanings else []


def short(value: float) -> str:
    """Write two significant figures, and never a power of ten."""
    if 0 < abs(value) < 1e-6:
        return np.format_float_positional(value, 1, fractional=False)
    return "over 1,000 trillion" if value >= 9.95e14 else amount(value, 2)


SHORT = Style(short, BY_SIZE)


def network_notes(problem: Problem) -> list[str]:
    """Say how far the equations are from the simulator, on the user's own graph."""
    shape = problem.shape
    if not shape.errors:
        return []
    plain, used, noise = shape.errors
    note = (
        f"On the {shape.name}, the equations are off by up to {plain:.3f} of the market, against "
        f"the simulator at the fitted rates (itself within about {noise:.3f})."
    )
    if used != plain:
        note += f" They were corrected, which leaves {used:.3f}."
    if used > max(2 * TOLERANCE, 3 * noise):
        note += " That is large, so take these rates as rough."
    return [note]


def spread_words(values: Any, show: Callable[[Any], str] = short) -> str:
    """Write the least and the most of `values`."""
    return " to ".join(dict.fromkeys((show(min(values)), show(max(values)))))


def survival(shares: Any, medians: Any) -> str:
    """What becomes of a gain, from its `shares` of the first elsewhere; NaN if that is unclear."""
    if np.isnan(shares).any():
        return f"it is {spread_words(medians)}"
    if max(shares) <= _LARGEST_SHARE:
        return f"{spread_words(shares, '{:z.0%}'.format)} of that survives"
    times = f"it is {spread_words(shares)} times as large"
    return f"all of that survives: {times}" if min(shares) >= 1 else times
