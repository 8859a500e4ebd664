"""A folder of results: one writer at a time, no mix of two runs, and no file of the user's lost."""

import errno
import io
import os
import re
import shutil
import zipfile
from collections.abc import Collection, Iterable, Iterator, Mapping
from contextlib import ExitStack, contextmanager, suppress
from itertools import count, takewhile
from pathlib import Path
from typing import Any

from bassfit.errors import BassfitError
from bassfit.files import Content, cannot_write, write_files
from bassfit.output_files import FILES, MARKS, files_that_go_with
from bassfit.wording import listed

_HEAD = 1 << 16  # bytes of a CSV file, which hold its header
_NO_LOCKS = (errno.ENOLCK, errno.ENOTSUP, errno.EOPNOTSUPP, errno.ENOSYS)


@contextmanager
def claimed(path: Path) -> Iterator[None]:
    """Refuse anyone else who wants to write `path`, or the files that go with it, meanwhile."""
    from filelock import FileLock, Timeout

    folder = path.parent
    marker = folder / f".{files_that_go_with(path.name)[0]}.lock"
    new_folders = list(takewhile(lambda x: not os.path.lexists(x), (folder, *folder.parents)))
    with ExitStack() as cleanup:
        for made in reversed(new_folders):
            cleanup.callback(_remove, made)
        try:
            folder.mkdir(parents=True, exist_ok=True)
            if _locked(FileLock(marker, blocking=False), cleanup) and not marker.exists():
                # its last holder removed it just as we opened it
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


def _locked(lock: Any, cleanup: ExitStack) -> bool:
    """Take the lock until `cleanup`. False on a file system without locks, where we go on."""
    try:
        cleanup.enter_context(lock)
    except NotImplementedError:
        return False
    except OSError as error:
        if error.errno not in _NO_LOCKS:
            raise
        return False
    return True


def write_results(
    folder: Path, files: Mapping[str, Content], set_aside: Collection[str] = ()
) -> list[str]:
    """Write one run's files, all or none, and return what to say about the folder's other files.

    An earlier run's files that these do not replace move to a folder `earlier-N`. So does a copy
    of any file that has to be replaced although bassfit did not write it, or that is to be
    `set_aside`.
    """
    stale = [
        name
        for name in files_that_go_with(next(iter(files)))
        if name not in files and _is_a_result(folder / name)
    ]
    remarks = _written(folder, files, stale, set_aside)
    known = dict.fromkeys(name for names in FILES.values() for name in names)
    if others := [name for name in known if name not in files and (folder / name).is_file()]:
        remarks.append(f"also in {folder}, but not from this run: {listed(others, len(others))}")
    return remarks


def write_archive(folder: Path, files: Mapping[str, Content], set_aside: Collection[str]) -> None:
    """Write an archive's files as `write_results` does, and leave all others as they are."""
    _written(folder, files, [], set_aside)


def remove_results(folder: Path) -> None:
    """Remove what bassfit wrote in a folder and its `earlier-N`. The user's own files stay."""
    shelves = [path for path in folder.iterdir() if re.fullmatch(r"earlier-\d+", path.name)]
    for place in (*shelves, folder):
        for name in {name for names in FILES.values() for name in names}:
            if _holds_something(place / name) and _is_a_result(place / name):
                (place / name).unlink()
    for shelf in filter(Path.is_dir, shelves):
        _remove(shelf)


def _written(
    folder: Path, files: Mapping[str, Content], stale: list[str], set_aside: Collection[str]
) -> list[str]:
    foreign = [
        name
        for name, content in files.items()
        if _holds_something(folder / name)
        and (name in set_aside or not _is_a_result(folder / name, content))
    ]
    shelves = (folder / f"earlier-{number}" for number in count(1))
    shelf, kept = next(path for path in shelves if not os.path.lexists(path)), stale + foreign
    with _copied(folder, kept, shelf):
        write_files(
            {folder / name: content for name, content in (dict.fromkeys(stale) | {**files}).items()}
        )
    return [f"the earlier {listed(kept)} went to {shelf}"] if kept else []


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


def _holds_something(path: Path) -> bool:
    return path.is_file() and path.stat().st_size > 0


def _is_a_result(path: Path, successor: Content = b"") -> bool:
    """Whether bassfit wrote the file: by its mark, or by the header of its `successor`."""
    try:
        content = b""
        if path.is_file():
            with path.open("rb") as file:
                content = file.read(_HEAD if path.suffix == ".csv" else -1)
        if path.suffix == ".xlsx":
            content = zipfile.ZipFile(io.BytesIO(content)).read("docProps/core.xml")
    except Exception:  # a damaged zip file raises errors of many kinds
        return False
    if mark := MARKS.get(path.name) or MARKS.get(path.suffix):
        return bool(re.search(mark, content))
    new = successor.encode() if isinstance(successor, str) else successor
    return isinstance(new, bytes) and content.partition(b"\n")[0] == new.partition(b"\n")[0]


def _remove(path: Path) -> None:
    """A file, or a folder if it is empty."""
    with suppress(OSError):
        path.rmdir() if path.is_dir() else path.unlink()
