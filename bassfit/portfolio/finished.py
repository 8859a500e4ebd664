"""Finished work on disk, each piece under a digest of everything that it depends on."""

import contextlib
import hashlib
import json
import re
from dataclasses import fields, is_dataclass
from functools import cache
from importlib.metadata import version
from pathlib import Path
from typing import Any

import numpy as np

from bassfit.files import PathLike, as_path, cannot_write, check_writable
from bassfit.inference.model.spec import ModelSpec
from bassfit.sales.series import Sales
from bassfit.version import source_digest

FORMAT = 2

_LIBRARIES = ("jax", "jaxlib", "pymc", "pytensor", "blackjax", "numpy", "scipy", "pandas")
_OWN_NAME = re.compile(r"bassfit-[0-9a-f]{64}\.json")


def settings_key(spec: ModelSpec, *settings: Any) -> str:
    """What all the series share. It is digested once, since a network can be large."""
    return digest_of([spec.to_dict(), settings, _code()])


def key_of(sales: Sales, *settings: Any) -> str:
    """Digest a series' figures and settings.

    Names are no part of it, so users' text never becomes a file name.
    """
    numbers = (sales.values.tolist(), sales.spans.tolist(), bool(sales.opening_total))
    calendar = (str(sales.periods.dtype), str(sales.periods[0]))
    drivers = "" if sales.drivers.empty else sales.drivers.to_csv()
    against = "" if sales.against is None else sales.against.to_csv(header=False)
    return digest_of([numbers, calendar, drivers, against, settings])


def digest_of(content: Any) -> str:
    return hashlib.sha256(json.dumps(content, default=_plain).encode()).hexdigest()


def _plain(value: Any) -> Any:
    """What JSON lacks, as in a spec's network."""
    if isinstance(value, np.ndarray):
        return hashlib.sha256(value.tobytes()).hexdigest()
    if is_dataclass(value):
        return [getattr(value, field.name) for field in fields(value)]
    return repr(value)


class Finished:
    """A folder of JSON records. Without a folder, nothing is kept."""

    def __init__(self, folder: PathLike | None) -> None:
        self._folder = None if folder is None else as_path(folder)
        self._wanted: set[str] = set()
        if folder is not None:
            check_writable(as_path(folder))

    def get(self, key: str) -> Any:
        """Read a record.

        None if the record is missing or damaged, so that the work is done again.
        """
        if path := self._path(key):
            with contextlib.suppress(OSError, ValueError):
                head, _, content = path.read_text("utf-8").partition("\n")
                if head == _head(content):
                    return json.loads(content[:-1])
        return None

    def put(self, key: str, content: Any) -> None:
        """Write a record.

        Written in place, for speed: half a record fails its check, and is redone.
        """
        if path := self._path(key):
            rest = json.dumps(content) + "}"
            record = f"{_head(rest)}\n{rest}".encode()
            try:
                try:
                    path.write_bytes(record)
                except FileNotFoundError:
                    path.parent.mkdir(parents=True, exist_ok=True)
                    path.write_bytes(record)
            except OSError as error:
                raise cannot_write(path, error) from error

    def forget_the_rest(self) -> None:
        """Remove the records that this run had no use for. Other files stay."""
        for path in self._folder.glob("*.json") if self._folder else ():
            if _OWN_NAME.fullmatch(path.name) and path.name not in self._wanted:
                with contextlib.suppress(OSError):
                    path.unlink()

    def _path(self, key: str) -> Path | None:
        if self._folder is None:
            return None
        self._wanted.add(name := f"bassfit-{key}.json")
        return self._folder / name


def _head(rest: str) -> str:
    """A record's first line. It checks the rest as text, so that no number is written twice."""
    check = hashlib.sha256(rest.encode()).hexdigest()
    return f'{{"format": {FORMAT}, "check": "{check}", "content":'


@cache
def _code() -> list[str]:
    return [source_digest(), *map(version, _LIBRARIES)]
