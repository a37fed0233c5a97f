"""Writing files: whole or not at all, never over an input, and with text kept as text."""

import csv
import io
import os
import re
import secrets
import shutil
from collections.abc import Iterable, Iterator
from decimal import Decimal
from pathlib import Path

from cpsched.model.errors import InputError, Problem

StrPath = str | os.PathLike[str]

ERROR_VALUE = re.compile(
    r"#(?:N/A|NAME\?|(?:REF|VALUE|DIV/0|NUM|NULL|SPILL|CALC|ERROR)!)|Err:5[0-9]{2}"
)
"""What a spreadsheet shows for a formula that has no result."""
_FORMULA = re.compile(rf"'*\s*[=+\-@]|'*[\t\r]|'*(?:{ERROR_VALUE.pattern})\Z")
_CONTROLS = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f]")


def write_atomically(path: StrPath, content: str | bytes) -> None:
    """Replace the file with this content, or leave it as it was. Text is written as UTF-8."""
    data = content.encode(errors="replace") if isinstance(content, str) else content
    try:
        if os.path.exists(path) and not os.path.isfile(path):
            Path(path).write_bytes(data)  # a pipe or a device must not be replaced by a file
            return
        target = Path(os.path.realpath(path))  # a link stays a link
        draft = target.with_name(f".cpsched-{secrets.token_hex(6)}.tmp")
        try:
            with draft.open("xb") as file:
                file.write(data)
                file.flush()
                os.fsync(file.fileno())
            if target.exists():
                shutil.copymode(target, draft)
            draft.replace(target)
        finally:
            draft.unlink(missing_ok=True)
    except OSError as error:
        remedy = "close it if it is open, or choose another place"
        message = f"cannot be written ({error.strerror})"
        raise InputError(Problem(message, remedy, file=str(path))) from None


def check_writable(outputs: Iterable[StrPath], inputs: Iterable[StrPath] = ()) -> None:
    """Refuse, before any work is done, outputs that cannot be written or that are inputs."""
    if problems := list(unwritable(outputs, inputs)):
        raise InputError(problems)


def unwritable(outputs: Iterable[StrPath], inputs: Iterable[StrPath]) -> Iterator[Problem]:
    sources = [source for source in inputs if os.path.exists(source)]
    for output in outputs:
        try:
            fault = _why_not(Path(output), sources)
        except OSError as error:
            fault = f"cannot be written ({error.strerror})", "choose another place"
        if fault:
            yield Problem(*fault, file=str(output))


def _why_not(output: Path, sources: list[StrPath]) -> tuple[str, str] | None:
    folder = Path(os.path.realpath(output)).parent
    if output.is_dir():
        return "is a folder", "name a file in it"
    if output.exists():
        if any(output.samefile(source) for source in sources):
            return "is an input, and would be replaced", "choose another name for the output"
        if not os.access(output, os.W_OK):
            return "is read-only", "choose another name for the output"
        if not output.is_file():
            return None
    if not folder.is_dir():
        return f"the folder {output.parent} does not exist", "create it, or choose another"
    if not os.access(folder, os.W_OK | os.X_OK):
        return f"the folder {output.parent} cannot be written to", "choose another"
    return None


def csv_text(header: Iterable[str], rows: Iterable[Iterable[object]]) -> str:
    """A CSV table. Text that would be taken for a formula or an error gets an apostrophe first."""
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(map(_cell, header))
    writer.writerows(map(_cell, row) for row in rows)
    return text.getvalue()


def _cell(value: object) -> object:
    if isinstance(value, Decimal):
        return f"{value:f}"
    if not isinstance(value, str):
        return value
    text = printable(value)
    return f"'{text}" if _FORMULA.match(text) else text


def printable(text: str) -> str:
    """The text with a space for each control character but tabs and line ends."""
    return _CONTROLS.sub(" ", text)


def unguarded(cell: str) -> str:
    """The text that `csv_text` was given for this cell."""
    return cell[1:] if cell.startswith("'") and _FORMULA.match(cell) else cell
