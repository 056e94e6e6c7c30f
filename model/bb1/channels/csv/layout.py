"""Tell a CSV file's numbers from its titles, header and index columns.

A row or column is left out only on evidence that it is not data. In doubt, the file is refused.
"""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from itertools import chain, islice
from string import ascii_lowercase

from bb1.channels.csv.cells import is_complex, is_integer, is_word, parts
from bb1.channels.csv.rows import SPACES, Row
from bb1.channels.csv.settings import CsvSettings
from bb1.support.errors import InputError

USER_NAMES = {"u", "ue", "user", "users"}
ANTENNA_NAMES = {"ant", "antenna", "antennas"}
BATCH_NAMES = {"n", "realization", "realisation", "trial", "sample", "snapshot", "subcarrier"}
_INDEX_NAMES = {"", "id", "idx", "index", "no", "nr", "row", "name", "label", "unnamed"}
_INDEX_NAMES |= USER_NAMES | ANTENNA_NAMES | BATCH_NAMES
REAL_NAMES, IMAGINARY_NAMES = {"re", "real", "i"}, {"im", "imag", "imaginary", "q"}
_OTHER_NAMES = {"s", "snr", "abs", "mag", "magnitude", "amplitude", "phase", "angle", "db", "time", "freq"}
_OTHER_NAMES |= {"frequency", "total", "sum", "mean", "average", "value", "re", "real", "im", "imag"}
_DATE = re.compile(r"\d{1,4}([-/.])\d\d?\1\d{2,4}(?:[ T][\d:]+)?|\d\d?:\d\d(?::\d\d)?")
_SAMPLE_CELLS = 10_000
_MAX_INDEX_COLUMNS = 64


@dataclass(frozen=True)
class Table:
    titles: list[Row]  # above the data, the header included
    rows: list[Row]
    names: list[str]  # the header, one name per column; empty if there is none
    start: int  # the first column of numbers
    width: int
    warnings: list[str]


def find_table(rows: list[Row], delimiter: str, settings: CsvSettings) -> Table:
    warnings: list[str] = []
    content = [row for row in rows if not row.comment and row.line > (settings.header or 0)]
    sample = next((row for row in reversed(content) if _mostly_numbers(row.cells)), None)
    width = len((sample or content[-1]).cells) if content else 0
    if settings.header is None:
        count = next((k for k, row in enumerate(content) if not _is_title(row, sample, delimiter)), None)
        content = [] if count is None else content[count:]
        if len(content) > 1 and _is_numbered_header(content, warnings):
            content = content[1:]
    if not content:
        raise InputError("it holds no rows of numbers")
    titles = [row for row in rows if row.line < content[0].line]
    comments = (row for row in rows if row.comment and row.line > (settings.header or 0))
    if hidden := next((r for r in comments if len(r.cells) >= width - 1 and _mostly_numbers(r.cells)), None):
        warnings.append(
            f"row {hidden.line} holds numbers, but starts with # or % and was left out as a comment"
        )
    names = _names(titles, content, width)
    start = settings.index
    if start is None:
        start = _count_index_columns(content, names, width, warnings)
        _check_columns(content, names, start, width)
        _check_labels(titles if settings.header is None else [], content, start)
    if start >= width:
        raise InputError(f"row {content[0].line} has no numbers to the right of its {start} index columns")
    return Table(titles, content, names, start, width, warnings)


