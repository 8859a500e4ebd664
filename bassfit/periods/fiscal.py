"""Years that are not the calendar's: split ones, those of 13 periods, and those of 53 weeks."""

import re
from itertools import pairwise

import numpy as np

from bassfit.periods.label import DAYS, SPLIT_MONTH, tokens

type Pair = tuple[int, ...]  # a year, then the number of a part of it

_USUAL_OPENING = 4


def says_fiscal(*texts: str) -> bool:
    return any(re.search(r"(?i)fy|fisc|financial|retail|gesch.ftsjahr", text) for text in texts)


def opening_month(texts: list[str]) -> int | None:
    """The month in which a year such as 2022-23 opens, if the labels give it with months."""
    found = [(shape.replace("F", ""), numbers) for shape, numbers in map(tokens, texts)]
    months = [
        (numbers[1], numbers[0]) if shape[0] == "M" else (numbers[0], numbers[2])
        for shape, numbers in found
        if SPLIT_MONTH.fullmatch(shape)
    ]
    if not months:
        return None
    for before, after in map(sorted, pairwise(months)):
        if after[0] == before[0] + 1 and (after[1] - before[1]) % 12 == 1:
            return after[1]
    order = [month for year, month in months if year == months[0][0]]
    steps = set(np.diff(order) % 12)
    if len(steps) == 1 and steps <= {1, 11}:
        first, last = (order[0], order[-1]) if 1 in steps else (order[-1], order[0])
        if last < first or len(order) == 12:
            return first
        return min(first, _USUAL_OPENING) if last >= _USUAL_OPENING else _USUAL_OPENING
    return _USUAL_OPENING


def year_lengths(pairs: list[Pair]) -> set[int]:
    """The last part of each year that the next one follows on from."""
    lasts = {pair[0]: pair[1] for pair in sorted(pairs)}
    return {last for year, last in lasts.items() if (year + 1, 1) in pairs}


def week_shifts(
    texts: list[str], starts: np.ndarray, kinds: np.ndarray, fiscal: bool
) -> np.ndarray:
    """The days to add to each ISO week, so that a year of the file's own length fits.

    A retailer's week 53 comes in other years than ISO's. Left alone, it would share a date with
    the next week 1, and ISO's would be a gap.
    """
    shifts = np.zeros(len(texts), int)
    dated = kinds == DAYS
    last = dated & np.array([bool(re.search(r"(?<!\d)53(?!\d)|^\d{4}53$", t)) for t in texts])
    thursdays = (starts + 3).astype("datetime64[D]")
    weeks = (thursdays - thursdays.astype("datetime64[Y]")).astype(int) // 7 + 1
    extra = np.unique(starts[last & (weeks == 1)])
    for start in extra:
        shifts += 7 * ((starts > start) | ((starts == start) & ~last))
    for start in np.unique(starts[dated & (weeks == 1)]) if fiscal or len(extra) else ():
        before = set(weeks[dated & (starts < start) & (starts >= start - 14)])
        if before == {52} and start - 7 not in starts:
            shifts -= 7 * (starts >= start)
    return shifts
