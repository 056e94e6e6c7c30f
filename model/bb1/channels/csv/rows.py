"""Find a CSV file's delimiter, and split its lines into cells."""

import csv
import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice

from bb1.channels.csv.cells import is_missing, parts, plain, unquote
from bb1.support.errors import InputError
from bb1.support.limits import MAX_CSV_BYTES

# Cells are held as Python strings, so short ones cost far more memory than the file's size suggests.
MAX_CELLS = MAX_CSV_BYTES // 32
MAX_LINES = MAX_CSV_BYTES // 128
MAX_LINE_LENGTH = 16 << 20
SPACES = " "

_SAMPLE_LINES = 50
_SEP = re.compile(r'\s*"?sep=([^\w\n.+"-])"?[^\w\n]*$', re.I | re.M)
_SPACED_CELL = re.compile(r'"[^"]*+"(?!\S)|\([^()]*+\)(?!\S)|\S+')


@dataclass(frozen=True, slots=True)
class Row:
    line: int  # counted from 1, as an editor or a spreadsheet does
    cells: list[str]  # without the empty ones at its end
    comment: bool


def split_rows(text: str, header: int, decimal: str | None) -> tuple[list[Row], str]:
    """The rows that are not empty, and the delimiter."""
    if text.count("\n") > MAX_LINES:
        raise _too_large(f"more than {MAX_LINES} lines")
    declared = _SEP.match(text[:200])
    first = text.count("\n", 0, declared.end()) + 1 if declared else 0
    delimiter = declared[1] if declared else _find_delimiter(text, header, decimal)
    if delimiter != SPACES and text.count(delimiter) > MAX_CELLS:
        raise _too_large(f"more than {MAX_CELLS} cells")
    rows, count = [], 0
    for number, line in _lines(text, first):
        comment = _is_comment(line)
        cells = _split(line.lstrip("#% ") if comment else line, delimiter)
        if (count := count + len(cells)) > MAX_CELLS:
            raise _too_large(f"more than {MAX_CELLS} cells")
        if cells:
            rows.append(Row(number, cells, comment))
    return rows, delimiter


def _too_large(what: str) -> InputError:
    return InputError(f"it has {what}, which is the limit for CSV: save it as .mat or .npy")


def _lines(text: str, skip: int) -> Iterator[tuple[int, str]]:
    for number, match in enumerate(re.finditer(r"^.*", text, re.M), 1):
        if match.end() - match.start() > MAX_LINE_LENGTH:
            raise _too_large(f"a line of more than {MAX_LINE_LENGTH} characters")
        if number > skip and (line := plain(match[0])).strip():
            yield number, line


def _is_comment(line: str) -> bool:
    # A spreadsheet's #N/A and #### are damaged numbers, and a lone # heads an index column.
    if line.startswith("```"):  # pasted from Markdown
        return True
    start = re.match(r" *([#%][^,;\t| ]*)(.?)", line)
    if start is None or (start[1] == "#" and start[2].strip(" ")):
        return False
    return not is_missing(start[1]) or (not start[1].strip("#") and start[2] in ("", " "))


def _split(line: str, delimiter: str) -> list[str]:
    if delimiter == SPACES:
        # MATLAB displays 1 - 2i.
        cells = _SPACED_CELL.findall(" ".join(line.split()).replace(" + ", "+").replace(" - ", "-"))
    else:
        try:
            cells = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True, strict=True))
        except csv.Error:  # a stray quote: harmless in a title, and refused with its place in a number
            cells = line.split(delimiter)
    cells = [unquote(cell) for cell in cells]
    while cells and not cells[-1]:
        cells.pop()
    return cells


def _find_delimiter(text: str, header: int, decimal: str | None) -> str:
    """The delimiter of most lines of numbers. Titles have no say, unless there is nothing else."""
    votes: Counter[str] = Counter()
    fallback = ","
    lines = (line for _, line in _lines(text, header) if not _is_comment(line))
    for line in islice(lines, _SAMPLE_LINES):
        delimiter = _likely_delimiter(line, decimal)
        share = _share_of_numbers(line, delimiter)
        if share < 1 and delimiter in ",\t" and _share_of_numbers(line, SPACES) == 1:
            delimiter, share = SPACES, 1  # decimal commas between spaces, or spaces mixed with tabs
        if share >= 0.5:
            votes[delimiter] += 1
        if line.strip(",;\t "):
            fallback = delimiter
    # A lone number suits every delimiter, so spaces lose a tie.
    return max(votes, key=lambda mark: (votes[mark], mark != SPACES), default=fallback)


def _likely_delimiter(line: str, decimal: str | None) -> str:
    bare = re.sub(r'"[^"]*"', "q", line).strip()
    # A last semicolon proves nothing: MATLAB's "1,2;" is not a decimal comma.
    for mark in ";|\t":
        if mark in bare.rstrip(";").replace(",\t", ","):
            return mark
    if "," in bare and (decimal != "," or '"' in line):
        return ","
    return ";" if bare.endswith(";") else SPACES


def _share_of_numbers(line: str, delimiter: str) -> float:
    cells = [cell for cell in _split(line[:4096], delimiter)[:64] if cell]
    return sum(parts(cell) is not None for cell in cells) / max(len(cells), 1)
