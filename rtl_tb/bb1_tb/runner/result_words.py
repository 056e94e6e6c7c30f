"""Read the results of a board or of another simulator: packed words in hex, or CSV with a header."""

import csv
import re
from collections.abc import Iterator
from decimal import Decimal
from pathlib import Path
from typing import NamedTuple

from bb1.spec import Fields, packed_word
from bb1.support import InputError, plain_key, read_text
from bb1_tb.bench.judge import Reading, splitter

_MOST_BYTES = 256 << 20
_WORD, _ID_COLUMNS = "word", ("vector", "id")  # the table of `bb1 sim` has both, and its `id` is the engine's
_DELIMITERS = ",;\t|"
_COMMENT = r"(?m)//.*|^[ \t]*(?:#|--|%|```).*|/\*(?s:.*?)\*/"
_UNKNOWN = "xzuw?"  # digits that Verilog or VHDL prints for what is not 0 or 1
_HEX = f"[0-9a-f{_UNKNOWN}][0-9a-f_{_UNKNOWN}]*"
_LONGEST_CELL = 4000


class Result(NamedTuple):
    line: int
    vector: int
    got: dict[str, Reading]


class Results(NamedTuple):
    results: list[Result]
    fields: list[str]  # of the profile's, those that the file has
    has_ids: bool
    ignored: list[str]  # the names of other columns


class _Row(NamedTuple):
    line: int
    cells: dict[str, str]  # by column


def read_results(path: Path, fields: Fields, wanted: range) -> Results:
    """Without IDs, the file's first result is that of the first `wanted` vector."""
    # A comment keeps its line ends, so that messages have the file's own line numbers.
    text = re.sub(_COMMENT, lambda found: "\n" * found[0].count("\n"), read_text(path, _MOST_BYTES))
    lines = [(number, line) for number, line in enumerate(text.split("\n"), 1) if _cells(line)]
    try:
        start = _header_index(lines)
        if start is None:
            return _bare_words(lines, fields, wanted)
        return _table(lines[start:], fields, wanted)
    except InputError as error:
        raise InputError(f"{path}, {error}") from None


def _cells(line: str, delimiter: str | None = None) -> list[str]:
    """In lower case, and without the empty ones at the end."""
    delimiter = delimiter or _delimiter(line)
    try:
        cells = line.split() if delimiter == " " else next(csv.reader([line], delimiter=delimiter), [])
    except csv.Error:
        cells = [line]
    cells = [cell.strip().strip('"').strip().lower() for cell in cells]
    while cells and not cells[-1]:
        cells.pop()
    return cells


def _delimiter(line: str) -> str:
    return max(_DELIMITERS, key=line.count) if set(line) & set(_DELIMITERS) else " "


def _header_index(lines: list[tuple[int, str]]) -> int | None:
    """Titles may stand above the header, but no result may."""
    for index, (_, line) in enumerate(lines):
        cells = _cells(line)
        if {"x", _WORD} & set(cells):
            return index
        if all(re.fullmatch(rf"@?(\d*'h)?{_HEX}", cell) for cell in cells):
            return None
    return None


def _bare_words(lines: list[tuple[int, str]], fields: Fields, wanted: range) -> Results:
    """A word on each line, or an ID and a word. As in $writememh, @ sets the number of the next word."""
    rows: list[_Row] = []
    numbers, following = [], wanted.start
    for number, line in lines:
        cells = _cells(line)
        if re.fullmatch("@[0-9a-f]{1,16}", cells[0]):
            following, cells = int(cells[0][1:], 16), cells[1:]
        if not cells:
            continue
        if len(cells) > 2 or (rows and len(cells) != len(rows[0].cells)):
            raise InputError(
                f"line {number} is {line.strip()[:80]!r}. Every line must hold one word in hex, or every "
                "line an ID and a word. A table needs a header with a column `x` or `word`"
            )
        rows.append(_Row(number, dict(zip((_WORD, "id"), reversed(cells), strict=False))))
        numbers.append(following)
        following += 1
    has_ids = bool(rows) and "id" in rows[0].cells
    readings = list(_packed(rows, fields))
    vectors = _ids(rows, "id", wanted) if has_ids else numbers
    return Results(_joined(rows, vectors, readings), list(fields), has_ids, [])


def _table(lines: list[tuple[int, str]], fields: Fields, wanted: range) -> Results:
    (first, header), *body = lines
    delimiter = _delimiter(header)
    names = [plain_key(cell) for cell in _cells(header)]
    values = [name for name in (_WORD, *fields) if name in names]
    id_column = next((name for name in _ID_COLUMNS if name in names), None)
    used = [*values, *([id_column] if id_column else [])]
    if repeated := [name for name in used if names.count(name) > 1]:
        raise InputError(f"line {first} has two columns named {repeated[0]}")
    if _WORD in values and len(values) > 1:
        raise InputError(f"line {first} has both the packed word and its field {values[1]}: leave one out")

    rows = []
    for number, line in body:
        cells = _cells(line, delimiter)
        if len(cells) > len(names):
            raise InputError(f"line {number} has {len(cells)} cells, and the header has {len(names)}")
        row = _Row(number, dict(zip(names, cells, strict=False)))
        if empty := [name for name in used if not row.cells.get(name)]:
            raise InputError(f"line {number} has no {empty[0]}")
        rows.append(row)

    if _WORD in values:
        readings, values = list(_packed(rows, fields)), list(fields)
    else:
        readings = [{name: _field(row, name, fields[name].bits) for name in values} for row in rows]
    vectors = _ids(rows, id_column, wanted) if id_column else [wanted.start + k for k in range(len(rows))]
    ignored = [name for name in names if name and name not in used]
    return Results(_joined(rows, vectors, readings), values, bool(id_column), ignored)


