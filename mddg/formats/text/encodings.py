"""How bytes become text: the marks that give an encoding away, and what is done when there is none."""

import codecs
import re

from mddg.errors import InputError

ADVICE = (
    "name its encoding with --charset or read(encoding=), such as cp1251 or shift_jis, or save it as UTF-8"
)

_MARKS = (
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
# The "surrogateescape" handler leaves one of these for each byte that is not UTF-8.
_STRAY = "[\udc80-\udcff]"


def checked_encoding(name: str) -> str:
    """Python's own name for an encoding that the user gave."""
    try:
        "a".encode(name)
        return codecs.lookup(name).name
    except (LookupError, TypeError, ValueError):
        known = "utf-8, cp1251, koi8-r, shift_jis, gb18030, big5 and euc-kr"
        raise InputError(f"unknown encoding {name!r}; some known ones are {known}") from None


def marked_encoding(data: bytes) -> str | None:
    """The encoding that a byte-order mark, or the zeros of UTF-16, give away."""
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    start = data[:64]
    even, odd = start[0::2].count(0), start[1::2].count(0)
    if 4 * max(even, odd) > len(start) and 8 * min(even, odd) < max(even, odd):
        return "utf-16-le" if odd > even else "utf-16-be"
    return None


def is_utf8_beyond_ascii(data: bytes) -> bool:
    """Text in another encoding hardly ever passes for this."""
    return not data.isascii() and not re.search(_STRAY, data.decode("utf-8", "surrogateescape"))


def repaired(data: bytes) -> tuple[str, str]:
    """The text of `data`, which is not valid UTF-8, and a warning that says how it was read.

    If it has a fair share of UTF-8 characters, it is UTF-8 into which some Windows-1252 was pasted.
    """
    text = data.decode("utf-8-sig", "surrogateescape")
    windows_1252 = {0xDC00 + byte: bytes([byte]).decode("cp1252", "replace") for byte in range(0x80, 0x100)}
    strays = len(re.findall(_STRAY, text))
    characters = len(text) - len(text.encode("ascii", "ignore")) - strays
    if 2 * characters >= strays or data.startswith(codecs.BOM_UTF8):
        which = "1 byte is not UTF-8, and was" if strays == 1 else f"{strays:,} bytes are not UTF-8, and were"
        return text.translate(windows_1252), f"{which} read as Windows-1252; if that is wrong, {ADVICE}"
    try:
        text = data.decode("cp1252")
    except UnicodeDecodeError:
        if strays > 1:
            raise InputError(f"the text is neither UTF-8 nor Windows-1252; {ADVICE}") from None
        text = text.translate(windows_1252)
    return text, f"the text is not UTF-8, and was read as Windows-1252; if that is wrong, {ADVICE}"
