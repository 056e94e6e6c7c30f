"""A CSV file that lists one coefficient per row, after the indices that say where it belongs."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import takewhile

import numpy as np

from bb1.channels.arrays.variables import check_bytes
from bb1.channels.csv.cells import is_word, parts
from bb1.channels.csv.layout import (
    ANTENNA_NAMES,
    BATCH_NAMES,
    IMAGINARY_NAMES,
    REAL_NAMES,
    USER_NAMES,
    Table,
    words,
)
from bb1.channels.csv.numbers import to_numbers
from bb1.channels.csv.rows import Row
from bb1.channels.csv.settings import CsvSettings
from bb1.support.errors import InputError

# The first that fits wins, so that rx_ant is a user's antenna.
_AXIS_NAMES = (
    ("u", USER_NAMES | {"rx", "nr", "nrx", "receiver", "receive", "row", "ms", "ut"}),
    (
        "b",
        ANTENNA_NAMES | {"tx", "nt", "ntx", "transmitter", "transmit", "col", "column", "b", "bs", "element"},
    ),
    (
        "n",
        BATCH_NAMES | {"sc", "carrier", "freq", "frequency", "time", "t", "slot", "frame", "symbol", "batch"},
    ),
    ("n", {"run", "drop", "packet", "timestamp", "tone", "snap"}),
)
_VALUE_NAMES = {"h", "value", "coefficient", "coeff", "coef", "channel", "csi", "gain"}
_WHOLE = r"(?i)[+-]?\d+(?:[.,]0*)?|[+-]?\d[.,]\d+e\+\d+"  # np.savetxt writes 1.2e+01
_NOUNS = {"n": "realizations", "u": "users", "b": "antennas"}


@dataclass(frozen=True)
class Listing:
    header: Row
    rows: list[Row]
    values: list[int]  # the column of the complex number, or those of its two parts
    letters: dict[int, str]  # of each other column with a heading: u, b or n, or "" if it is not known
    certain: bool  # it names a user and an antenna, so it cannot be a matrix


def find_listing(rows: list[Row], settings: CsvSettings) -> Listing | None:
    if (settings.index, settings.rows, settings.columns) != (None, None, None):
        return None
    listings = list(_listings(rows, settings))
    return next((one for one in listings if one.certain), listings[-1] if listings else None)


def _listings(rows: list[Row], settings: CsvSettings) -> Iterator[Listing]:
    """A listing for each of the first rows that could be its header."""
    for at, header in enumerate(takewhile(lambda row: row.comment or not _has_numbers(row), rows[:100])):
        names = header.cells
        values = _value_columns(names)
        letters = {k: _letter(name) for k, name in enumerate(names) if k not in values and _is_heading(name)}
        if not values or len(letters) < 2 or any(re.search(r"\d", names[k]) for k in letters if letters[k]):
            continue
        # Files that were joined end to end repeat their header.
        below = (row for row in rows[at + 1 :] if not row.comment and row.line > (settings.header or 0))
        data = [row for row in below if row.cells != names]
        if data and not any(re.search(r"\d", cell) for cell in data[0].cells):
            del data[0]  # a row of units
        if any(_fits(row.cells, len(names), values, letters) for row in data[:3]):
            yield Listing(header, data, values, letters, {"u", "b"} <= set(letters.values()))


def _has_numbers(row: Row) -> bool:
    return sum(parts(cell) is not None for cell in row.cells[:64]) > 2 and not is_word(row.cells[0])


def _fits(cells: list[str], width: int, values: list[int], letters: dict[int, str]) -> bool:
    """Whether the row could stand under the header. A title such as "channel rx by tx" is none."""
    if not max(values) < len(cells) <= width or not all(parts(cells[k]) for k in values):
        return False
    indices = (parts(cell) for k, cell in enumerate(cells) if letters.get(k) in ("u", "b"))
    return all(texts[1] == "0" and re.fullmatch(_WHOLE, texts[0]) for texts in indices if texts)


def _is_heading(name: str) -> bool:
    return bool(name) and not name.startswith("Unnamed")  # pandas' own count of the rows


def _letter(name: str) -> str:
    return next((letter for letter, known in _AXIS_NAMES if known & set(words(name))), "")


def _value_columns(names: list[str]) -> list[int]:
    named = [set() if re.search(r"\d", name) else set(words(name)) for name in names]
    for real, imaginary in ((REAL_NAMES - {"i"}, IMAGINARY_NAMES - {"q"}), ({"i"}, {"q"}), ({"r"}, {"i"})):
        found = [[k for k, name in enumerate(named) if name & part] for part in (real, imaginary)]
        if any(found) and (len(real) > 1 or all(found)):
            return found[0] + found[1] if len(found[0]) == len(found[1]) == 1 else []
    whole = [k for k, name in enumerate(named) if name and name <= _VALUE_NAMES]
    polar = any(name & {"phase", "angle", "arg", "deg", "rad"} for name in named)
    return whole if len(whole) == 1 and not polar else []


def read_listing(
    listing: Listing,
    delimiter: str,
    settings: CsvSettings,
    axes: str | None,
    notes: list[str],
    warnings: list[str],
) -> np.ndarray:
    """H as (N, U, B). Every coefficient must be listed once, in any order."""
    names, letters = listing.header.cells, _chosen_letters(listing, axes)
    needed = max(*letters, *listing.values) + 1
    for row in listing.rows:
        if not needed <= len(row.cells) <= len(names):
            raise InputError(
                f"row {row.line} ends at column {len(row.cells)}, but the header has {len(names)} columns"
            )
    columns = {letter: [k for k in letters if letters[k] == letter] for letter in "nub"}
    places, keys = zip(
        *(_places(listing, columns[letter], letter, warnings) for letter in "nub"), strict=True
    )
    shape = tuple(map(len, keys))
    check_bytes("the table that its indices span", shape)
    flat = np.ravel(np.ravel_multi_index(places, shape))
    unused = [names[k] for k in listing.letters if k not in letters]

    def place(at: int) -> str:
        indices = zip(columns.values(), keys, np.unravel_index(at, shape), strict=True)
        pairs = (pair for own, known, k in indices for pair in zip(own, known[k], strict=True))
        return ", ".join(f"{names[column]} {index}" for column, index in pairs)

    order = np.argsort(flat, kind="stable")
    if (twice := np.flatnonzero(np.diff(flat[order]) == 0)).size:
        first, second = (listing.rows[k].line for k in order[twice[0] : twice[0] + 2])
        hint = (
            f". If {unused[0]!r} tells them apart, give --axes a letter for every index column"
            if unused
            else ""
        )
        raise InputError(f"rows {first} and {second} both give {place(flat[order[twice[0]]])}{hint}")
    if len(flat) < np.prod(shape):
        gaps = np.flatnonzero(flat[order] != np.arange(len(flat)))
        raise InputError(f"no row gives {place(gaps[0] if gaps.size else len(flat))}")

    told = (f"{' and '.join(names[k] for k in own)} as {_NOUNS[one]}" for one, own in columns.items() if own)
    notes.append(f"read one coefficient per row, with {', '.join(told)}")
    if unused:
        notes.append(f"left out {', '.join(unused)}")
    return _coefficients(listing, delimiter, settings)[order].reshape(shape)


def _chosen_letters(listing: Listing, axes: str | None) -> dict[int, str]:
    """The letter of each index column. --axes names the known ones, or all, from left to right."""
    known = {k: letter for k, letter in listing.letters.items() if letter}
    if axes is None and (listing.certain or len(known) == len(listing.letters)):
        return known
    for columns in (listing.letters, known) if axes and axes.isalpha() and "c" not in axes else ():
        if len(columns) == len(axes or ""):
            return dict(zip(columns, axes or "", strict=True))
    headings = ", ".join(listing.header.cells[k] for k in listing.letters)
    raise InputError(
        f"it lists one coefficient per row: give --axes a letter for each of the columns {headings}, "
        "from u (users), b (antennas) and n (realizations)"
    )


def _places(
    listing: Listing, columns: list[int], letter: str, warnings: list[str]
) -> tuple[np.ndarray, list[tuple[str, ...]]]:
    """Each row's place along one axis, and the indices that stand for each place."""
    cells = [tuple(row.cells[k] for k in columns) for row in listing.rows]
    ranks: dict[tuple[str, ...], tuple[object, ...]] = {}
    for row, key in zip(listing.rows, cells, strict=True):
        if key not in ranks:
            ranks[key] = tuple(_rank(row, k) for k in columns)
    spelt = {rank: key for key, rank in ranks.items()}
    places = {rank: at for at, rank in enumerate(sorted(spelt))}
    if letter != "n" and len(columns) == 1 and all(map(str.isdecimal, numbers := [k[0] for k in ranks])):
        low, high = min(map(int, numbers)), max(map(int, numbers))
        if high - low >= len(places):
            warnings.append(
                f"column {columns[0] + 1} skips numbers between {low} and {high}, "
                f"and was read as {len(places)} {_NOUNS[letter]}"
            )
    return np.array([places[ranks[key]] for key in cells]), [spelt[rank] for rank in places]


