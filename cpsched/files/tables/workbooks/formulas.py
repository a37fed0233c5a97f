"""Telling which formulas have no true result stored.

A program that writes a workbook does not calculate it. For each formula it stores no result, an
empty text or 0, and that placeholder survives being saved again by some spreadsheets. The results
here are never used as values: a formula is evaluated only to show that its stored 0 is false.
"""

import ast
import operator
import re
from collections.abc import Callable, Iterator, Mapping
from functools import lru_cache
from typing import NamedTuple

from cpsched.files.tables.grids import Formatted, Uncalculated

Cells = Callable[[int, int], str]
"""Gives the cell at a row and a column."""

_REFERENCE = re.compile(r"([A-Z]{1,3})([0-9]{1,7})")
_ARITHMETIC = re.compile(r"[A-Z0-9.+\-*/() ]{1,200}")
_OPERATORS: dict[type, Callable[[float, float], float]] = {
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: operator.mul,
    ast.Div: operator.truediv,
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
        cannot_be_empty = not cell and not has_true_results and '""' not in formula.text
        if is_uncalculated or not formula.has_result or cannot_be_empty:
            yield at, Uncalculated(f"={formula.text}")
        elif isinstance(cell, Formatted) and not has_true_results:
            copy = type(cell)(cell)
            copy.number, copy.display = cell.number, cell.display
            copy.doubt = "has formulas that all store 0; if that is wrong, recalculate the workbook"
            yield at, copy


def _is_placeholder(cell: str) -> bool:
    return cell in ("", "0") or (isinstance(cell, Formatted) and cell.number == 0)


def _is_false(formula: Formula, stored: str, cells: Cells) -> bool:
    """Whether the formula is plain arithmetic whose result is not the stored 0 or empty text."""
    text = formula.text.replace("$", "").strip()
    if formula.is_copy or not formula.has_result or not _ARITHMETIC.fullmatch(text):
        return False
    if not stored and _REFERENCE.fullmatch(text):  # it may copy an empty text
        return bool(_referred_to(text, cells))
    try:
        result = _evaluate(ast.parse(text, mode="eval").body, cells)
    except (ArithmeticError, SyntaxError, ValueError):
        return False
    return not stored or abs(result) > _ROUNDING_ERROR


def _referred_to(reference: str, cells: Cells) -> str:
    if found := _REFERENCE.fullmatch(reference):
        return cells(int(found[2]), column_index(found[1]))
    raise ValueError(reference)


def _evaluate(node: ast.expr, cells: Cells) -> float:
    """Raises ValueError for anything but the four operations on numbers and number cells."""
    if isinstance(node, ast.Constant) and isinstance(node.value, int | float):
        return float(node.value)
    if isinstance(node, ast.BinOp) and type(node.op) in _OPERATORS:
        return _OPERATORS[type(node.op)](_evaluate(node.left, cells), _evaluate(node.right, cells))
    if isinstance(node, ast.UnaryOp) and isinstance(node.op, ast.USub):
        return -_evaluate(node.operand, cells)
    if isinstance(node, ast.Name):
        cell = _referred_to(node.id, cells)
        if isinstance(cell, Formatted) and cell.number is not None:
            return cell.number
    raise ValueError(node)
