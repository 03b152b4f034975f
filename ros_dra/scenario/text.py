"""Read text and numbers as people's editors and spreadsheets really save them."""

import codecs
import json
import logging
import math
import re
import unicodedata
from pathlib import Path

from bs4.dammit import UnicodeDammit

from ros_dra.errors import InputError

_WESTERN = ("cp1252", "latin-1")
_WORKBOOKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
_PLAIN = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?", re.ASCII | re.IGNORECASE)


def read_text(path: str | Path, limit_bytes: int = 16_000_000) -> str:
    """The file's text with Unix line ends, whether it is UTF-8, UTF-16 or a Windows code page."""
    try:
        with open(path, "rb") as file:
            data = file.read(limit_bytes + 1)
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}. Check the file's path.") from error
    if len(data) > limit_bytes:
        raise InputError(
            f"{path}: the file is over the limit of {limit_bytes:,} bytes. Is it the right one?"
        )
    if data.startswith(_WORKBOOKS):
        raise InputError(f"{path}: this is a workbook or an archive. Save it as CSV or plain text.")
    data = data.removeprefix(codecs.BOM_UTF32_LE)  # Humble's bs4 takes it for that of UTF-16
    decoded = UnicodeDammit(data or b"\n", user_encodings=[json.detect_encoding(data), *_WESTERN])
    text = decoded.unicode_markup
    if text is None or "\0" in text:
        raise InputError(f"{path}: this is not text, or it is damaged. Save it again as UTF-8.")
    # Western text has few accents in a row; another code page read as Western has many.
    odd = re.search(r"[^\x00-\x7f]{2,}", text)
    if odd and decoded.original_encoding in _WESTERN:
        logging.getLogger(__name__).warning(
            f"warning: {path}, line {text.count(chr(10), 0, odd.start()) + 1}: this is not UTF-8, "
            "and was read as Western text. If names look wrong, save the file as UTF-8."
        )
    text = text.lstrip("\ufeff").rstrip("\x1a").replace("\r\r\n", "\n")
    return unicodedata.normalize("NFC", text.replace("\r\n", "\n").replace("\r", "\n"))


def parse_number(text: str, decimal: str | None = None, in_table: bool = False) -> float:
    """A finite number, with a decimal point or comma, and perhaps thousands set apart.

    ``decimal`` is the file's decimal mark, where known. Without it, ``1,234`` could be read two
    ways and is refused. So is ``1.234`` in a table, where a spreadsheet may have written it.
    The error names no place: the caller adds that.
    """
    word = unicodedata.normalize("NFKC", text).strip().replace("\u2212", "-")
    marks = [decimal] if decimal else [".", ","]
    readings = {_read(word, mark) for mark in marks} - {None}
    if decimal is None and not in_table and _PLAIN.fullmatch(word):
        readings = {float(word)}
    if len(readings) > 1:
        small, large = sorted(abs(x) for x in readings if x is not None)
        sign = "-" if word[0] == "-" else ""
        plain = f"{small:.4f}" if in_table else f"{small:.12g}"
        raise InputError(
            f"'{word}' can be read in two ways, as {sign}{small:.12g} and as {sign}{large:.12g}. "
            f"Write {sign}{plain} or {sign}{large:.12g}."
        )
    number = readings.pop() if readings else None
    if number is None or not math.isfinite(number):
        raise InputError(f"'{word[:40]}' is not a finite number. Write one such as 12.5 or 1e-3.")
    return number


def _read(word: str, decimal: str) -> float | None:
    thousands = "[ '\u2019" + ("," if decimal == "." else ".") + "]"
    if re.fullmatch(rf"[+-]?[1-9]\d{{0,2}}({thousands}\d{{3}})+([{decimal}]\d*)?", word):
        word = re.sub(thousands, "", word)
    if decimal == "," and "." in word:
        return None
    word = word.replace(decimal, ".")
    return float(word) if _PLAIN.fullmatch(word) else None
