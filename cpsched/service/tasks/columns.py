"""Which column of an order book was taken for which field, for the user to correct."""

from contextlib import suppress
from typing import Any

from cpsched.files.documents import Document
from cpsched.files.scenario_tables import Assembly
from cpsched.files.table_names import as_mapping, source_of
from cpsched.files.tables.order_columns import OrderSource, order_columns, take_optional
from cpsched.files.tables.statuses import ORDER_WORDS, Statuses
from cpsched.model.errors import InputError
from cpsched.model.parsing import limits
from cpsched.model.parsing.notes import noting

_SAMPLES, _LONGEST_SAMPLE, _MOST_STATUSES = 3, 40, 30


def with_reading(book: dict[str, Any], reading: dict[str, Any] | None) -> dict[str, Any]:
    """A scenario's `orders`, with what was chosen for one upload over them."""
    merged = book | (reading or {})
    for key in {"columns", "statuses"} & merged.keys() & book.keys():
        merged[key] = as_mapping(book[key]) | merged[key]
    return merged


def table_report(document: Document, path: str) -> dict[str, Any] | None:
    """Each column with its first cells, each field's column, and the statuses that are not built
    in. None if the file is no table, which reading it for its orders will say."""
    with suppress(InputError, ValueError), noting(None):
        source = source_of(OrderSource, as_mapping(document.data.get("orders")))
        setting = Assembly(document).setting()
        columns = order_columns(path, source, setting)
        table, sources = columns.table, columns.sources
        table.read_rows(sources["id"].index if "id" in sources else 0, None, limits.ORDERS)
        take_optional(columns, setting)
        usual, own = Statuses(ORDER_WORDS), Statuses(ORDER_WORDS, source.statuses)
        words = sources["status"].distinct if "status" in sources else []
        strange = [word for word in words if word and not usual.of(word)][:_MOST_STATUSES]
        return {
            "columns": [
                {"header": header, "cells": _samples(table.cells(index))}
                for index, header in enumerate(table.headers)
                if header
            ],
            "fields": {field: each.header for field, each in sources.items()},
            "missing": {
                field: spec.column
                for field, spec in source.columns.items()
                if spec and spec.column and field not in sources
            },
            "plants": setting.plants,
            "keep": list(source.keep),
            "statuses": {word: own.of(word) for word in strange},
        }
    return None


def _samples(cells: list[str]) -> list[str]:
    return [cell[:_LONGEST_SAMPLE] for cell in filter(None, cells)][:_SAMPLES]
