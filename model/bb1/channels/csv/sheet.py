"""A CSV file as a stack of realizations."""

import re
from dataclasses import dataclass
from itertools import pairwise
from pathlib import Path

import numpy as np

from bb1.channels.csv.cells import is_complex
from bb1.channels.csv.layout import ANTENNA_NAMES, USER_NAMES, Table, column_pairs, find_table, words
from bb1.channels.csv.long_form import check_not_a_listing, find_listing, read_listing
from bb1.channels.csv.numbers import to_numbers
from bb1.channels.csv.remarks import without_remarks
from bb1.channels.csv.rows import split_rows
from bb1.channels.csv.settings import CsvSettings
from bb1.support.errors import InputError
from bb1.support.limits import MAX_CSV_BYTES
from bb1.support.text import read_text


@dataclass(frozen=True)
class Sheet:
    values: np.ndarray  # (realizations, rows, columns)
    notes: list[str]  # what was left out or joined
    warnings: list[str]
    axes: str | None = None  # their letters, if the file itself says which is which


def read_csv(path: Path, settings: CsvSettings, axes: str | None) -> Sheet:
    # str.split takes these line ends for spaces, which would join two rows.
    text = re.sub("[\v\f\x85\u2028\u2029]", "\n", read_text(path, MAX_CSV_BYTES))
    rows, delimiter = split_rows(text, settings.header or 0, settings.decimal)
    rows, notes = without_remarks(rows, settings)
    listing = find_listing(rows, settings)
    if listing is None or not listing.certain:
        try:
            table = find_table(rows, delimiter, settings)
            return _read_matrix(table, delimiter, settings, axes is not None, text.endswith("\n"), notes)
        except InputError:
            if listing is None:
                raise
    warnings: list[str] = []
    return Sheet(read_listing(listing, delimiter, settings, axes, notes, warnings), notes, warnings, "nub")


def _read_matrix(
    table: Table, delimiter: str, settings: CsvSettings, axes_given: bool, ended: bool, notes: list[str]
) -> Sheet:
    values = to_numbers(table, delimiter, settings.decimal)
    if not ended:
        _check_last_cell(table)
    if not axes_given:
        _check_orientation(table)
    if settings.index is None:
        check_not_a_listing(table, values)
    if table.titles:
        notes.append(f"took everything above row {table.rows[0].line} as titles")
    if table.start:
        notes.append(f"took everything left of column {table.start + 1} as labels")
    if pairs := column_pairs(table.names[table.start :]):
        values = _join_parts(values, pairs)
        _check_order([table.names[table.start + real] for real, _ in pairs], table.warnings)
        notes.append("joined the real and imaginary columns")
    elif settings.columns is None:
        _check_order(table.names[table.start :], table.warnings)
        if values.shape[1] == 2 < len(values) and not (table.names or values.imag.any() or axes_given):
            table.warnings.append(
                "its two columns were read as real-valued antennas: pass --axes ub if so, "
                "or --axes bc if they are the real and imaginary parts of one user's antennas"
            )
    if settings.rows is None:
        _check_one_realization(table)
    else:
        _check_blocks(table, settings.rows)
    return Sheet(_stack(values, settings), notes, table.warnings)


def _check_last_cell(table: Table) -> None:
    """A file that was cut short inside 1.5+2i still ends in a number."""
    *others, last = (cell for row in table.rows[-8:] for cell in row.cells[table.start :])
    if len(others) > 2 and not is_complex(last) and all(map(is_complex, others)):
        raise InputError(
            f"row {table.rows[-1].line} ends in {last[:40]!r} with no imaginary part and no line end, "
            "as a file that was cut short does. If it is whole, add a line end"
        )


def _check_orientation(table: Table) -> None:
    columns = {word for name in table.names[table.start :] for word in words(name)}
    labels = table.names[: table.start] + table.rows[0].cells[: table.start]
    rows = {word for name in labels for word in words(name)}
    if (columns & USER_NAMES and not columns & ANTENNA_NAMES) or (
        rows & ANTENNA_NAMES and not rows & USER_NAMES
    ):
        raise InputError(
            "its labels suggest one row per antenna and one column per user: "
            "pass --axes bu if so, or --axes ub for one row per user"
        )


def _check_order(names: list[str], warnings: list[str]) -> None:
    """Sorting a header as text puts ant10 before ant2."""
    numbers = [[int(n) for n in re.findall(r"[0-9]{1,9}", name)] for name in names]
    if all(len(found) == 1 for found in numbers) and numbers != sorted(numbers):
        warnings.append("the header's numbers are out of order, and the columns were read as they stand")


def _join_parts(values: np.ndarray, pairs: list[tuple[int, int]]) -> np.ndarray:
    if values.imag.any():
        raise InputError("its header names real and imaginary columns, but its cells are complex")
    joined = values[:, [real for real, _ in pairs]]
    joined.imag = values.real[:, [imaginary for _, imaginary in pairs]]
    return joined


def _check_one_realization(table: Table) -> None:
    count = len(table.rows)
    whole = f"or --csv rows={count} if it is one channel"
    for at in range(table.start):
        labels = [row.cells[at] for row in table.rows]
        if any(labels) and len(set(labels)) < count:
            raise InputError(
                f"the labels in column {at + 1} repeat, as if it held several realizations: "
                f"pass --csv rows=COUNT with the rows of each, {whole}"
            )
    gaps = [k for k, (above, row) in enumerate(pairwise(table.rows), 1) if row.line > above.line + 1]
    sizes = {end - start for start, end in pairwise([0, *gaps, count])}
    if not gaps or sizes == {1}:  # CR CR LF, a common slip on Windows, leaves a gap after every row
        return
    if len(sizes) == 1:
        raise InputError(
            f"empty or comment rows divide it into {len(gaps) + 1} blocks of {gaps[0]} rows: "
            f"pass --csv rows={gaps[0]} if each is a realization, {whole}"
        )
    table.warnings.append(
        f"row {table.rows[gaps[0]].line - 1} holds no numbers, and the rows around it were read as one "
        "channel. Pass --csv rows=COUNT for several realizations"
    )


def _check_blocks(table: Table, size: int) -> None:
    """Rows that are sorted by user would be cut into blocks that are not realizations."""
    for at in range(table.start if 1 < size < len(table.rows) else 0):
        first, second = (row.cells[at] for row in table.rows[:2])
        name = table.names[at] if table.names and not re.search(r"[^\W\d]", first) else first
        if first == second and USER_NAMES & set(words(name)):
            raise InputError(
                f"column {at + 1} repeats a user within a realization: sort the rows by realization"
            )


def _stack(values: np.ndarray, settings: CsvSettings) -> np.ndarray:
    rows, columns = settings.rows or values.shape[0], settings.columns or values.shape[1]
    for key, size, total in zip(("rows", "columns"), (rows, columns), values.shape, strict=True):
        if total % size:
            raise InputError(f"its {total} {key} of numbers are not a multiple of --csv {key}={size}")
    blocks = values.reshape(-1, rows, values.shape[1] // columns, columns)
    return blocks.swapaxes(1, 2).reshape(-1, rows, columns)
