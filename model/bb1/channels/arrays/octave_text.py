"""What Octave's `save` writes unless it is told otherwise.

A variable is a "# name:" line, a "# type:" line, its sizes, and then its numbers or the variables inside it.
"""

import math
import re
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path

import numpy as np

from bb1.channels.arrays.variables import MAX_CELLS, MAX_STRUCT_DEPTH, Variable, size_text, stacked
from bb1.support.errors import InputError
from bb1.support.limits import MAX_CSV_BYTES
from bb1.support.text import read_text

_START = re.compile(r"^[#%] name: *+(.*+)\n[#%] type: *+(?:global )?(.*+)\n", re.M)
_SIZE = re.compile(
    r"\s*+[#%] (?:(rows|columns|length|elements): *+(\d{1,18})|ndims: *+\d++\s*+([\d ]++)) *+\n"
)
_NUMERIC = re.compile(r"(?:float |u?int\d+ )?(complex )?(scalar|matrix|diagonal matrix)")
_LOOKS_LIKE = re.compile(
    rb"^[#%] name: .*\s+[#%] type: .*(scalar\s|\s[#%] (rows|ndims|elements|length): )", re.M
)
_SEPARATORS = str.maketrans("(),", "   ")


@dataclass(slots=True)
class _Record:
    name: str
    kind: str
    shape: tuple[int, ...]
    by_rows: bool  # only a matrix with "# rows:" is written row after row
    start: int
    end: int
    inside: list["_Record"] = field(default_factory=list)


def is_octave_text(head: bytes) -> bool:
    text = re.sub(rb"\r\n?", b"\n", head.replace(b"\0", b"")).lstrip(b"\xef\xbb\xbf\xff\xfe \n")
    return text.startswith(b"# Created by Octave") or (
        text.startswith((b"#", b"%")) and _LOOKS_LIKE.search(text) is not None
    )


def octave_variables(path: Path) -> Iterator[Variable]:
    text = read_text(path, MAX_CSV_BYTES)
    if not text.rstrip(" ").endswith("\n"):
        raise ValueError("its last line has no line end, so it may be cut short")
    if text.count(" name: ") > MAX_CELLS:
        raise InputError(f"it holds more than {MAX_CELLS} variables and cells: save it with -v7")
    position = 0
    while _START.search(text, position):
        record, position = _record(text, position)
        yield from _walk(text, record, record.name, 0)


def _record(text: str, position: int) -> tuple[_Record, int]:
    """The next variable with all that is inside it, and where it ends."""
    if (start := _START.search(text, position)) is None:
        raise ValueError("a cell array or a struct is cut short")
    name, kind, position = start[1].strip(), start[2].strip(), start.end()
    sizes: dict[str, int] = {}
    shape: tuple[int, ...] = (1, 1)
    is_text = kind.endswith("string")
    while size := _SIZE.match(text, position):
        position = size.end()
        if size[3]:
            shape = tuple(map(int, size[3].split()))
            if is_text:
                position += math.prod(shape)
        else:
            sizes[size[1]] = int(size[2])
            # A string may hold any text, the start of another variable included. Its length is in bytes.
            if is_text and size[1] == "length":
                stored = text[position : position + sizes["length"]].encode()[: sizes["length"]]
                position += len(stored.decode(errors="ignore"))
    if "rows" in sizes:
        shape = (sizes["rows"], sizes.get("columns", 0))
    following = _START.search(text, position)
    end = following.start() if following else len(text)
    record = _Record(name, kind, shape, "rows" in sizes, position, end)
    if kind == "cell":
        count = math.prod(shape)
    elif kind in ("function handle", "class"):  # what it has captured, or its fields
        length = re.search(r"^[#%] length: *(\d{1,18})", text[position:end], re.M)
        count = int(length[1]) if length else 0
    else:
        count = sizes.get("length", 0) if kind.endswith("struct") else 0
    for _ in range(count):
        inner, end = _record(text, end)
        record.inside.append(inner)
    return record, end


def _walk(text: str, record: _Record, name: str, depth: int) -> Iterator[Variable]:
    if numeric := _NUMERIC.fullmatch(record.kind):
        is_complex = bool(numeric[1])
        yield Variable(name, record.shape, partial(_numbers, text, record, name, is_complex), "", is_complex)
    elif record.kind not in ("cell", "struct", "scalar struct"):
        kind = "sparse" if "sparse" in record.kind else "char" if "string" in record.kind else record.kind
        yield Variable(name, record.shape, None, kind)
    elif depth >= MAX_STRUCT_DEPTH:
        yield Variable(name, record.shape, None, "deep")
    elif record.kind == "cell":
        yield from stacked(
            name, record.shape, lambda: (_walk(text, one, name, depth + 1) for one in record.inside)
        )
    else:
        yield Variable(name, record.shape, None, "struct")
        # A struct array is written as a struct of cell arrays.
        for one in record.inside:
            for variable in _walk(text, one, f"{name}.{one.name}", depth + 1):
                yield replace(variable, gathered=True) if record.kind == "struct" else variable


def _numbers(text: str, record: _Record, name: str, is_complex: bool) -> np.ndarray:
    body = re.sub(r"[#%].*", "", text[record.start : record.end]).translate(_SEPARATORS)
    parts = np.fromstring(re.sub(r"\bNA\b", "NaN", body), sep=" ") if body.strip() else np.empty(0)
    diagonal = "diagonal" in record.kind
    count = min(record.shape) if diagonal else math.prod(record.shape)
    found = len(parts) / 2 if is_complex else len(parts)
    if found != count:
        raise ValueError(f"{name} is {size_text(record.shape)}, but {found:.10g} numbers follow")
    values = parts.view(np.complex128) if is_complex else parts
    if not diagonal:
        return values.reshape(record.shape, order="C" if record.by_rows else "F")
    matrix = np.zeros(record.shape, values.dtype)
    np.fill_diagonal(matrix, values)
    return matrix
