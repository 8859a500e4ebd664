"""Writing results so that a failure leaves the earlier ones whole."""

import os
import tempfile
import uuid
from collections.abc import Mapping
from pathlib import Path

from bassfit.errors import BassfitError, cause_of

type PathLike = str | os.PathLike[str]


def check_writable(folder: PathLike) -> None:
    """Fail now, before long work, if files could not be written to `folder`. Creates nothing."""
    nearest = next(path for path in (Path(folder), *Path(folder).parents) if os.path.lexists(path))
    try:
        tempfile.TemporaryFile(dir=nearest).close()
    except OSError as error:
        raise _cannot_write(Path(folder), error) from error


def write_files(contents: Mapping[Path, str | bytes]) -> None:
    """Write every file in full beside its target, and only then move them all into place."""
    staged: dict[Path, Path] = {}
    try:
        for path, content in contents.items():
            if path.is_dir():
                raise IsADirectoryError("a folder has that name")
            path.parent.mkdir(parents=True, exist_ok=True)
            staged[path] = path.with_name(f".{uuid.uuid4().hex}.part")
            staged[path].write_bytes(content.encode() if isinstance(content, str) else content)
        for path, draft in staged.items():
            draft.replace(path)
    except OSError as error:
        raise _cannot_write(path, error) from error
    finally:
        for draft in staged.values():
            draft.unlink(missing_ok=True)


def spreadsheet_text(text: str) -> str:
    """`text` as a CSV cell that a spreadsheet will not run as a formula."""
    return f"'{text}" if text.lstrip(" ").startswith(("=", "+", "-", "@", "\t", "\r")) else text


def _cannot_write(path: Path, error: OSError) -> BassfitError:
    return BassfitError(f"{path}: cannot write there ({cause_of(error)}). Choose another place.")
