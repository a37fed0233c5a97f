"""A table of zones, with a column for each plant or a row for each zone and plant."""

import re
from typing import Any

from cpsched.files.tables.columns import Fields, FilteredSource
from cpsched.files.tables.headers import Match, Vocabulary, split_unit
from cpsched.files.tables.matching import MatchedColumns
from cpsched.files.tables.plant_names import plant_named
from cpsched.files.tables.records import Record, RecordTable
from cpsched.files.tables.where import matching_rows
from cpsched.files.writing import StrPath
from cpsched.model.parsing import limits
from cpsched.model.parsing.conventions import Conventions
from cpsched.model.parsing.faults import Fault, did_you_mean, quoted
from cpsched.model.parsing.notes import note
from cpsched.model.parsing.spelling import parse_duration, parse_name
from cpsched.model.places.settings import ZoneMinutes
from cpsched.model.places.zones import loosely

ZONE_NAMES = {
    "zone": "zone id, zone code, zone no, delivery zone, zona, area, postcode, zip, zip code",
    "plant": "plant id, plant code, planta, usine",
    "outbound": "minutes, min, mins, time, travel, travel time, drive time, minutos",
}
"""Each field that a table of zones may have, and the other headers known for it."""

_NOT_SERVED = re.compile(r"[-–—]+|x|no|none|null|n/?a|n\.a\.", re.IGNORECASE)
_BEFORE_A_PLANT = re.compile(r"(?:from )?(?:plant[ _]?)?", re.IGNORECASE)


class ZoneSource(FilteredSource):
    """`zones: {file, sheet, columns, where}`."""

    FIELDS = Fields("zones", ZONE_NAMES, {"zone": "text", "plant": "text"})


class _ZoneVocabulary(Vocabulary):
    def __init__(self, plants: list[str]) -> None:
        super().__init__(ZONE_NAMES, plants)
        self._plant_ids = plants

    def match(self, header: str) -> Match | None:
        """A plant's name alone heads its minutes. Its km rank lower than they do."""
        name, unit, is_bare = split_unit(header)
        if plant := self._plant(header[:200]):
            return Match(f"outbound.{plant}", 0)
        if plant := self._plant(name.strip()):
            return Match(f"outbound.{plant}", int(unit == "foreign"), unit, is_bare)
        return super().match(header)

    def _plant(self, text: str) -> str | None:
        bare = _BEFORE_A_PLANT.sub("", text, count=1)
        names = (plant_named(name, self._plant_ids) for name in (text, bare) if name)
        return next(filter(None, names), None)


def read_zones(
    path: StrPath, source: ZoneSource, conventions: Conventions, plants: list[str]
) -> dict[str, ZoneMinutes]:
    """Raises InputError, with every problem found."""
    return _ZoneTable(path, source, conventions, plants).read()


class _ZoneTable(RecordTable):
    def __init__(
        self, path: StrPath, source: ZoneSource, conventions: Conventions, plants: list[str]
    ) -> None:
        columns = MatchedColumns(path, source, _ZoneVocabulary(plants))
        where = columns.filters(source.where)
        self._timed = [field for field in columns.sources if field.startswith("outbound")]
        if not columns.problems:
            _require_columns(columns, self._timed, plants)
        super().__init__(columns, conventions, "zone", next(iter(self._timed), None), limits.ORDERS)
        self.note_unread()
        self._plants, self._rows = plants, matching_rows(self, where)
        self._names: dict[str, str] = {}
        """Each zone's first spelling, by its loose name."""
        self._zones: dict[str, dict[str | None, int]] = {}
        """Each zone's minutes by plant. Those under None hold for every plant."""

    def read(self) -> dict[str, ZoneMinutes]:
        for field in self._timed:
            cells = self.sources[field].cells
            for row in self._rows:
                if _NOT_SERVED.fullmatch(cells[row]):
                    text = "these cells were read as a plant that does not serve the zone"
                    note(f"{self.table.file}: {text}", quoted(cells[row]))
                    cells[row] = ""
        self.add_all(self._rows, self._add, self._zones, "zones")
        serving = {plant for minutes in self._zones.values() for plant in minutes}
        for plant in self._plants if None not in serving else ():
            if plant not in serving:
                note(f"{self.table.file}: these plants have no minutes, and serve no zone", plant)
        return {
            zone: minutes.get(None, {plant: x for plant, x in minutes.items() if plant})
            for zone, minutes in self._zones.items()
        }

    def _add(self, record: Record) -> None:
        field = "zone"
        try:
            if "zone" not in record.fields:
                raise Fault("is empty", "name the zone in every row")
            name = parse_name(record.fields["zone"])
            zone = self._zones.setdefault(self._names.setdefault(loosely(name), name), {})
            field = "plant"
            for field, plant, given in self._minutes(record.fields):  # noqa: B007 - for the fault
                if zone.setdefault(plant, minutes := parse_duration(given)) != minutes:
                    message = f"is {minutes}, but an earlier row has {zone[plant]} for this zone"
                    raise Fault(message, "keep one of the two")
        except Fault as fault:
            self.faults[record.row][field] = fault

    def _minutes(self, fields: dict[str, Any]) -> list[tuple[str, str | None, Any]]:
        """Each of a row's times, with its field and its plant."""
        if self._timed != ["outbound"]:
            return [(f"outbound.{x}", x, time) for x, time in fields.get("outbound", {}).items()]
        plant = None
        if "plant" in self.sources:
            if "plant" not in fields:
                raise Fault("is empty", "name the plant in every row")
            if not (plant := plant_named(fields["plant"], self._plants)):
                remedy = did_you_mean(fields["plant"], self._plants)
                message = f"{quoted(fields['plant'])} is not a plant of this scenario"
                raise Fault(message, f"{remedy} (`where` can leave out other plants' rows)")
        return [("outbound", plant, fields["outbound"])] if "outbound" in fields else []


def _require_columns(columns: MatchedColumns, timed: list[str], plants: list[str]) -> None:
    columns.require(["zone"])
    if not timed and not columns.problems:
        remedy = f"head one with a plant's id, such as {quoted([*plants, 'North'][0])}, or Minutes"
        columns.refuse("has no column of minutes", remedy)
    for field in timed:
        if (plant := field.partition(".")[2]) and plant not in plants:
            message = f"`columns` gives minutes for {quoted(plant)}, which is not a plant"
            columns.refuse(message, did_you_mean(plant, plants))
    if timed != ["outbound"]:  # beside a column for each plant, this may name the nearest one
        columns.sources.pop("plant", None)
