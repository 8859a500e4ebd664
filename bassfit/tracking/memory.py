"""A folder's memory: its archive, brought up to date with one more run."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

from bassfit.errors import BassfitError
from bassfit.files import Content
from bassfit.output_files import ARCHIVE, ARCHIVED_SALES
from bassfit.periods.calendar import labels
from bassfit.progress import progress
from bassfit.results.briefing import csv_pieces
from bassfit.results.timeline import Timeline
from bassfit.sales.series import Sales
from bassfit.tracking.archive import (
    BACKTEST,
    FORECAST,
    ONLY,
    archive_pieces,
    archive_rows,
    is_archive,
    read_table,
)
from bassfit.tracking.known_sales import (
    are_the_same,
    beside_today,
    known_after,
    revision_sentences,
)
from bassfit.tracking.places import NOWHERE
from bassfit.tracking.result import Today, Tracking
from bassfit.tracking.scores import placed

_FEWEST_FITTED = 3  # periods, in a backtest

type Forecaster = Callable[[Mapping[str, Sales]], pd.DataFrame]  # gives a table like `to_frame`


class Memory:
    """What a folder remembers of these sales. A lone series is named `ONLY`.

    Attributes:
        set_aside: the files that are about other sales, and must be moved away.
        remarks: what to tell the user about that.
    """

    def __init__(self, folder: Path, series: Mapping[str, Sales]) -> None:
        self._series, self._backtests = series, list[pd.DataFrame]()
        self._path: Path | None = None
        self._compared: pd.DataFrame | None = None
        # A product's archive that another's run has set aside is taken up again.
        shelves = sorted(
            folder.glob("earlier-*"), key=lambda x: (len(x.name), x.name), reverse=True
        )
        for place in (folder, *shelves):
            if (compared := _compared_with(place, series)) is not None:
                self._path, self._compared = place / ARCHIVE, compared
                break
        self._old = None if self._path is None else _read(self._path, series)
        self.set_aside, self.remarks = list[str](), list[str]()
        if self._path != folder / ARCHIVE and is_archive(folder / ARCHIVE):
            self.set_aside = [ARCHIVE, ARCHIVED_SALES]
            self.remarks.append(
                f"the archive in {folder} is of other sales, so it was set aside. To track several "
                "products, give each its own --out"
            )

    def backfill(self, count: int, forecaster: Forecaster) -> None:
        """Add a backtest from each of the last `count` periods for which there is no forecast."""
        origins = set()
        if self._old is not None:
            firsts = self._old[self._old["lead"] == 1]
            origins = set(zip(firsts["series"], firsts["place"] - 1, strict=True))
        with progress("Filling the archive", count) as advance:
            for back in range(count, 0, -1):
                cut = {
                    name: replace(sales.head(len(sales) - back), notes=())
                    for name, sales in self._series.items()
                    if _can_be_cut(sales, len(sales) - back)
                    and (name, len(sales) - back - 1) not in origins
                }
                if cut:
                    self._backtests.append(_rows(forecaster(cut), cut, BACKTEST))
                advance()

    def updated(
        self, frame: pd.DataFrame, timeline: Timeline | None
    ) -> tuple[Tracking, dict[str, Content]]:
        """Return what the earlier forecasts show, and the files with today's forecast in them.

        A forecast from the archive's newest origin replaces the one there. An older one never
        does, and where there is none it counts as a backtest.
        """
        today = _rows(frame, self._series, FORECAST)
        new, kept, earlier = today, np.zeros(0, bool), [*map(_named, self._backtests)]
        if (old := self._old) is not None:
            origins = old["place"] - old["lead"]
            ends = {name: len(sales) - 1 for name, sales in self._series.items()}
            ahead = origins - old["series"].map(ends).astype(float)
            is_late = old["series"].isin(old.loc[ahead > 0, "series"].unique())
            kept = (is_late | (ahead != 0)).to_numpy()
            names = _named(today)["series"]
            late, have = (names.isin(old.loc[is_late & x, "series"]) for x in (True, ahead == 0))
            new = today.assign(kind=np.where(late, BACKTEST, FORECAST))[~have]
            earlier.insert(0, old[ahead < 0])
        now = placed(_named(today), self._series)
        earlier = [x if "place" in x else placed(x, self._series) for x in earlier] or [now[:0]]
        table = earlier[0] if len(earlier) == 1 else pd.concat(earlier, ignore_index=True)
        revisions = [] if self._compared is None else revision_sentences(self._compared)
        files: dict[str, Content] = {
            ARCHIVE: archive_pieces(self._path, kept, pd.concat([*self._backtests, new])),
            ARCHIVED_SALES: self._known_pieces(),
        }
        return Tracking(table, self._series, Today(now, timeline), revisions), files

    def _known_pieces(self) -> Iterator[bytes]:
        yield from csv_pieces(known_after(self._compared, self._series))


def _compared_with(folder: Path, series: Mapping[str, Sales]) -> pd.DataFrame | None:
    """Set the sales that the folder's archive knows beside these. None if they are not the same."""
    if not is_archive(folder / ARCHIVE):
        return None
    if (folder / ARCHIVED_SALES).is_file():
        known = read_table(folder / ARCHIVED_SALES, ("period", "sales"))
    else:  # the archive itself has the last figure at each origin
        rows = read_table(folder / ARCHIVE, ("origin", "last_sales"))
        known = rows[["series", "origin", "last_sales"]].drop_duplicates(["series", "origin"])
        known.columns = ["series", "period", "sales"]
    compared = beside_today(known, series)
    return compared if are_the_same(compared) else None


def _read(path: Path, series: Mapping[str, Sales]) -> pd.DataFrame:
    """Read and place every row. Those of series that are absent today keep no place."""
    table = placed(read_table(path), series)
    if (lost := table["series"].isin(series) & (table["place"] == NOWHERE)).any():
        raise BassfitError(
            f"{path}: the dates in row {lost.argmax() + 2} are no periods of these sales. If a "
            "spreadsheet changed them, restore the file from a copy, or move it away."
        )
    return table


def _rows(frame: pd.DataFrame, series: Mapping[str, Sales], kind: str) -> pd.DataFrame:
    origins = {name: labels(sales.periods[-1:])[0] for name, sales in series.items()}
    lasts = {name: sales.values[-1] for name, sales in series.items()}
    names = _named(frame)["series"]
    return archive_rows(frame, names.map(origins), names.map(lasts), kind)


def _named(frame: pd.DataFrame) -> pd.DataFrame:
    return frame if "series" in frame else frame.assign(series=ONLY)


def _can_be_cut(sales: Sales, count: int) -> bool:
    return count >= _FEWEST_FITTED and not np.isnan(sales.values[count - 1])
