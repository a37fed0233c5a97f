"""Reading a table of orders under a small scenario, as the tests of the table readers do."""

from pathlib import Path

import openpyxl
import pytest

from cpsched import InputError, load

SAMPLES = Path(__file__).parents[1] / "files" / "samples"
PLANTS = "plants: [{id: North, capacity: 1, vehicles: 2}, {id: S, capacity: 1, vehicles: 2}]\n"
DEFAULTS = "defaults: {manufacture: 10, outbound: 30, unload: 15, load_size: 8, max_late: 30}\n"


class Reader:
    """`settings` is added to the scenario, and may give its own plants or defaults."""

    def __init__(self, folder):
        self.folder, self.notes = folder, []

    def scenario(self, table, settings="", **options):
        scenario, path = self.folder / "plants.yaml", self.folder / "orders.csv"
        keys = {line.partition(":")[0] for line in settings.splitlines()}
        plants = PLANTS * keys.isdisjoint(("plant", "plants"))
        scenario.write_text(plants + DEFAULTS * ("defaults" not in keys) + settings, "utf-8")
        if isinstance(table, Path):
            path = table
        elif isinstance(table, openpyxl.Workbook):
            table.save(path := self.folder / "orders.xlsx")
        else:
            path.write_bytes(table.encode() if isinstance(table, str) else table)
        return load(scenario, orders=path, on_note=self.notes.append, **options)

    def __call__(self, *arguments, **options):
        return self.scenario(*arguments, **options).orders

    def errors(self, *arguments, **options):
        with pytest.raises(InputError) as caught:
            self(*arguments, **options)
        return [str(problem).split("orders.")[-1] for problem in caught.value.problems]

    def noted(self, words):
        return any(words in note for note in self.notes)


def workbook(**sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    return book
