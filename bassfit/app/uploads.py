"""The files that pages have handed over, each in a private folder until the app stops."""

import os
import re
import secrets
import shutil
import threading
from collections import OrderedDict
from collections.abc import AsyncIterable, Callable
from pathlib import Path
from typing import Any

from bassfit.errors import BassfitError, Refusal, cause_of
from bassfit.tables.sources import check_bytes

_MOST_FILES = 16  # a page whose file has been dropped sends it again
_MOST_RESULTS = 24
_LONGEST_NAME = 240  # bytes
_NOT_IN_NAMES = r'[\x00-\x1f/\\:*?"<>|]' if os.name == "nt" else r"[\x00-\x1f/]"


class Upload:
    """One file, and what was lately worked out from it. Hold `lock` while working on it.

    Attributes:
        project: the name of its project; empty if it is to get one, and None if it is not kept.
    """

    def __init__(self, path: Path, project: str | None = None) -> None:
        self.path, self.project = path, project
        self.lock = threading.Lock()
        self._results = OrderedDict[str, Any]()

    def remembered[Result](self, key: object, work_out: Callable[[], Result]) -> Result:
        if (text := repr(key)) not in self._results:
            self._results[text] = work_out()
        self._results.move_to_end(text)
        if len(self._results) > _MOST_RESULTS:
            self._results.popitem(last=False)
        return self._results[text]


class Uploads:
    """The uploaded files.

    A file is known by a random token, which only the page that sent it has.
    """

    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self._files = OrderedDict[str, Upload]()

    async def add(
        self, name: str, size: int, content: AsyncIterable[bytes], project: str | None = None
    ) -> str:
        """Keep a copy of a file, and return its token.

        The file keeps its name, for messages and the command. `size` is only a claim.
        """
        token = secrets.token_hex(16)
        path = self._folder / token / "file" / _file_name(name)
        try:
            check_bytes(size)
            path.parent.mkdir(parents=True)
            with path.open("wb") as file:
                async for piece in content:
                    check_bytes(file.tell() + len(piece))
                    file.write(piece)
            self._files[token] = Upload(path, project)
        except Refusal as refusal:
            raise refusal.about(path.name) from None
        except OSError as error:
            raise BassfitError(
                f"{path.name}: cannot keep a copy ({cause_of(error)}). Make room on the disk, or "
                "give it a plainer name."
            ) from error
        finally:
            if token not in self._files:
                shutil.rmtree(self._folder / token, ignore_errors=True)
        while len(self._files) > _MOST_FILES:
            self.remove(next(iter(self._files)))
        return token

    def get(self, token: str) -> Upload | None:
        if token in self._files:
            self._files.move_to_end(token)
        return self._files.get(token)

    def remove(self, token: str) -> None:
        if self._files.pop(token, None):
            shutil.rmtree(self._folder / token, ignore_errors=True)


def _file_name(name: str) -> str:
    name = re.sub(_NOT_IN_NAMES, "_", name).encode()[-_LONGEST_NAME:].decode(errors="ignore")
    return name if name.strip(". ") else "sales"
