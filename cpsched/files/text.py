"""From a path to bytes, and from bytes to text in whatever encoding they were saved."""

import codecs
import re
from pathlib import Path

from cpsched.files.writing import StrPath
from cpsched.model.errors import InputError, Problem
from cpsched.model.validation import limits

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
_UTF8_LETTER = re.compile(rb"[\xc2-\xc5][\x80-\xbf]|\xe2[\x80-\xbf]{2}")


def read_bytes(path: StrPath) -> bytes:
    try:
        with Path(path).open("rb") as file:
            data = file.read(limits.FILE_BYTES + 1)
    except FileNotFoundError:
        fault = "no such file", "check the name and the folder"
    except IsADirectoryError:
        fault = "is a folder", "name a file in it"
    except (OSError, ValueError) as error:
        fault = f"cannot be read ({getattr(error, 'strerror', error)})", "check its permissions"
    else:
        if len(data) <= limits.FILE_BYTES:
            return data
        fault = f"is over the limit of {limits.FILE_BYTES // 10**6} MB", "split it by day"
    raise InputError(Problem(*fault, file=str(path)))


def decode(data: bytes, file: str) -> str:
    """The text, with `\\n` for every kind of line end."""
    encoding = _encoding(data)
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
        message = "is not text in UTF-8, UTF-16 or Windows-1252, or mixes them"
        raise InputError(Problem(message, "save it as UTF-8", file, line)) from None
    text = text.lstrip("\ufeff").rstrip("\x1a\0")  # old Windows programs end a file with Ctrl-Z
    if "\0" in text:
        line = text.count("\n", 0, text.index("\0")) + 1
        remedy = "check that it is the right file, or retype the line"
        raise InputError(Problem("holds a NUL character, which is not text", remedy, file, line))
    return re.sub(r"\r\r\n|\r\n?", "\n", text)


def _encoding(data: bytes) -> str:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    head = data[:200]
    if head.count(0) * 3 > len(head):
        return "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    try:
        data.decode()
    except UnicodeDecodeError:
        # Read as Windows-1252, a file that is partly UTF-8 would have its names garbled.
        return "utf-8" if _UTF8_LETTER.search(data) else "cp1252"
    return "utf-8"
