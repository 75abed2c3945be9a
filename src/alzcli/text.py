"""Text as people save it. Every reader of a user's text, table or config, decodes it here."""

import codecs
import re
import unicodedata
from pathlib import Path

from alzcli.errors import AlzError, Unavailable

MAX_CONFIG_BYTES = 1_000_000
MAX_NAME_LETTERS = 1_000
UNPRINTABLE = {
    *range(0x20), *range(0x7F, 0xA0), *range(0x2028, 0x202F), *range(0x2066, 0x206A), 0xFFFE, 0xFFFF
}  # fmt: skip
"""Control characters, those that turn the direction of text, and those that XML forbids."""

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_PLAIN = str.maketrans(
    dict.fromkeys("\u2018\u2019\u02bc`", "'") | dict.fromkeys("\u2010\u2011\u2013\u2014\u2212", "-")
    | dict.fromkeys("\ufeff\u200b\x1a", "")
)  # fmt: skip


def encodings(head: bytes) -> tuple[str, ...]:
    """The encodings to try, in order, for a file that starts with these bytes.

    A code page does not say which it is. Numbers and keywords are ASCII in all of them, so the
    worst that a wrong one does is garble an accented name, which is then refused as unknown.
    """
    for mark, encoding in _MARKS:
        if head.startswith(mark):
            return (encoding,)
    if head[1:200:2].count(0) > len(head[:200]) / 4:
        return ("utf-16-le",)
    if head[:200:2].count(0) > len(head[:200]) / 4:
        return ("utf-16-be",)
    return ("utf-8", "cp1252", "latin-1")


def clean(text: str) -> str:
    """Trim, and make typographic spaces, dashes and apostrophes plain."""
    return re.sub(r"\s+", " ", unicodedata.normalize("NFKC", text).translate(_PLAIN)).strip()


def fold(text: str) -> str:
    """The form in which labels are compared."""
    return clean(text).lower()


def check_name(name: str, whose: str) -> None:
    """Refuse a name that could not stand on one line of a table, or in a picture."""
    if len(name) > MAX_NAME_LETTERS:
        raise AlzError(f"{whose} '{name[:40]}...' has over {MAX_NAME_LETTERS} letters. Shorten it.")
    if hidden := next((letter for letter in name if ord(letter) in UNPRINTABLE), None):
        raise AlzError(
            f"{whose} {name!a} holds U+{ord(hidden):04X}, which cannot be printed. Remove it."
        )


def cannot_open(path: Path, error: OSError) -> AlzError:
    """The message for a file that the system would not give us."""
    kind = Unavailable if isinstance(error, PermissionError) else AlzError
    return kind(f"Cannot read {path}: {error.strerror or error}. Check the path.")


def legible(name: object) -> str:
    """Text that holds a file's name, which need not be valid in the system's encoding."""
    # Python keeps each such byte as a lone surrogate. Latin-1 is its likeliest meaning.
    return re.sub("[\udc80-\udcff]", lambda byte: chr(ord(byte[0]) - 0xDC00), str(name))


def read_text(path: Path) -> str:
    """A small text file, with plain line ends."""
    try:
        with path.open("rb") as file:
            data = file.read(MAX_CONFIG_BYTES + 1)
    except OSError as error:
        raise cannot_open(path, error) from None
    if len(data) > MAX_CONFIG_BYTES:
        raise AlzError(f"{path} is over 1 MB, too large for a config. Check the path.")
    if not data:
        raise AlzError(f"{path} is empty. `alz config` prints a file to start from.")
    for encoding in encodings(data):
        try:
            text = data.decode(encoding)
        except UnicodeError:
            continue
        return re.sub(r"\r+\n?", "\n", text).replace("\xa0", " ").lstrip("\ufeff").rstrip("\x1a")
    raise AlzError(f"{path} is cut or is not text. Save it again as UTF-8.")
