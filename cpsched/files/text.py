"""From a path to bytes, and from bytes to text."""

import re
from pathlib import Path

from bs4.dammit import UnicodeDammit

from cpsched.files.writing import StrPath
from cpsched.model.errors import InputError, Problem
from cpsched.model.parsing import limits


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


def decode(data: bytes, file: str, encoding: str | None = None) -> str:
    """The text, with `\\n` for every kind of line end. A byte order mark beats `encoding`."""
    likely = [encoding] if encoding else ["utf-8", "cp1252"]
    read = UnicodeDammit(data, user_encodings=likely)
    text = (read.unicode_markup or "").rstrip("\x1a\0")  # old programs end a file with Ctrl-Z
    is_guess = read.original_encoding not in (*likely, read.detector.sniffed_encoding)
    if text and (is_guess or read.contains_replacement_characters):
        message = f"is not text in {encoding or 'UTF-8, Windows-1252 or Unicode Text'}"
        remedy = "save it as UTF-8, or give a table its `encoding`, such as windows-1250"
        raise InputError(Problem(message, remedy, file))
    if "\0" in text:
        line = text.count("\n", 0, text.index("\0")) + 1
        remedy = "retype the line, or give a table its `encoding`, such as utf-16-le"
        raise InputError(Problem("holds a NUL character, which is not text", remedy, file, line))
    return re.sub(r"\r\r\n|\r\n?", "\n", text)