def words(name: str) -> list[str]:
    """The name's words in lower case: "reH_1" is re and h."""
    return re.findall(r"[^\W\d_]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name).lower())


def column_pairs(names: list[str]) -> list[tuple[int, int]]:
    """The columns of each real and imaginary part, if the header says that this is what they all are."""
    real = [k for k, name in enumerate(names) if REAL_NAMES & set(words(name))]
    imaginary = [k for k, name in enumerate(names) if IMAGINARY_NAMES & set(words(name))]
    if sorted(real + imaginary) != list(range(len(names))) or len(real) != len(imaginary):
        return []
    pairs = list(zip(real, imaginary, strict=True))
    same = all(re.findall(r"\d+", names[a]) == re.findall(r"\d+", names[b]) for a, b in pairs)
    return pairs if same else []


def _mostly_numbers(cells: list[str]) -> bool:
    return parts(cells[-1]) is not None and sum(map(is_word, cells[:64])) <= min(len(cells), 64) / 2


def _is_title(row: Row, sample: Row | None, delimiter: str) -> bool:
    cells = [cell for cell in row.cells if cell]
    if all(parts(cell) for cell in cells):
        return [cell.lower() for cell in cells] == ["i", "j"]
    full = sample is None or len(row.cells) == len(sample.cells)
    others = [cell for cell in cells if not is_word(cell) or (full and re.match(r"[-+(]*[.,]?\d", cell))]
    if not others:
        return True
    if sample is None or any(is_complex(cell) for cell in others):
        return False
    prose = {cell for cell in cells if is_word(cell) and len(cell) > 1}
    if len(prose) > len(others) and (delimiter == SPACES or not full):
        return True
    # "Users,3" or "Saved,2024-05-01", above rows that look nothing like it.
    opens_with_text = is_word(cells[0]) or _DATE.fullmatch(cells[0]) is not None
    integers = not any(map(is_integer, sample.cells[1:]))
    return (
        not full
        and opens_with_text
        and all(_DATE.fullmatch(c) or (integers and is_integer(c)) for c in others)
    )


def _is_numbered_header(content: list[Row], warnings: list[str]) -> bool:
    """pandas heads its columns 0,1,2, after an empty or named cell for each index column."""
    first = content[0]
    if len(first.cells) != len(content[1].cells):
        return False
    corner = next((k for k, cell in enumerate(first.cells) if not _is_index_name(cell)), 0)
    edge = first.cells[corner:]
    if corner and any(content[1].cells[:corner]) and _counts(edge):
        return True
    body = chain.from_iterable(row.cells[corner:] for row in islice(content, 1, None))
    fix = f"--csv header={first.line} if it is a header, or --csv header={first.line - 1} if it is data"
    return _is_numbering(edge, body, f"row {first.line}", fix, warnings)


def _counts(cells: list[str]) -> bool:
    return any(cells == [str(k + first) for k in range(len(cells))] for first in (0, 1))


def _is_numbering(edge: list[str], rest: Iterable[str], what: str, fix: str, warnings: list[str]) -> bool:
    """Whether the first row or column only counts the rest, judged by how differently it is written."""
    body = [cell for cell in islice(rest, _SAMPLE_CELLS) if cell]
    if not body or not all(parts(cell) and not is_complex(cell) for cell in edge):
        return False
    from_zero = edge[0] == "0"
    counts = _counts(edge) and (from_zero or len(edge) > 1)
    long = len(edge) > 2 and all(map(is_integer, edge))
    whole = sum(is_integer(cell.lstrip("-")) for cell in body) / len(body)
    # Python puts a complex number in parentheses unless its real part is zero, and writes none as "1".
    python = 2 * sum(cell.startswith("(") and cell.endswith("j)") for cell in body) >= len(body)
    if counts and not whole and (python or (long and (from_zero or all(map(is_complex, body))))):
        return True
    shown = ", ".join(cell[:20] for cell in edge[:4]) + (", ..." if len(edge) > 4 else "")
    ambiguity = f"{what} ({shown}) could be a numbering or data"
    stands_out = (counts and whole < 0.5) or (long and not whole and len(set(edge)) > 1)
    if python or stands_out or (long and counts and from_zero):
        raise InputError(f"{ambiguity}: pass {fix}")
    if counts and len(edge) > 1:
        warnings.append(f"{ambiguity}, and was read as data. Pass {fix}")
    return False


def _names(titles: list[Row], content: list[Row], width: int) -> list[str]:
    headers = []
    for row in titles:
        if parts(row.cells[-1]) and row.cells[0].isalpha() and not _is_index_name(row.cells[0]):
            continue  # prose, such as "Measured at 3.5"
        if len(row.cells) == width:
            headers.append(row.cells)
        elif len(row.cells) == width - 1 > 1 and numbered_alike(row.cells) and not row.comment:
            headers.append(["", *row.cells])  # R leaves out the corner
    # pandas writes empty cells for NaN, so a last column of them is known only by its name.
    if titles and len(last := titles[-1].cells) > width and numbered_alike(last[width - 1 :]):
        raise InputError(
            f"row {titles[-1].line} names {len(last)} columns, but row {content[0].line} "
            f"has nothing in column {width + 1}"
        )
    paired = (names for names in headers if column_pairs([n for n in names if not _is_index_name(n)]))
    if found := next(paired, None):
        return found
    for row in titles:
        named = sum(not (REAL_NAMES | IMAGINARY_NAMES).isdisjoint(words(cell)) for cell in row.cells)
        if len(row.cells) != width and 2 * named > len(row.cells) > 1:
            raise InputError(
                f"row {row.line} names real and imaginary parts, but not one for each of {width} columns"
            )
    return headers[-1] if headers else []


def numbered_alike(names: list[str]) -> bool:
    return len({tuple(words(name)) for name in names}) == 1 and all(name[-1:].isdigit() for name in names)


def _is_index_name(name: str) -> bool:
    numbered = re.search(r"\d", name) and not name.startswith("Unnamed")
    return not numbered and set(words(name)) <= _INDEX_NAMES and name not in ("-", "?")


def _column(content: list[Row], at: int) -> list[str]:
    return [row.cells[at] if at < len(row.cells) else "" for row in content]


def _count_index_columns(content: list[Row], names: list[str], width: int, warnings: list[str]) -> int:
    for at in range(min(width, _MAX_INDEX_COLUMNS)):
        cells = _column(content, at)
        name = names[at] if names else ""
        fix = f"--csv index={at + 1} if it is an index, or --csv index={at} if it is data"
        if not any(cells) and not name:  # a table that does not start in the sheet's first column
            continue
        if all(is_word(cell) and not parts(cell) for cell in cells):
            if len(cells) > 1 or set(words(cells[0])) <= _INDEX_NAMES or (names and _is_index_name(name)):
                continue
            return at
        if names and _is_index_name(name) and len(set(names)) > 1:
            if all(map(is_integer, cells)) or 2 * sum(is_word(c) and not parts(c) for c in cells) > len(
                cells
            ):
                continue
            if all(parts(cell) for cell in cells):
                raise InputError(f"column {at + 1} is headed {name!r}, as an index is: pass {fix}")
        if name and numbered_alike(names[at:]):
            return at
        rest = chain.from_iterable(row.cells[at + 1 :] for row in content)
        if not _is_numbering(cells, rest, f"column {at + 1}", fix, warnings):
            return at
    return min(width, _MAX_INDEX_COLUMNS)


def _odd_name(names: list[str]) -> str | None:
    """A name that says its row or column is not one more user or antenna."""
    if "".join(names).lower() == ascii_lowercase[: len(names)]:
        return None
    # Among real and imaginary parts, the odd one is that which is neither.
    others = [name for name in names if (REAL_NAMES | IMAGINARY_NAMES).isdisjoint(words(name))]
    if others and column_pairs([name for name in names if name not in others]):
        return others[0]
    odd = next((name for name in names if _OTHER_NAMES & set(words(name))), None)
    if odd is None and any(re.search(r"\d", name) for name in names):
        usual = words(names[len(names) // 2])
        odd = next((name for name in names if words(name) != usual), None)
    return odd


def _check_columns(content: list[Row], names: list[str], start: int, width: int) -> None:
    indices = [set(words(name)) for name in names[:start]]
    if any(name & USER_NAMES for name in indices) and any(name & ANTENNA_NAMES for name in indices):
        raise InputError(
            "its rows name a user and an antenna, so it should list one coefficient per row, "
            "under the headings re and im"
        )
    if (
        width - start > 1
        and not column_pairs(names[start:])
        and (odd := _odd_name(names[start:])) is not None
    ):
        raise InputError(
            f"column {names.index(odd, start) + 1} is headed {odd[:40]!r}, unlike an antenna: "
            f"remove it, pass --csv index=COUNT to skip the first columns, or --csv index={start} to read it"
        )


def _check_labels(titles: list[Row], content: list[Row], start: int) -> None:
    for at in range(start):
        labels = _column(content, at)
        if (odd := _odd_name(labels)) is not None:
            raise InputError(
                f"row {content[labels.index(odd)].line} is labelled {odd[:40]!r}, unlike a user: "
                f"remove it, or pass --csv index={start} to read it"
            )
        above = _column(titles[-1:], at)
        if above and is_word(labels[0]) and numbered_alike(above + labels):
            raise InputError(f"row {titles[-1].line} has a label, {above[0][:40]!r}, but no numbers")
