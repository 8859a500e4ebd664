"""A file's bytes to text, in whichever of Unicode's forms or Windows' code pages it was saved."""

import codecs
import re

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_LATIN = (1252, 1250, 1254, 1257)
_OTHER_SCRIPTS = (1251, 1253, 1255, 1256, 932, 936, 949)
_WESTERN = re.compile(r"(?:[\0-\x7f\xa0€£©®°²·\u2013-\u201däöüßéàçñÄÖÜÉåÅáíóúô]|è(?=\w\w?e|\b))*+")
_WINDOWS_NAMES = {"gb18030": "cp936", "gbk": "cp936"}


def decoded(content: bytes, notes: list[str]) -> str | None:
    """Decode the bytes. None where they are no text."""
    encoding = next((name for mark, name in _MARKS if content.startswith(mark)), None)
    head = content[:2000]
    if encoding is None and head.count(0) > len(head) / 4:
        encoding = "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    try:
        return content.decode(encoding or "utf-8")
    except UnicodeDecodeError as error:
        if encoding:
            return None
        sample = content[max(0, error.start - 2000) : error.start + 200_000]
    encoding = _code_page(sample.rpartition(b"\n")[0] or sample)
    notes.append(f"The file is not UTF-8, and was read in the Windows code page {encoding[2:]}.")
    # A wrong guess can misspell names, but it must keep them apart.
    return content.decode(encoding, errors="backslashreplace")


def _code_page(sample: bytes) -> str:
    """A detector guesses wildly from a few letters, so it chooses only among pages that fit."""
    cells = dict.fromkeys(re.split(rb"[,;\t\r\n\"]", sample))
    words = b" ".join(cell for cell in cells if not cell.isascii())[:5000]
    accents = len(re.findall(rb"[a-z][\x80-\xff]|[\x80-\xff][a-z]", words, re.I))
    foreign = len(re.findall(rb"[\x81-\xff]{2}|[\x81-\x9f][\x40-\x7e](?![a-z])", words))
    if foreign > accents and re.search(
        rb"(?<![a-zA-Z\x80-\xff])[\x81-\xff]{2}|([\x81-\x9f].){2}", words
    ):
        pages = list(_OTHER_SCRIPTS)
        if re.search(rb"[\xc0-\xdf]", words):  # capitals, which Hebrew does not have
            pages.remove(1255)
        vowel_marks = re.search(rb"[\xf0-\xf3]", words)
        if vowel_marks or not re.search(rb"[\xe1\xe3-\xe6\xed]", words):  # Arabic's usual letters
            pages.remove(1256)
    elif _WESTERN.fullmatch(words.decode("cp1252", "replace")):
        return "cp1252"
    elif re.search(rb"[\xf0\xfd\xfe\xd0\xdd\xde]", words) and not re.search(
        rb"[\xe1\xe9\xed\xf3\xfa\x8a\x9a\x9e\xe8\xec\xf8]", words
    ):
        return "cp1254"  # Turkish, since Icelandic and Czech have other accents beside these
    else:
        pages = list(_LATIN)
    import chardet

    names = [f"cp{page}" for page in pages]
    found = chardet.detect(words, include_encodings=names, no_match_encoding=names[0])["encoding"]
    name = codecs.lookup(found or names[0]).name
    return _WINDOWS_NAMES.get(name, name if name in names else names[0])
