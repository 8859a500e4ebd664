"""Matching users' text, whatever its case, accents and spacing."""

import re
import unicodedata
from functools import lru_cache

import numpy as np
import pyarrow as pa


@lru_cache(maxsize=4096)
def plain(text: str) -> str:
    """Convert to lower case, without accents, with single spaces between words."""
    if not text.isascii():
        letters = unicodedata.normalize("NFKD", text.replace("\u0131", "i"))
        text = "".join(letter for letter in letters if not unicodedata.combining(letter))
        text = unicodedata.normalize("NFC", text)
    return " ".join(text.casefold().replace("_", " ").split())


def header_words(text: str) -> str:
    """Make a header `plain`, with UnitPrice taken as two words."""
    return plain(re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", text))


def any_word(words: str, anywhere: str = "") -> re.Pattern[str]:
    whole = rf"(?<![^\W\d])(?:{'|'.join(words.split())})(?![^\W\d])"
    return re.compile("|".join((whole, *anywhere.split())))


def distinct(cells: pa.Array) -> tuple[list[str], np.ndarray]:
    """The different texts in order of first use, and which of them each cell holds."""
    coded = cells.dictionary_encode()
    return coded.dictionary.to_pylist(), coded.indices.to_numpy()
