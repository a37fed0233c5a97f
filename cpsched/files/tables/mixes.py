"""A table of mixes, with a column for each material or a row for each mix and material."""

from decimal import Decimal
from typing import Any

from cpsched.files.tables.columns import Fields, FilteredSource
from cpsched.files.tables.headers import ORDER_NAMES, Match, Vocabulary, squeezed
from cpsched.files.tables.matching import MatchedColumns
from cpsched.files.tables.records import Record, RecordTable
from cpsched.files.tables.source import Source
from cpsched.files.tables.where import matching_rows
from cpsched.files.writing import StrPath
from cpsched.model.learned import loose_name
from cpsched.model.parsing import limits
from cpsched.model.parsing.conventions import Conventions
from cpsched.model.parsing.faults import Fault
from cpsched.model.parsing.notes import note
from cpsched.model.parsing.spelling import parse_cost, parse_name

MIX_NAMES = {
    "mix": ORDER_NAMES["mix"] + ", code",
    "material": "ingredient, constituent, component, item, materiau, materia prima",
    "amount": "quantity, qty, weight, dosage, dose, per unit, cantidad, quantite",
}
"""Each field that a table of mixes may have, and the other headers known for it."""


class MixSource(FilteredSource):
    """`mixes: {file, sheet, columns, where}`."""

    FIELDS = Fields("mixes", MIX_NAMES, {"mix": "text", "material": "text", "amount": "number"})


class _MixVocabulary(Vocabulary):
    def match(self, header: str) -> Match | None:
        """An amount is in whatever unit its header gives."""
        found = super().match(header)
        return found and Match(found.field, found.rank)

    def resembles(self, header: str) -> None:
        """Any other header may be a material."""


def read_mixes(
    path: StrPath, source: MixSource, conventions: Conventions
) -> dict[str, dict[str, Decimal]]:
    """Raises InputError, with every problem found."""
    return _MixTable(path, source, conventions).read()


class _MixTable(RecordTable):
    def __init__(self, path: StrPath, source: MixSource, conventions: Conventions) -> None:
        columns = MatchedColumns(path, source, _MixVocabulary(MIX_NAMES))
        where = columns.filters(source.where)
        self._is_long = "material" in columns.sources
        if not columns.problems:
            columns.require(["mix", *["amount"] * self._is_long])
        super().__init__(columns, conventions, "mix", None, limits.ORDERS)
        self._materials = {} if self._is_long else self._take_materials()
        self.note_unread()
        self._rows = matching_rows(self, where)
        self._spelt: dict[str, str] = {}
        self._mixes: dict[str, tuple[str, dict[str, Decimal]]] = {}

    def _take_materials(self) -> dict[str, str]:
        """Each other column that is mostly numbers is a material, named by its header."""
        self.sources.pop("amount", None)
        materials = {}
        for index in self.columns.unused():
            source = Source(self.table, index, "number")
            if 2 * sum(cell[0] in "0123456789.,-=#" for cell in source.distinct) >= max(
                1, len(source.distinct)
            ):
                field = squeezed(self.table.column_name(index))
                self.sources[field], materials[field] = source, source.header
        if not materials:
            remedy = "give each material a column of numbers, or have columns Material and Amount"
            self.columns.refuse("has no materials", remedy)
        elif len({*materials.values()}) < len(materials):
            self.columns.refuse("has two columns for one material", "give each its own header")
        else:
            note(f"{self.table.file}: the materials are {', '.join(materials.values())}")
        return materials

    def read(self) -> dict[str, dict[str, Decimal]]:
        self.add_all(self._rows, self._add, self._mixes, "mixes")
        return dict(self._mixes.values())

    def _add(self, record: Record) -> None:
        fields, field = record.fields, "mix"
        try:
            for field in ("mix", "material", "amount") if self._is_long else ("mix",):
                if field not in fields:
                    raise Fault("is empty", "fill it in")
            field, name = "mix", parse_name(fields["mix"])
            if not (amounts := self._amounts(fields)):
                raise Fault("has no materials", "give what a unit of the mix takes")
            recipe = self._mixes.setdefault(loose_name(name), (name, {}))[1]
            for field, material, given in amounts:  # noqa: B007 - for the fault
                if recipe.setdefault(material, amount := parse_cost(given)) != amount:
                    message = f"is {amount}, but an earlier row has {recipe[material]} for this mix"
                    raise Fault(message, "keep one of the two")
        except Fault as fault:
            self.faults[record.row][field] = fault

    def _amounts(self, fields: dict[str, Any]) -> list[tuple[str, str, Any]]:
        """Each of a row's amounts, with its field and its material."""
        if self._is_long:
            name = parse_name(fields["material"])
            return [("amount", self._spelt.setdefault(loose_name(name), name), fields["amount"])]
        return [(x, name, fields[x]) for x, name in self._materials.items() if x in fields]
