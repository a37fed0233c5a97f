"""Telling which formulas have no true result stored.

A program that writes a workbook does not calculate it. For each formula it stores no result, an
empty text or 0, and that placeholder survives being saved again by some spreadsheets. The results
here are never used as values: a formula is evaluated only to show that its stored 0 is false.
"""

import ast
import operator
import re
from collections.abc import Callable, Iterator, Mapping
from decimal import ROUND_HALF_UP, ROUND_UP, Decimal
from functools import lru_cache, partial
from typing import NamedTuple

from cpsched.files.tables.grids import Formatted, Uncalculated

Cells = Callable[[int, int], str]
"""Gives the cell at a row and a column."""

_REFERENCE = re.compile(r"([A-Z]{1,3})([0-9]{1,7})")
_ARITHMETIC = re.compile(r"[A-Z0-9.+\-*/(), ]{1,200}")
_RANGE = re.compile(r"([A-Z]{1,3})([0-9]{1,7}):([A-Z]{1,3})([0-9]{1,7})")
_CELLS_IN_RANGE = 50
_OPERATORS: dict[type, Callable[[float, float], float]] = {
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: operator.mul,
    ast.Div: operator.truediv,
}


def _rounded(way: str, given: list[float]) -> float:
    number, places = (*given, 0)[:2]
    return float(Decimal(f"{number:.15g}").quantize(Decimal(1).scaleb(-int(places)), way))


_FUNCTIONS: dict[str, Callable[[list[float]], float]] = {
    "SUM": sum,
    "MAX": max,
    "MIN": min,
    "ROUND": partial(_rounded, ROUND_HALF_UP),
    "ROUNDUP": partial(_rounded, ROUND_UP),
}
_ROUNDING_ERROR = 1e-6


class Formula(NamedTuple):
    text: str
    """Without its `=`."""
    has_result: bool = True
    is_copy: bool = False
    """Whether `text` is that of another cell, whose shared or array formula this cell has."""


@lru_cache(maxsize=1024)
def column_index(letters: str) -> int:
    """0 for A, and 26 for AA."""
    number = 0
    for letter in letters.upper()[:3]:
        number = number * 26 + ord(letter) - ord("A") + 1
    return number - 1


def without_true_result(
    formulas: Mapping[tuple[int, int], Formula], cells: Cells, is_marked_for_recalculation: bool
) -> Iterator[tuple[tuple[int, int], str]]:
    """Where each such formula of a sheet is, and the cell to put there."""
    blank = {at: f for at, f in formulas.items() if _is_placeholder(cells(*at))}
    has_true_results = len(blank) < len(formulas)
    # One false result shows that the sheet was not calculated, so no other 0 can be trusted.
    is_uncalculated = is_marked_for_recalculation or any(
        _is_false(formula, cells(*at), cells) for at, formula in blank.items()
    )
    for at, formula in blank.items():
        cell = cells(*at)
        # With no true result beside it, only what can be worked out here is known to be right.
        is_shown_true = _result(formula, cells) is not None if cell else '""' in formula.text
        if is_uncalculated or not formula.has_result or not (has_true_results or is_shown_true):
            yield at, Uncalculated(f"={formula.text}")


def _is_placeholder(cell: str) -> bool:
    return cell in ("", "0") or (isinstance(cell, Formatted) and cell.number == 0)


def _is_false(formula: Formula, stored: str, cells: Cells) -> bool:
    """Whether the formula is plain arithmetic whose result is not the stored 0 or empty text."""
    text = _arithmetic(formula)
    if not stored and _REFERENCE.fullmatch(text):  # it may copy an empty text
        return bool(_referred_to(text, cells))
    result = _result(formula, cells)
    return result is not None and (not stored or abs(result) > _ROUNDING_ERROR)


def _arithmetic(formula: Formula) -> str:
    """The formula as Python would parse it, or nothing unless it is plain arithmetic."""
    text = _RANGE.sub(_cells_in, formula.text[:300].replace("$", "").replace(";", ",").strip())
    is_plain = formula.has_result and not formula.is_copy and _ARITHMETIC.fullmatch(text)
    return text if is_plain else ""


def _result(formula: Formula, cells: Cells) -> float | None:
    try:
        return _evaluate(ast.parse(_arithmetic(formula), mode="eval").body, cells)
    except (ArithmeticError, SyntaxError, ValueError):
        return None


def _cells_in(block: re.Match[str]) -> str:
    """`B2,B3` for `B2:B3`. A block that is large, or is past column Z, is left as it is."""
    left, top, right, bottom = block.groups()
    rows = range(int(top), int(bottom) + 1)
    if left[1:] or right[1:] or len(rows) * (ord(right) - ord(left) + 1) > _CELLS_IN_RANGE:
        return block[0]
    return ",".join(f"{chr(c)}{row}" for c in range(ord(left), ord(right) + 1) for row in rows)


def _referred_to(reference: str, cells: Cells) -> str:
    if found := _REFERENCE.fullmatch(reference):
        return cells(int(found[2]), column_index(found[1]))
    raise ValueError(reference)


def _evaluate(node: ast.expr, cells: Cells) -> float:
    """Raises ValueError for anything but arithmetic on numbers and number cells."""
    if isinstance(node, ast.Constant) and isinstance(node.value, int | float):
        return float(node.value)
    if isinstance(node, ast.BinOp) and type(node.op) in _OPERATORS:
        return _OPERATORS[type(node.op)](_evaluate(node.left, cells), _evaluate(node.right, cells))
    if isinstance(node, ast.UnaryOp) and isinstance(node.op, ast.USub):
        return -_evaluate(node.operand, cells)
    if isinstance(node, ast.Call) and node.args and getattr(node.func, "id", "") in _FUNCTIONS:
        function = _FUNCTIONS[ast.unparse(node.func)]
        return function([_evaluate(argument, cells) for argument in node.args])
    if isinstance(node, ast.Name):
        cell = _referred_to(node.id, cells)
        if isinstance(cell, Formatted) and cell.number is not None:
            return cell.number
    raise ValueError(node)