def _joined(rows: list[_Row], vectors: list[int], readings: list[dict[str, Reading]]) -> list[Result]:
    return [Result(row.line, index, got) for row, index, got in zip(rows, vectors, readings, strict=True)]


def _packed(rows: list[_Row], fields: Fields) -> Iterator[dict[str, Reading]]:
    word, split = packed_word(fields), splitter(fields)
    prefixed = _has_prefixes(rows, word.digits)
    for row in rows:
        cell = row.cells[_WORD]
        match = re.fullmatch(rf"(?:\d*'h)?({_HEX})", cell[2:] if prefixed else cell)
        if not match or len(cell) > _LONGEST_CELL:
            raise InputError(f"line {row.line}: {cell[:80]!r} is not a word in hex")
        yield split(Reading(f"line {row.line}, bits ", _bits(match[1], 4).zfill(word.bits)))


def _has_prefixes(rows: list[_Row], digits: int) -> bool:
    """Whether 0x is a prefix. A simulator also prints it for a 0 and an unknown digit."""
    cells = [row.cells[_WORD] for row in rows]
    if not all(cell.startswith("0x") for cell in cells):
        return False
    if set(map(len, cells)) in ({digits}, {digits + 1}):
        raise InputError(
            f"line {rows[0].line}: {cells[0]!r} may begin with the prefix 0x, or with a 0 and an unknown "
            f"digit. If it is a prefix, pad the words with zeros to {digits} digits"
        )
    return True


def _bits(digits: str, bits_each: int) -> str:
    def spelt(digit: str) -> str:
        if digit in _UNKNOWN:
            return ("Z" if digit in "z?" else "X") * bits_each
        return f"{int(digit, 16):0{bits_each}b}"

    return "".join(map(spelt, digits.replace("_", "")))


def _field(row: _Row, name: str, width: int) -> Reading:
    """In decimal, unless a prefix says otherwise. A spreadsheet may write a flag as a word."""
    cell = row.cells[name]
    cell = {"true": "1", "false": "0"}.get(cell, cell) if len(cell) <= _LONGEST_CELL else "..."
    if (number := _whole_number(cell)) is not None:
        bits = f"{number:b}"
    elif match := re.fullmatch(rf"(?:0x|\d*'h)({_HEX})", cell):
        bits = _bits(match[1], 4)
    elif match := re.fullmatch(rf"(?:0b|\d*'b)([01{_UNKNOWN}][01_{_UNKNOWN}]*)", cell):
        bits = _bits(match[1], 1)
    elif re.fullmatch(f"[{_UNKNOWN}]+", cell):
        bits = _bits(cell[0], width)
    else:
        raise InputError(
            f"line {row.line}: {name} is {cell[:80]!r}, which is no whole number from 0 up. "
            "Write every digit, in decimal or in hex behind 0x"
        )
    return Reading(f"line {row.line}", bits.zfill(width))


def _whole_number(cell: str) -> int | None:
    """Also as 12.0 or 1.20e+01. But 12.000 may mean thousands, and 1.2e+11 has lost digits."""
    if not re.fullmatch(r"\+?[0-9]+(\.00?|(\.[0-9]+)?e\+[0-9]{1,3})?", cell):
        return None
    number = Decimal(cell)
    has_every_digit = int(number.as_tuple().exponent) <= 0
    return int(number) if has_every_digit and number == int(number) else None


def _ids(rows: list[_Row], column: str, wanted: range) -> list[int]:
    """An ID is a vector's number. They are in hex if one has a letter, or if only that gives the `wanted`."""
    in_hex, in_decimal = [], []
    for row in rows:
        cell = row.cells[column].removesuffix(":")[:_LONGEST_CELL]
        in_decimal.append(_whole_number(cell))
        in_hex.append(int(cell, 16) if re.fullmatch("(0x)?[0-9a-f]{1,32}", cell) else None)
        if in_decimal[-1] is None and in_hex[-1] is None:
            raise InputError(f"line {row.line}: the ID {cell[:80]!r} is not the number of a vector")
    chosen = in_hex if None in in_decimal or set(in_hex) == set(wanted) else in_decimal
    if None in chosen:
        raise InputError(
            f"line {rows[chosen.index(None)].line}: this ID is in decimal, and others are in hex"
        )
    return [number for number in chosen if number is not None]
