"""Projects: a folder for each, with its latest sales file, its settings and its archive."""

import filecmp
import json
import os
import re
from contextlib import suppress
from datetime import date
from itertools import count
from pathlib import Path
from typing import Any

from platformdirs import user_documents_dir

from bassfit.app.choices import PRODUCTS, Choices
from bassfit.errors import BassfitError, cause_of, unreadable
from bassfit.files import Content, PathLike, as_path, write_files
from bassfit.output_files import FILES, FINISHED, PROJECT
from bassfit.output_folder import remove_results
from bassfit.portfolio.finished import Finished
from bassfit.wording import quoted

FORMAT = 1

_PASSING = ("until", "series", "other_product")  # fields that are about one look, not the project
_OWN_FILES = {PROJECT, PRODUCTS, *(name for names in FILES.values() for name in names)}
_NOT_IN_NAMES = r'[\x00-\x1f/\\:*?"<>|]'
_LONGEST_NAME = 60


class Projects:
    """The projects in one folder."""

    def __init__(self, folder: PathLike | None = None) -> None:
        chosen = folder or os.environ.get("BASSFIT_PROJECTS")
        self.folder = (
            as_path(chosen) if chosen else Path(user_documents_dir(), "bassfit")
        ).absolute()

    def listed(self) -> dict[str, Any]:
        """Say where they are kept, and list them, the last used first."""
        found = []
        for path in self.folder.glob(f"*/{PROJECT}"):
            with suppress(BassfitError):
                stored = _stored(path.parent)
                own = {key: stored.get(key, "") for key in ("file", "last", "saved")}
                found.append((path.stat().st_mtime, {"name": path.parent.name, **own}))
        found.sort(key=lambda pair: pair[0], reverse=True)
        return {"folder": str(self.folder), "projects": [own for _, own in found]}

    def folder_of(self, name: str) -> Path:
        """Return a project's folder. Only a name that is there is accepted, so none leads out."""
        for path in self.folder.glob(f"*/{PROJECT}"):
            if path.parent.name == name:
                return path.parent
        raise BassfitError(f"there is no project {quoted(name)} any more. Choose another.")

    def opened(self, name: str) -> dict[str, Any]:
        """Return the name of a project's sales file, and its settings."""
        stored = _stored(self.folder_of(name))
        return {"file": stored["file"], "choices": stored["choices"]}

    def sales_of(self, name: str) -> bytes:
        """Return the content of a project's sales file."""
        path = self.folder_of(name) / self.opened(name)["file"]
        try:
            return path.read_bytes()
        except OSError as error:
            raise unreadable(path, error) from error

    def free_name(self, wanted: str) -> str:
        """Return a name that no folder has yet, as near to `wanted` as can be."""
        name = _tidied(wanted) or "Sales"
        names = (name if number == 1 else f"{name} {number}" for number in count(1))
        return next(own for own in names if not os.path.lexists(self.folder / own))

    def save(self, name: str, sales: Path, choices: Choices, horizon: int, last: str) -> None:
        """Keep the settings and the sales file, in place of the project's earlier ones."""
        folder, file = self.folder / name, name_in_project(sales)
        form = {key: text for key, text in choices.form.items() if key not in _PASSING}
        stored = {"format": FORMAT, "file": file, "last": last, "saved": str(date.today())}
        files: dict[Path, Content | None] = {
            folder / PROJECT: json.dumps(stored | {"horizon": horizon, "choices": form}, indent=1)
        }
        if not (folder / file).is_file() or not filecmp.cmp(sales, folder / file, shallow=False):
            files[folder / file] = sales.read_bytes()
        if (folder / PROJECT).is_file():
            earlier = folder / _stored(folder)["file"]
            # Where names ignore case, "Sales.csv" and "sales.csv" are one file.
            new = folder / file
            if earlier.is_file() and not (new.exists() and earlier.samefile(new)):
                files[earlier] = None
        if products := choices.products:
            files[folder / PRODUCTS] = products
        write_files(files)

    def rename(self, name: str, wanted: str) -> None:
        """Give a project, and so its folder, another name."""
        folder = self.folder_of(name)
        if not wanted or _tidied(wanted) != wanted:
            raise BassfitError(
                f'Give a name of up to {_LONGEST_NAME} letters, without / \\ : * ? " < > or |.'
            )
        if wanted.casefold() != name.casefold() and os.path.lexists(self.folder / wanted):
            raise BassfitError(f"There is already a project {quoted(wanted)}. Choose another name.")
        try:
            folder.rename(self.folder / wanted)
        except OSError as error:
            raise BassfitError(f"{folder}: cannot rename it ({cause_of(error)}).") from error

    def delete(self, name: str) -> None:
        """Delete a project's own files. Any others in its folder stay."""
        folder = self.folder_of(name)
        try:
            remove_results(folder)
            Finished(folder / FINISHED).forget_the_rest()
            for own in (self.opened(name)["file"], PRODUCTS, PROJECT):
                (folder / own).unlink(missing_ok=True)
        except OSError as error:
            raise BassfitError(f"{folder}: cannot delete it ({cause_of(error)}).") from error
        for emptied in (folder / FINISHED, folder):
            with suppress(OSError):
                emptied.rmdir()


def name_in_project(sales: Path) -> str:
    """Return a sales file's name, or another if one of the project's own files has that."""
    return f"my {sales.name}" if sales.name.casefold() in {*_OWN_FILES, FINISHED} else sales.name


def arguments_in(folder: Path) -> list[str]:
    """Return the arguments with which `bassfit forecast` runs a project into its own folder."""
    stored, folder = _stored(folder), folder.absolute()
    flags = Choices(stored["choices"]).flags(stored["horizon"], str(folder))
    return [str(folder / stored["file"]), *flags, "--out", str(folder)]


def _stored(folder: Path) -> dict[str, Any]:
    path = folder / PROJECT
    try:
        stored = json.loads(path.read_text("utf-8"))
        if (version := stored["format"]) > FORMAT:
            raise BassfitError(
                f"{path}: it has format {version}, and this bassfit reads up to format {FORMAT}. "
                "Upgrade bassfit."
            )
        choices = {str(key): str(text) for key, text in stored["choices"].items()}
        own = {"file": Path(stored["file"]).name, "horizon": int(stored["horizon"])}
    except OSError as error:
        raise unreadable(path, error) from error
    except BassfitError:
        raise
    except (ValueError, KeyError, TypeError, AttributeError) as error:
        raise BassfitError(
            f"{path}: it is damaged. Give the sales file in its folder instead."
        ) from error
    return stored | own | {"choices": choices}


def _tidied(name: str) -> str:
    return re.sub(_NOT_IN_NAMES, " ", name)[:_LONGEST_NAME].strip(". ")
