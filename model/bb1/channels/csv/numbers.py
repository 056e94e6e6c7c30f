"""Turn a CSV table's cells into numbers, or name the first cell that is not one."""

import math
import re
from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from bb1.channels.csv.cells import could_be_thousands, is_complex, is_not_finite, parts, to_float
from bb1.channels.csv.layout import Table
from bb1.channels.csv.rows import SPACES, Row
from bb1.support.errors import InputError

_DECIMAL = "--csv decimal=comma or --csv decimal=point"


def to_numbers(table: Table, delimiter: str, decimal: str | None) -> np.ndarray:
    """The table as a complex matrix."""
    for row in table.rows:  # first, so that no memory is taken for cells that are not there
        _check_width(table, row)
    if delimiter == SPACES:
        _check_split_numbers(table)
    if delimiter == "," and decimal is None:
        _check_two_columns(table)
    mark = decimal or _find_decimal_mark(table, delimiter)
    values = np.empty((len(table.rows), table.width - table.start), np.complex128)
    for out, row in zip(values, table.rows, strict=True):
        out[:] = [_value(table, row, at, mark, decimal is not None) for at in range(table.start, table.width)]
    return values


def _place(row: Row, at: int) -> str:
    return f"row {row.line}, column {at + 1}"


def _header_hint(table: Table, row: Row) -> str:
    could_be = row is table.rows[0] and not table.names and not any(map(is_not_finite, row.cells))
    return f". If the row is a title or header, pass --csv header={row.line}" if could_be else ""


def _check_width(table: Table, row: Row) -> None:
    if len(row.cells) == table.width:
        return
    model = next((other for other in table.rows if len(other.cells) == table.width), None)
    other = f"row {model.line}" if model else "the header"
    raise InputError(
        f"row {row.line} ends at column {len(row.cells)} with {row.cells[-1][:40]!r}, "
        f"but {other} has {table.width} columns{_header_hint(table, row)}"
    )


def _value(table: Table, row: Row, at: int, mark: str, grouped: bool) -> complex:
    cell = row.cells[at]
    if (texts := parts(cell)) is None:
        cause = "is not finite" if is_not_finite(cell) else "is not a number such as 0.5 or 1e-3-2i"
        what = f"{cell[:60]!r} {cause}" if cell else "the cell is empty"
        raise InputError(f"{_place(row, at)}: {what}{_header_hint(table, row)}")
    try:
        real, imaginary = to_float(texts[0], mark, grouped), to_float(texts[1], mark, grouped)
    except ValueError:
        raise InputError(
            f"{_place(row, at)}: {cell[:60]!r} is not a number when the decimal mark is {mark!r}"
            + ("" if grouped else f". If the other mark separates thousands, pass {_DECIMAL}")
        ) from None
    if math.isinf(real) or math.isinf(imaginary):
        raise InputError(f"{_place(row, at)}: {cell[:60]!r} is too large for a double")
    return complex(real, imaginary)


def _cells(table: Table) -> Iterator[tuple[Row, int, str]]:
    return ((row, at, row.cells[at]) for row in table.rows for at in range(table.start, table.width))


def _find_decimal_mark(table: Table, delimiter: str) -> str:
    """The mark of the first number that cannot be a count of thousands, as 1,234 can."""
    usual = "," if delimiter == ";" else "."
    ambiguity = None
    for row, at, cell in _cells(table):
        for text in parts(cell) or ():
            mark = max(".,", key=text.rfind)
            if mark in text and not could_be_thousands(text, mark):
                return mark
            if mark in text and mark != usual:
                ambiguity = ambiguity or f"{_place(row, at)}: the {mark!r} in {cell[:60]!r}"
    if ambiguity:
        raise InputError(f"{ambiguity} could mark decimals or thousands: pass {_DECIMAL}")
    return usual


def _check_two_columns(table: Table) -> None:
    """One column with decimal commas has no delimiter to give it away."""
    if table.width != 2 or table.start or len(table.names) == 2:
        return
    lines = [",".join(row.cells) for row in table.rows]
    if all(re.fullmatch(r"[+-]?\d+,\d+(?:[eE][+-]?\d+)?", line) for line in lines):
        ambiguity = (
            f"row {table.rows[0].line}, {lines[0][:60]!r}, could be two numbers or one with a decimal comma"
        )
        if any(re.search(r"^-0,|,\d\d", line) for line in lines):
            raise InputError(f"{ambiguity}: pass --csv decimal=point for two, or --csv decimal=comma for one")
        table.warnings.append(f"{ambiguity}, and was read as two. Pass --csv decimal=comma for one")


def _check_split_numbers(table: Table) -> None:
    for row in table.rows:
        for at, (left, right) in enumerate(pairwise(row.cells[table.start :]), table.start):
            if right[:1] in ("+", "-") and right[-1] in "ijIJ" and _is_split(left, right):
                raise InputError(
                    f"{_place(row, at)}: '{left[:30]} {right[:30]}' could be one number or two: "
                    "put commas between the numbers"
                )


def _is_split(left: str, right: str) -> bool:
    alone = not re.search(r"[^eE][+-]", right)
    return alone and is_complex(right) and parts(left) is not None and not is_complex(left)
