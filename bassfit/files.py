"""Writing files so that a failure leaves the earlier ones whole."""

import os
import shutil
import tempfile
import uuid
from collections.abc import Iterator, Mapping
from contextlib import suppress
from pathlib import Path

from bassfit.errors import BassfitError, cause_of

type PathLike = str | os.PathLike[str]
type Content = str | bytes | Iterator[bytes]


def as_path(path: PathLike) -> Path:
    """Convert a path from the user, in which a leading ~ is their home folder."""
    return Path(os.path.expanduser(path))  # noqa: PTH111 (Path's raises for an unknown user)


def check_writable(folder: PathLike) -> None:
    """Fail now, before long work, if files could not be written to `folder`. Creates nothing."""
    nearest = next(path for path in (Path(folder), *Path(folder).parents) if os.path.lexists(path))
    try:
        tempfile.TemporaryFile(dir=nearest).close()
    except OSError as error:
        raise cannot_write(Path(folder), error) from error


def write_files(contents: Mapping[Path, Content | None]) -> None:
    """Write all of the files or none, and remove those whose content is None.

    A file that is replaced keeps its permissions, and a link to it stays a link.
    """
    changes: dict[Path, _Change] = {}
    try:
        for path, content in contents.items():
            changes[path] = _Change(path, content)
            changes[path].prepare()
        for path in changes:
            changes[path].make()
    except BaseException as error:
        for change in changes.values():
            change.undo()
        if isinstance(error, OSError):
            raise cannot_write(path, error) from error
        raise
    for change in changes.values():
        change.tidy()


class _Change:
    """One file's change: prepared in full beside it, made in one step, and reversible."""

    def __init__(self, path: Path, content: Content | None) -> None:
        self._content = content.encode(errors="replace") if isinstance(content, str) else content
        # A device or a pipe, such as /dev/stdout, can only be written to.
        self._is_stream = path.exists() and not path.is_file()
        self._path = path if content is None or self._is_stream else Path(os.path.realpath(path))
        self._draft, self._backup = (
            self._path.parent / f".{uuid.uuid4().hex}.{end}" for end in ("part", "old")
        )
        self._existed, self._begun = os.path.lexists(self._path), False

    def prepare(self) -> None:
        if self._path.is_dir():
            raise IsADirectoryError("a folder has that name")
        if self._is_stream or self._content is None:
            return
        self._path.parent.mkdir(parents=True, exist_ok=True)
        self._draft.touch(0o600 if self._existed else 0o666)
        self._write(self._draft)
        if self._existed:
            _copy_access(self._path, self._draft)
            try:
                self._backup.hardlink_to(self._path)
            except OSError:  # some file systems have no links
                shutil.copy2(self._path, self._backup)

    def make(self) -> None:
        self._begun = not self._is_stream
        if self._content is None:
            self._path.replace(self._backup)
        elif self._is_stream:
            self._write(self._path)
        else:
            self._draft.replace(self._path)

    def _write(self, path: Path) -> None:
        if isinstance(self._content, bytes):
            path.write_bytes(self._content)
            return
        with path.open("wb") as file:
            file.writelines(self._content or ())
            # An archive cannot be made again, so it must outlast a power cut.
            if not self._is_stream:
                file.flush()
                os.fsync(file.fileno())

    def undo(self) -> None:
        with suppress(OSError):  # if even this fails, the backup stays
            source = self._path if self._content is None else self._draft
            if self._begun and not os.path.lexists(source):
                if self._existed:
                    self._backup.replace(self._path)
                else:
                    self._path.unlink()
            self.tidy()

    def tidy(self) -> None:
        for spare in (self._draft, self._backup):
            with suppress(OSError):
                spare.unlink()


def _copy_access(old: Path, new: Path) -> None:
    status = old.stat()
    if hasattr(os, "chown"):
        for owner in (-1, status.st_uid):  # anyone may keep the group; only root the owner
            with suppress(OSError):
                os.chown(new, owner, status.st_gid)
    with suppress(OSError):  # some file systems have no permissions
        new.chmod(status.st_mode)


def spreadsheet_text(text: str) -> str:
    """Write `text` as a CSV cell that a spreadsheet will not run as a formula."""
    return f"'{text}" if text.lstrip(" ").startswith(("=", "+", "-", "@", "\t", "\r")) else text


def typed_text(cell: str) -> str:
    """Undo `spreadsheet_text`."""
    return cell[1:] if cell.startswith("'") and spreadsheet_text(cell[1:]) == cell else cell


def cannot_write(path: Path, error: OSError) -> BassfitError:
    may_be_open = isinstance(error, PermissionError)  # as Windows says it
    remedy = "Close it if another program has it open, or choose" if may_be_open else "Choose"
    return BassfitError(f"{path}: cannot write there ({cause_of(error)}). {remedy} another place.")
