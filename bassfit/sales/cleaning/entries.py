"""The dated figures of one series, before they are put on a calendar."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace

import numpy as np

OPENING = -1  # in `covers`: everything since launch


@dataclass(frozen=True)
class Entries:
    """One element a row. `kind`, `starts` and `lengths` are those of the rows' stamps."""

    kind: int
    starts: np.ndarray
    lengths: np.ndarray
    values: np.ndarray
    rows: np.ndarray  # as the user counts them
    drivers: np.ndarray  # a column a driver
    covers: np.ndarray | None = None  # periods that each figure covers, where the file says
    row_word: str = "row"
    driver_names: tuple[str, ...] = ()
    # The hours of the day of these rows, looked up only when needed.
    hours: Callable[[np.ndarray], np.ndarray] = field(default=np.zeros_like)
    fiscal: bool = False
    closing: bool | None = None  # whether the dates end their periods, where the header says
    table_starts: np.ndarray | None = None  # the sorted stamps of all series that share the table
    unit: str = ""
    are_orders: bool = False  # the user or the headers say so
    where_flags: Callable[[], str] = field(default=str)  # which would leave one row a date
    has_against: bool = False  # the last of the `drivers` is the user's own figure for the sales

    def __getitem__(self, chosen: np.ndarray) -> "Entries":
        return replace(
            self,
            starts=self.starts[chosen],
            lengths=self.lengths[chosen],
            values=self.values[chosen],
            rows=self.rows[chosen],
            drivers=self.drivers[chosen],
            covers=None if self.covers is None else self.covers[chosen],
        )
