"""Works out plain arithmetic in a workbook that was saved without the results of its formulas."""

import ast
import math
import operator
import re
from collections.abc import Callable
from typing import Any

from openpyxl.utils.cell import coordinate_to_tuple

from registry.exchange.worksheets.cells import Cell, ErrorCell

_OPERATIONS: dict[type, Callable[..., Any]] = {
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: operator.mul,
    ast.Div: operator.truediv,
    ast.Pow: math.pow,
    ast.USub: operator.neg,
    ast.UAdd: operator.pos,
}
_PLAIN = re.compile(r'=(?:[\w$.+\-*/^() ]{1,200}|"[^"\\]*")')
# A spreadsheet reads -2^2 and 2^3^2 otherwise than Python does.
_PRECEDENCE_DIFFERS = re.compile(r"[=(*/+\-] *-[^^]*\^|\^.*\^")
_MAX_DEPTH = 20

Lookup = Callable[[int, int, int], Cell]


def evaluate(formula: str, lookup: Lookup, depth: int = 0) -> Cell:
    """`lookup` gives the cell at a row and column, and is passed the depth reached."""
    if depth > _MAX_DEPTH or not _PLAIN.fullmatch(formula) or _PRECEDENCE_DIFFERS.search(formula):
        return ErrorCell(formula)
    if formula.startswith('="'):
        return formula[2:-1]

    def value(node: ast.expr) -> Any:
        match node:
            case ast.Constant(int() | float() as number):
                return float(number)
            case ast.Name(name) if re.fullmatch(r"[A-Z]{1,3}[1-9]\d*", name):
                return lookup(*coordinate_to_tuple(name), depth + 1)
            case ast.UnaryOp(operation, operand):
                return _OPERATIONS[type(operation)](_number(value(operand)))
            case ast.BinOp(left, operation, right):
                return _OPERATIONS[type(operation)](_number(value(left)), _number(value(right)))
        raise ValueError

    try:
        text = formula[1:].replace("$", "").replace("^", "**").strip()
        result: Cell = value(ast.parse(text, mode="eval").body)
    except (SyntaxError, ValueError, KeyError, ArithmeticError, RecursionError):
        return ErrorCell(formula)
    return ErrorCell(formula) if isinstance(result, float) and not math.isfinite(result) else result


def _number(cell: Cell) -> float:
    if not isinstance(cell, float):
        raise ValueError
    return cell
