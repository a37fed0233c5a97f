"""A roster as the trucks that each plant's own `vehicles` would list."""

import re
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from cpsched.files.tables.columns import Fields, FilteredSource
from cpsched.files.tables.headers import Match, Vocabulary
from cpsched.files.tables.matching import MatchedColumns
from cpsched.files.tables.order_fields import tags_in
from cpsched.files.tables.plant_names import plant_named
from cpsched.files.tables.records import Record, RecordTable
from cpsched.files.tables.where import matching_rows
from cpsched.files.tables.windows import Window
from cpsched.files.writing import StrPath
from cpsched.model.parsing import limits
from cpsched.model.parsing.conventions import Conventions
from cpsched.model.parsing.faults import Fault, did_you_mean, quoted
from cpsched.model.parsing.notes import note

ROSTER_NAMES = {
    "plant": "home, home plant, plant id, plant code, base, depot, planta, usine",
    "id": "truck, truck id, truck no, truck number, truck code, vehicle, vehicle id, vehicle no, "
    "vehicle number, unit, unit no, unit number, mixer, camion, vehiculo",
    "count": "trucks, vehicles, number of trucks, how many, qty, quantity",
    "size": "capacity, truck size, truck capacity, drum size, load size, max load, volume, "
    "capacidad, capacite",
    "unload": "unload time, unloading time",
    "tags": "features, equipment",
    "roams": "roaming, can roam",
    "starts": "start, start time, shift start",
    "ends": "end, end time, shift end, finish",
    "shift": "turno",
    "longest_day": "max day, longest shift, max shift",
    "break.minutes": "break, break length, meal break, lunch",
    "break.earliest": "break from, earliest break",
    "break.latest": "break until, latest break",
    "break.within": "lunch within, meal within",
    "cost": "fixed cost, day cost, daily cost, cost per day",
    "time_cost": "hourly cost",
    "transfer_cost": "",
    "driver": "driver name, operator, chofer, conductor, operador, chauffeur",
    "notice": "call in notice",
    "pre_trip": "pretrip",
    "min_paid": "minimum paid, guarantee, guaranteed",
    "overtime.after": "ot after",
    "overtime.time_cost": "overtime cost, overtime rate, ot cost, ot rate",
}
"""Each field that a roster may have, and the other headers known for it."""

_HOURS_OF_WORK = ("longest_day", "min_paid", "overtime.after", "break.within")
_KINDS = {
    **dict.fromkeys(("plant", "id", "tags", "driver"), "text"),
    **dict.fromkeys(("count", "size", "cost"), "number"),
    **dict.fromkeys(("starts", "ends", "break.earliest", "break.latest"), "time"),
    **dict.fromkeys(("time_cost", "transfer_cost", "overtime.time_cost"), "cost a minute"),
    **dict.fromkeys(_HOURS_OF_WORK, "working day"),
    **{"roams": "flag", "shift": "window"},
}
_MAY_BE_NONE = ("size", "unload", "starts", "ends", "break.minutes", *_HOURS_OF_WORK)
_LONGEST_IN_HOURS = 24
_BARE_HOURLY = re.compile(r"[ _]?([$€£]? ?(?:/|per ?)(?:h|hr|hour))$", re.IGNORECASE)


class RosterSource(FilteredSource):
    """`vehicles: {file, sheet, columns, where}`."""

    FIELDS = Fields("vehicles", ROSTER_NAMES, _KINDS)


class _RosterVocabulary(Vocabulary):
    def match(self, header: str) -> Match | None:
        """A cost by the hour or by the minute is `time_cost`."""
        found = super().match(_BARE_HOURLY.sub(r" (\1)", header))
        if found and found.field in ("cost", "time_cost"):
            if found.unit == "money per hour" or "hourly" in header.lower():
                return replace(found, field="time_cost", unit="money per hour")
            if re.search(r"(/|per) ?min", header, re.IGNORECASE):
                return replace(found, field="time_cost")
        return found


