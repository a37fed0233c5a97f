"""Readers for columns of coordinates."""

import re
from decimal import Decimal
from typing import Any

from cpsched.files.tables.headers import squeezed
from cpsched.files.tables.reader import Reader
from cpsched.model.parsing.degrees import Axis, parse_degrees, parse_point, read_degrees
from cpsched.model.parsing.notes import note

_LONGITUDE_FIRST = re.compile(r"(lon|lng).*lat|^xy$")


class DegreesReader(Reader):
    """A comma or a point is always the decimal mark, since degrees have no thousands."""

    def parse(self, cell: str) -> Any:
        axis: Axis = "latitude" if self.source.kind == "latitude" else "longitude"
        degrees = read_degrees(str(cell), axis)
        if degrees == 0 and "0" in self.source.spec.missing:
            return None
        number = self.adjusted(Decimal(repr(degrees)))
        return None if number is None else parse_degrees(number, axis)

    def review(self, values: list[Any]) -> None:
        """A sheet that is saved as text keeps only the decimals that it shows."""
        degrees = {value for value in values if isinstance(value, float)}
        if len(degrees) > 2 and all(round(value, 1) == value for value in degrees):
            note(f"{self.source.name} has one decimal place at most, so sites may be 5 km off")


class PointReader(Reader):
    def parse(self, cell: str) -> Any:
        return parse_point(str(cell), bool(_LONGITUDE_FIRST.search(squeezed(self.source.header))))
