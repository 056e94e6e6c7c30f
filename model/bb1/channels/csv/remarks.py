"""Columns of remarks to the right of a CSV file's numbers."""

import re
from dataclasses import replace

from bb1.channels.csv.cells import is_word, parts
from bb1.channels.csv.layout import numbered_alike, words
from bb1.channels.csv.rows import Row
from bb1.channels.csv.settings import CsvSettings

_REMARK_NAMES = {"note", "notes", "remark", "remarks", "comment", "comments", "description"}


def without_remarks(rows: list[Row], settings: CsvSettings) -> tuple[list[Row], list[str]]:
    """The rows up to the last column of numbers, and a note on what was left out.

    A column is left out only if its heading says that it holds remarks, or if no row has a number there
    or further right.
    """
    content = [row for row in rows if not row.comment]
    first = next((k for k, row in enumerate(content) if _is_data(row, settings)), None)
    if first is None:
        return rows, []
    data, names = content[first:], content[first - 1].cells if first else []
    named = [bool(_REMARK_NAMES & set(words(name))) for name in names]
    limit = named.index(True) if any(named) and all(named[named.index(True) :]) else None
    if limit is not None and (
        all(len(row.cells) > limit and parts(row.cells[limit]) for row in data)
        or any(_numbers_end(row.cells) > len(names) for row in data)
    ):
        return rows, []  # a title, such as "Measurement notes"
    width = max(_numbers_end(row.cells[:limit]) for row in data)
    remarks = [cell for row in data for cell in row.cells[width:limit] if cell]
    if not width or (limit is None and not remarks):
        return rows, []
    if len(names) > width:
        # A column with an antenna's heading is damaged, however full of words it is.
        numeric = names[width:limit] and (
            numbered_alike(names[width - 1 : width + 1]) or _is_part(names[width])
        )
        if numeric or (remarks and 2 * sum(map(is_word, remarks)) <= len(remarks)):
            return rows, []
    elif not (len(data) > 1 and all(len(row.cells) > width for row in data) and all(map(_is_prose, remarks))):
        return rows, []
    start = content[max(first - 1, 0)].line
    kept = [row if row.line < start else replace(row, cells=row.cells[:width]) for row in rows]
    return kept, [f"took everything right of column {width} as remarks"]


def _is_data(row: Row, settings: CsvSettings) -> bool:
    """Whether the row holds two numbers or ends a header. pandas' 0,1,2 passes, which does no harm."""
    if settings.header is not None:
        return row.line > settings.header
    return sum(parts(cell) is not None for cell in row.cells[:64]) > 1


def _numbers_end(cells: list[str]) -> int:
    return next((k for k in range(len(cells), 0, -1) if parts(cells[k - 1])), 0)


def _is_part(name: str) -> bool:
    return re.fullmatch(r"(?i)(?:h_?)?(?:re|im|real|imag|i|q|h)[\d_ ]*", name) is not None


def _is_prose(cell: str) -> bool:
    return is_word(cell) and re.search(r"[^\W\d_]{2}", cell) is not None
