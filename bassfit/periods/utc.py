"""Local midnights that a database wrote in UTC: 2023-12-31T23:00:00Z is 1 January in Paris."""

import re

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from bassfit.matching import distinct

_TIME = re.compile(r"[T ](\d\d):(00|15|30|45)(?::00(?:\.0+)?)? ?(Z|\+00:?(?:00)?|UTC|GMT)?$")
_WESTERN_DAY_END = r"[T ]0[1-9]:59:59(\.9+|\.0+)? ?(Z|\+00:?(00)?|UTC)$|^\D*$"


def with_unix_times_spelt(cells: pa.Array) -> pa.Array:
    """Rewrite Unix times in seconds or milliseconds as ISO times, if the column is of them."""
    unix = r"^(1\d{9})(?:\d{3})?$"
    if not pc.any(pc.match_substring_regex(cells[:200], unix)).as_py():
        return cells
    found = pc.match_substring_regex(cells, unix)
    seconds = pc.if_else(found, pc.utf8_slice_codeunits(cells, 0, 10), pa.scalar("0", cells.type))
    times = seconds.cast(pa.int64()).cast(pa.timestamp("s")).cast(cells.type)
    return pc.if_else(found, pc.replace_substring_regex(times, r"(\d)$", r"\1Z"), cells)


def local_day_shifts(cells: pa.Array) -> np.ndarray:
    """The days from each date to the local one. A clock change moves midnight by an hour."""
    none = np.zeros(len(cells), int)
    if pc.all(pc.match_substring_regex(cells[:200], _WESTERN_DAY_END)).as_py():
        return none - 1
    if not all(_TIME.search(text) for text in cells[:200].to_pylist() if text[:1].isdigit()):
        return none
    texts, codes = distinct(cells)
    found = [_TIME.search(text) for text in texts]
    times = [time for time in found if time]
    hours = {int(time[1]) for time in times}
    if len(times) < max(2, 0.8 * len(texts) - 3) or len({time[2] for time in times}) > 1:
        return none
    steady = all(time[3] for time in times) and max(hours) - min(hours) <= 1
    # New Zealand's midnight is at 11:00 in the southern summer, and London's noon in the northern.
    southern = any(re.search(r"-(12|01|02)-\d\d.11:", text) for text in texts)
    if hours == {23, 0} or (steady and (min(hours) > 12 or hours == {12, 13} or southern)):
        return np.array([bool(time and int(time[1])) for time in found], int)[codes]
    return none
