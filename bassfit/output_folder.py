"""A folder of results: one writer at a time, no mix of two runs, and no file of the user's lost."""

import io
import os
import re
import shutil
import zipfile
from collections.abc import Iterable, Iterator, Mapping
from contextlib import ExitStack, contextmanager, suppress
from itertools import count, takewhile
from pathlib import Path

from bassfit.errors import BassfitError
from bassfit.files import cannot_write, write_files
from bassfit.wording import listed

# The files of one kind of run belong together. Runs of different kinds can share a folder.
_KINDS = (
    (
        "forecast.csv",
        "forecast.xlsx",
        "series.csv",
        "total.csv",
        "subtotals.csv",
        "shares.csv",
        "split.csv",
        "what_if.csv",
        "fit.nc",
        "report.html",
    ),
    ("order.html", "order.csv", "target.csv"),
    ("plan.csv", "plan.html"),
    ("backtest.csv", "backtest.html"),
    ("validation.csv", "validation.html"),
    ("networks.csv", "networks.html"),
    (
        "rates.csv",
        "future_adoptions.csv",
        "next_adopters.csv",
        "seeds.csv",
        "seed_gains.csv",
        "adoptions.html",
        "seeds.html",
    ),
)
# What shows that bassfit wrote a file of that name, in this release or an earlier one.
_MARKS = {
    "forecast.csv": rb"\A(series,)?period,sales_05,",
    "series.csv": rb"\Aseries,status,frequency,",
    "what_if.csv": rb"\A(series,)?period,extra_05,",
    "total.csv": rb"\Aperiod,sales_05,",
    "subtotals.csv": rb"\Agroup,period,sales_05,",
    "order.csv": rb"\Aorder,quantity,",
    "target.csv": rb"\Aperiod,chance\n",
    "shares.csv": rb"\Aseries,period,share_05,",
    "split.csv": rb"\Amember,source,median,",
    "rates.csv": rb"\Aquantity,median,low,",
    "future_adoptions.csv": rb"\Aperiod,adoptions_05,",
    "next_adopters.csv": rb"\Anode,chance,neighbours,",
    "seeds.csv": rb"\Anode,audience,chance\n",
    "seed_gains.csv": rb"\Achoice,extra,error,",
    ".nc": rb'(?s)\A\x89HDF.*"written_by": ',
    ".html": rb">Made with bassfit ",
    # Any program that saves a workbook changes these, and then it holds the user's own work.
    ".xlsx": rb"lastModifiedBy>bassfit<.*:modified [^>]*>2000-01-01",
}


@contextmanager
def claimed(path: Path) -> Iterator[None]:
    """Refuse anyone else who wants to write `path`, or the files that go with it, meanwhile."""
    from filelock import FileLock, Timeout

    folder = path.parent
    marker = folder / f".{_kind_of(path.name)[0]}.lock"
    new_folders = list(takewhile(lambda x: not os.path.lexists(x), (folder, *folder.parents)))
    with ExitStack() as cleanup:
        for made in reversed(new_folders):
            cleanup.callback(_remove, made)
        try:
            folder.mkdir(parents=True, exist_ok=True)
            cleanup.enter_context(FileLock(marker, blocking=False))
            if not marker.exists():  # its last holder removed it just as we opened it
                raise Timeout(str(marker))
        except Timeout as error:
            raise BassfitError(
                f"{path}: another run is about to write it. Wait for that one to end, or choose "
                "another --out."
            ) from error
        except OSError as error:
            raise cannot_write(folder, error) from error
        cleanup.callback(_remove, marker)
        yield


def write_results(folder: Path, files: Mapping[str, str | bytes]) -> list[str]:
    """Write one run's files, all or none, and return what to say about the folder's other files.

    An earlier run's files that these do not replace move to a folder `earlier-N`. So does a copy
    of any file that has to be replaced although bassfit did not write it.
    """
    stale = [
        name
        for name in _kind_of(next(iter(files)))
        if name not in files and _is_a_result(folder / name)
    ]
    foreign = [
        name
        for name, content in files.items()
        if _holds_something(folder / name) and not _is_a_result(folder / name, content)
    ]
    shelves = (folder / f"earlier-{number}" for number in count(1))
    shelf, kept = next(path for path in shelves if not os.path.lexists(path)), stale + foreign
    with _copied(folder, kept, shelf):
        write_files(
            {folder / name: content for name, content in (dict.fromkeys(stale) | {**files}).items()}
        )

    remarks = [f"the earlier {listed(kept)} went to {shelf}"] if kept else []
    if others := [x for kind in _KINDS for x in kind if x not in files and (folder / x).is_file()]:
        remarks.append(f"also in {folder}, but not from this run: {listed(others, len(others))}")
    return remarks


@contextmanager
def _copied(folder: Path, names: Iterable[str], shelf: Path) -> Iterator[None]:
    """Copy the files to `shelf`, and take that back if what follows fails."""
    with ExitStack() as undo:
        for name in names:
            undo.callback(_remove, shelf)
            undo.callback(_remove, shelf / name)
            try:
                shelf.mkdir(exist_ok=True)
                shutil.copy2(folder / name, shelf)
            except OSError as error:
                raise cannot_write(folder / name, error) from error
        yield
        undo.pop_all()


def _kind_of(name: str) -> tuple[str, ...]:
    return next((kind for kind in _KINDS if name in kind), (name,))


def _holds_something(path: Path) -> bool:
    return path.is_file() and path.stat().st_size > 0


def _is_a_result(path: Path, successor: str | bytes = b"") -> bool:
    """Judged by its mark; or, for the other tables, by having the header of its `successor`."""
    try:
        content = path.read_bytes() if path.is_file() else b""
        if path.suffix == ".xlsx":
            content = zipfile.ZipFile(io.BytesIO(content)).read("docProps/core.xml")
    except Exception:  # a damaged zip file raises errors of many kinds
        return False
    if mark := _MARKS.get(path.name) or _MARKS.get(path.suffix):
        return bool(re.search(mark, content))
    new = successor.encode() if isinstance(successor, str) else successor
    return content.partition(b"\n")[0] == new.partition(b"\n")[0]


def _remove(path: Path) -> None:
    """A file, or a folder if it is empty."""
    with suppress(OSError):
        path.rmdir() if path.is_dir() else path.unlink()
