"""What a unit of each mix takes."""

from collections.abc import Mapping
from decimal import Decimal
from typing import Any

from cpsched.model.learned import loose_name
from cpsched.model.parsing.faults import Fault, collected, quoted, rejection
from cpsched.model.parsing.spelling import parse_cost, parse_mapping, parse_name

_EXAMPLE = "write it as {C30: {cement: 320, sand: 800}}"


def parse_mixes(given: Any) -> dict[str, dict[str, Decimal]]:
    """A mapping, or a list of them where there are more mixes than one may hold."""
    pages = given if isinstance(given, list) else [given]
    if not all(isinstance(page, Mapping) for page in pages):
        raise Fault(f"{quoted(given)} is not a mapping of mixes to materials", _EXAMPLE)
    mixes: dict[str, dict[str, Decimal]] = {}
    spelt: dict[str, str] = {}
    faults: list[Fault] = []
    for key, recipe in (entry for page in pages for entry in page.items()):
        with collected(faults, str(key)):
            name = parse_name(key)
            if loose_name(name) in spelt:
                raise Fault(f"is the same mix as {spelt[loose_name(name)]}", "keep one of the two")
            spelt[loose_name(name)] = name
            if not isinstance(recipe, Mapping) or not recipe:
                raise Fault("does not say what the mix takes", _EXAMPLE)
            mixes[name] = parse_mapping(recipe, parse_cost)
    if faults:
        raise rejection("mixes", faults)
    return mixes
