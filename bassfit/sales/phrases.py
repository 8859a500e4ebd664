"""Pieces of the reader's messages."""

from collections.abc import Sequence

from bassfit.errors import BassfitError


class Refusal(BassfitError):
    """A BassfitError that does not name its file yet."""

    def about(self, source: str) -> BassfitError:
        return BassfitError(f"{source}: {self}")


def quoted(text: object) -> str:
    """A user's text, shortened, on one line and without terminal control codes."""
    shown = "".join(letter if letter.isprintable() else " " for letter in str(text)[:61])
    return f'"{shown[:57]}..."' if len(shown) > 60 else f'"{shown}"'


def listed(items: Sequence[object], most: int = 6) -> str:
    """a, b and c; or the first few and a count of the rest."""
    words = [str(item) for item in items[:most]]
    if len(items) > most:
        words.append(f"{len(items) - most:,} more")
    return " and ".join(filter(None, (", ".join(words[:-1]), *words[-1:])))
