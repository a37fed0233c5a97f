"""A workbook's date, time and duration cells as text."""

import datetime as dt
from functools import partial

from cpsched.files.tables.grids import DAY_ZERO, Formatted, Numeral
from cpsched.files.tables.workbooks.format_codes import Section

DAY_ZERO_1904 = dt.datetime(1904, 1, 1)
_LONGEST_SPAN = 2_000
"""A number of days below this is a duration or a time of day, and no date."""
_LAST_DAY = 2_900_000
_SECONDS_IN = {"h": 3600, "m": 60, "s": 1}


def serial_cell(days: float, shows_time: bool, day_zero: dt.datetime) -> Formatted:
    """The cell for a number of days that is shown as a date, a time or a duration."""
    cell: Formatted
    if abs(days) > _LAST_DAY:  # past the year 9999; a sheet shows ####
        cell = Numeral(f"{days:.15g}")
    elif days < _LONGEST_SPAN:
        minutes, seconds = divmod(round(abs(days) * 86_400), 60)
        clock = f"{minutes // 60}:{minutes % 60:02}" + (f":{seconds:02}" if seconds else "")
        cell = Formatted(f"-{clock}" if days < 0 and (minutes or seconds) else clock)
    else:
        instant = day_zero + dt.timedelta(seconds=round(days * 86_400))
        is_date = instant.time() == dt.time() and not shows_time
        cell = Formatted(instant.date().isoformat() if is_date else instant.isoformat(" "))
    cell.number = days
    return cell


def days_until(instant: str, day_zero: dt.datetime) -> float:
    """The number that a spreadsheet keeps for an ISO 8601 date or time."""
    if ":" in instant[:4]:
        instant = f"{day_zero.date()}T{instant.removeprefix('T')}"
    when = dt.datetime.fromisoformat(instant).replace(tzinfo=None)
    # A time with no date is put on a day zero, and programs differ on which day that is.
    for zero in (DAY_ZERO, DAY_ZERO + dt.timedelta(1), DAY_ZERO_1904):
        if when.date() == zero.date():
            day_zero = zero
    return (when - day_zero) / dt.timedelta(1)


def time_cell(days: float, section: Section, day_zero: dt.datetime) -> Formatted:
    shows_time = any(kind == "clock" and "h" in text.lower() for kind, text in section.tokens)
    cell = serial_cell(days, shows_time, day_zero)
    if 0 <= days <= _LAST_DAY:
        cell.display = partial(_display, round(days * 86_400), section, day_zero)
    return cell


def _display(seconds: int, section: Section, day_zero: dt.datetime) -> str:
    instant = day_zero + dt.timedelta(seconds=seconds)
    codes = [text.lower() for kind, text in section.tokens if kind == "clock"]
    has_halves = "am/pm" in codes or "a/p" in codes
    parts = []
    for before, code, after in zip(["", *codes], codes, [*codes[1:], ""], strict=False):
        if code.startswith("["):
            parts.append(str(seconds // _SECONDS_IN[code[1]]).zfill(len(code) - 2))
        elif "/" in code:
            parts.append(code.upper().split("/")[instant.hour >= 12])
        elif code in ("m", "mm") and ("h" in before or "s" in after):
            parts.append(str(instant.minute).zfill(len(code)))
        else:
            parts.append(_part(instant, code, has_halves))
    shown = iter(parts)
    return "".join(
        next(shown) if kind == "clock" else text for kind, text in section.tokens
    ).strip()


def _part(instant: dt.datetime, code: str, has_halves: bool) -> str:
    if code[0] == "y":
        return str(instant.year)[0 if code[2:] else 2 :]
    if code[0] in "md" and code[2:]:
        name = instant.strftime("%B" if code[0] == "m" else "%A")
        return name if code[3:] else name[:3]
    hour = (instant.hour - 1) % 12 + 1 if has_halves else instant.hour
    number = {"m": instant.month, "d": instant.day, "h": hour, "s": instant.second}[code[0]]
    return str(number).zfill(min(len(code), 2))
