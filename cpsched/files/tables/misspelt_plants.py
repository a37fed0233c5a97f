"""Refusing an order book in which a slip in a header would change which plants serve an order."""

import re

from cpsched.files.tables.headers import BY_PLANT, ORDER_NAMES, split_unit, squeezed
from cpsched.files.tables.matching import MatchedColumns
from cpsched.files.tables.order_columns import Setting
from cpsched.model.parsing.faults import nearest, quoted

_FIELD_OF = {
    squeezed(name): field for field in BY_PLANT for name in (field, *ORDER_NAMES[field].split(", "))
}


def refuse_misspelt_plants(columns: MatchedColumns, setting: Setting) -> None:
    """Add a problem for each unused column such as `outbound Nroth`, where North has none."""
    may_limit = setting.has_travel and "plants" not in columns.sources | columns.mapped
    for index in columns.unused():
        header, where = columns.table.headers[index], columns.table.column_name(index)
        if meant := _meant(header, columns, setting.plants):
            field, plant = meant
            remedy = (
                f"correct the header, or under `orders` in the scenario add columns: "
                f"{{{field}: {{{quoted(plant)}: {quoted(header)}}}}} to read it, "
                "or the same with none for the header to set it aside"
            )
            columns.refuse(f"is not used, but looks like {field} for {plant}", remedy, where)
        elif may_limit and _is_like_plants(squeezed(header[:200])):
            remedy = columns.map_or_set_aside("plants", header)
            columns.refuse("is not used, but looks like plants", remedy, where)


def _is_like_plants(name: str) -> bool:
    """`Plant` is no slip: it is where the other system meant to batch the order."""
    return not name.startswith("plant") and bool(nearest(name, ("plants", "allowedplants"), 0.8))


def _meant(header: str, columns: MatchedColumns, plants: list[str]) -> tuple[str, str] | None:
    """The field and the plant that the header is nearly for, if they have no column."""
    settled = columns.sources.keys() | columns.mapped.keys()
    name = split_unit(header)[0]
    for gap in re.finditer(r"[\W_]+", name):
        head, tail = squeezed(name[: gap.start()]), squeezed(name[gap.end() :])
        field = _FIELD_OF.get(nearest(head, tuple(_FIELD_OF), 0.8) or "")
        if field is None or field in settled:
            continue
        lacking = {squeezed(x): x for x in plants if f"{field}.{x}" not in settled}
        if close := nearest(tail.removeprefix("from"), tuple(lacking)):
            return field, lacking[close]
    return None