class Roster(RecordTable):
    """`trucks` has each plant's records. Those whose plant is at fault are under None."""

    def __init__(
        self,
        path: StrPath,
        source: RosterSource,
        conventions: Conventions,
        plants: list[str],
        defaults: Mapping[str, Any],
    ) -> None:
        columns = MatchedColumns(path, source, _RosterVocabulary(ROSTER_NAMES), ["shift"])
        where = columns.filters(source.where)
        if not columns.problems:
            needed = ["plant"] * (len(plants) > 1) + ["id"] * ("count" not in columns.sources)
            columns.require(needed)
        name, *others = [f for f in ("id", "plant", "count") if f in columns.sources] or ["id"]
        super().__init__(columns, conventions, name, next(iter(others), None), limits.ORDERS)
        self._take_shift()
        self.note_unread()
        self.check_units()
        rows = matching_rows(self, where)
        if not rows and not self.table.problems:
            note(f"{self.table.file}: there are no trucks under the header")
        self.trucks: dict[str | None, list[Record]] = {plant: [] for plant in (*plants, None)}
        seen = set()
        for record in self.records(rows, self._values(rows)):
            self._spell_out(record, defaults)
            plant, truck = self._plant(record, plants), record.fields.get("id")
            if plant and isinstance(truck, str) and (plant, truck) in seen:
                message = f"{quoted(truck)} is the id of an earlier truck too"
                self.faults[record.row]["id"] = Fault(message, "give each truck one row")
            seen.add((plant, truck))
            self.trucks[None if self.faults.get(record.row) else plant].append(record)
        self.note_rewritten("id", rows)
        parts = [f for f in self.sources if "." in f and f.partition(".")[0] in defaults]
        self.note_defaults(rows, [*defaults, *parts, "size", "starts", "ends", "shift"])

    def _take_shift(self) -> None:
        """`Shift` is taken if it holds hours, such as 6:00-14:00, and not names such as `early`."""
        shift = self.columns.offered.get("shift")
        if shift and any(re.search(r"[0-9].*(-|–| to ).*[0-9]", cell) for cell in shift.distinct):
            self.columns.take("shift", shift)

    def _values(self, rows: list[int]) -> dict[str, list[Any]]:
        values = self.values(rows)
        for field in values.keys() & _MAY_BE_NONE:
            for at, cell in enumerate(self.sources[field].narrowed(rows).cells):
                if cell.lower() == "none" and values[field][at] is not None:
                    values[field][at] = "none"
        for field in values.keys() & _HOURS_OF_WORK:
            for at, day in enumerate(values[field]):
                if not isinstance(day, Fault | str | dict | None) and 0 < day <= _LONGEST_IN_HOURS:
                    message = f"is {float(day):g} minutes, which is no working day"
                    values[field][at] = Fault(message, "for hours, end its header with (h)")
        return values

    def _plant(self, record: Record, plants: list[str]) -> str | None:
        name = record.fields.pop("plant", plants[0] if len(plants) == 1 else None)
        if name in plants:
            return str(name)
        if name is None:
            self.faults[record.row]["plant"] = Fault("is empty", "give the truck's home plant")
        elif isinstance(name, str):
            if plant := plant_named(name, plants):
                return plant
            message = f"{quoted(name)} is not a plant of this scenario"
            remedy = f"{did_you_mean(name, plants)} (`where` can leave out other plants' trucks)"
            self.faults[record.row]["plant"] = Fault(message, remedy)
        return None

    def _spell_out(self, record: Record, defaults: Mapping[str, Any]) -> None:
        truck, faults = record.fields, self.faults[record.row]
        if "id" not in truck and "count" not in truck:
            field = "id" if "id" in self.sources else "count"
            faults[field] = Fault("is empty", "name the truck, or say how many are alike")
        if isinstance(truck.get("tags"), str):
            truck["tags"] = tags_in(truck["tags"])
        if isinstance(shift := truck.pop("shift", None), Window):
            start, end = shift
            truck.setdefault("starts", start)
            truck.setdefault("ends", end if start.date else end._replace(days=None))
        elif shift is not None:
            faults.setdefault("shift", Fault("gives only one time", "write it as 6:00-14:30"))
        if pause := truck.get("break"):
            usual = defaults["break"] if isinstance(defaults.get("break"), dict) else {}
            if pause.keys() & {"within", "earliest", "latest"}:
                other = ("earliest", "latest") if "within" in pause else ("within",)
                usual = {key: value for key, value in usual.items() if key not in other}
            truck["break"] = "none" if pause.get("minutes") in ("none", 0) else usual | pause
        if overtime := truck.get("overtime"):
            usual = defaults["overtime"] if isinstance(defaults.get("overtime"), dict) else {}
            truck["overtime"] = "none" if overtime.get("after") == "none" else usual | overtime


def vehicle_item(truck: Record) -> str | dict[str, Any]:
    """The record as an item of `vehicles`: a name, if that is all that it gives."""
    return truck.fields["id"] if truck.fields.keys() == {"id"} else truck.fields