def _rank(row: Row, column: int) -> tuple[object, ...]:
    """What an index is sorted by: its value, or its words and numbers, so that UE2 comes before UE10."""
    cell = row.cells[column]
    if (texts := parts(cell)) and texts[1] == "0" and len(re.findall("[.,]", cell)) < 2:
        return 0, int(cell) if re.fullmatch(r"[+-]?\d{1,30}", cell) else float(cell.replace(",", "."))
    if not (is_word(cell) or re.fullmatch(r"\d[\d:/.TZ +-]+", cell)):
        raise InputError(f"row {row.line}, column {column + 1}: {cell[:40]!r} is not an index")
    return 1, *(int(piece) if at % 2 else piece for at, piece in enumerate(re.split(r"(\d{1,18})", cell)))


def _coefficients(listing: Listing, delimiter: str, settings: CsvSettings) -> np.ndarray:
    start, end = min(listing.values), max(listing.values) + 1
    rows = [
        replace(row, cells=[cell if k in listing.values else "0" for k, cell in enumerate(row.cells[:end])])
        for row in listing.rows
    ]
    table = Table([listing.header], rows, listing.header.cells[:end], start, end, [])
    values = to_numbers(table, delimiter, settings.decimal)[:, [k - start for k in listing.values]]
    if len(listing.values) == 2:
        if values.imag.any():
            raise InputError("its header names real and imaginary columns, but its cells are complex")
        values[:, 0].imag = values[:, 1].real
    return values[:, 0]


def check_not_a_listing(table: Table, values: np.ndarray) -> None:
    """Without known headings, a listing would pass for a channel whose first antennas are whole numbers."""
    whole = ((values == values.real.round()) & (values.real >= 0)).all(axis=0)
    count = int(whole.argmin())
    if count < 2 or values.shape[1] - count > 2:
        return
    sizes = [len(np.unique(column)) for column in values.real.T[:count]]
    if sorted(sizes)[-2] > 1 and np.prod(sizes, dtype=float) == len(
        np.unique(values[:, :count], axis=0)
    ) == len(values):
        raise InputError(
            f"its first {count} columns of numbers could be indices, with one coefficient per row: if so, "
            f"head the columns as in user,antenna,re,im. If they are data, pass --csv index={table.start}"
        )
