"""A total such as World or Canada beside its parts, which must not be summed with them."""

from itertools import product

import numpy as np

from bassfit.sales import vocabulary as words
from bassfit.sales.layout.labels import Labels
from bassfit.wording import quoted

_MOST_LABELS = 1000  # more name orders or customers, not regions
_MOST_SUSPECTS = 30
_MOST_FOR_EVERY_SUBSET = 12


def counted_once(
    column: Labels, numbers: np.ndarray, dates: np.ndarray, values: np.ndarray, notes: list[str]
) -> np.ndarray:
    """Which rows to sum, given their labels in one column, and their numbers on the sheet."""
    texts, codes = column.texts, column.codes
    used, firsts, labels = np.unique(codes, return_index=True, return_inverse=True)
    moments, times = np.unique(dates, return_inverse=True)
    kept = np.ones(len(codes), bool)
    if not 1 < len(used) <= _MOST_LABELS:
        return kept
    names = [texts[code] for code in used]
    cells = labels * len(moments) + times
    table = np.bincount(cells, values, len(used) * len(moments)).reshape(len(used), -1)
    largest_first = np.argsort(-table.sum(axis=1), kind="stable").tolist()
    named = [label for label in largest_first if words.names_the_whole(names[label])]
    for label in dict.fromkeys(named + largest_first[:_MOST_SUSPECTS]):
        # Any other label could be a customer's name, which no report may show.
        alike = f"with the {quoted(column.name)} of row {numbers[firsts[label]]}"
        which = f"marked {quoted(names[label])}" if label in named else alike
        parts = np.delete(table, label, axis=0)
        beside = (table[label] != 0) & parts.any(axis=0)
        if not beside.any():
            continue
        own, parts = table[label, beside], parts[:, beside]
        throughout = beside.sum() >= 0.6 * table.any(axis=0).sum()
        if label in named:
            adds_up = _near(parts.sum(axis=0), own, 0.02)
            if throughout and not adds_up and (own >= parts.max(axis=0)).mean() >= 0.9:
                # It also holds parts that are not listed, or the parts overlap.
                notes.append(f"Rows {which} were read as the totals, without the other rows.")
                return kept & (labels == label)
            adds_up |= words.only_total(names[label])
        else:
            adds_up = throughout and (_sums_all(own, parts) or _sums_some(own, parts))
        if adds_up:
            notes.append(f"Rows {which} were left out as totals of the rows beside them.")
            kept &= (labels != label) | ~beside[times]
            table[label, beside] = 0
        elif throughout and len(parts) > 1 and (own > 0.9 * parts.sum(axis=0)).all():
            notes.append(
                f"Rows {which} are about as large as all the others together, or larger, and were "
                "summed with them. If they are their total, keep only those with --where."
            )
    return kept


def _sums_all(own: np.ndarray, parts: np.ndarray) -> bool:
    """Whether a label is the sum of the others: to within rounding, or exactly on a few dates."""
    if (own > 1.02 * parts.max(axis=0)).mean() < 0.5 or (len(own) < 5 and own.mean() < 20):
        return False
    return len(own) > 1 and _near(parts.sum(axis=0), own, 0.02 if len(own) > 3 else 1e-6)


def _near(sums: np.ndarray, own: np.ndarray, slack: float) -> bool:
    """Whether any row of `sums` matches on nearly every date."""
    return bool(((np.abs(sums - own) <= slack * np.abs(own)).mean(axis=-1) >= 0.8).any())


def _sums_some(own: np.ndarray, parts: np.ndarray) -> bool:
    """Whether a label is the sum of two or more others, as Europe is among countries."""
    own, parts = own[-24:], parts[:, -24:]
    parts = parts[(parts <= own).all(axis=1) & parts.any(axis=1) & (parts != own).any(axis=1)]
    if len(parts) < 2 or len(set(own)) < 3 or own.mean() < 20:  # too little to rule out chance
        return False
    if len(parts) <= _MOST_FOR_EVERY_SUBSET:
        sums = np.array(list(product((0, 1), repeat=len(parts)))) @ parts
    else:  # a subtotal's parts stand together
        running = np.cumsum([0 * own, *parts[:200]], axis=0)
        sums = (running[:, None] - running).reshape(-1, len(own))
    return _near(sums, own, 0.002 if len(own) > 5 else 1e-6)
