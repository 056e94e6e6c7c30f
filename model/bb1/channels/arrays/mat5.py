"""MATLAB's level 5 files (save -v6 and -v7).

scipy.io.loadmat is not used. It rounds a complex array to single precision when its real part is stored as
32-bit integers, allocates whatever a tag declares, and can crash the process on a damaged tag.
"""

import copy
import math
import struct
import zlib
from collections import deque
from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from typing import IO

import numpy as np

from bb1.channels.arrays.variables import MAX_STRUCT_DEPTH, Variable, stacked

_HEADER_BYTES = 128
_CHUNK = 1 << 20
_MATRIX, _COMPRESSED = 14, 15
_STORAGE = {1: "i1", 2: "u1", 3: "i2", 4: "u2", 5: "i4", 6: "u4", 7: "f4", 9: "f8", 12: "i8", 13: "u8"}
_CELL, _STRUCT, _OPAQUE, _NUMERIC = 1, 2, 17, range(6, 16)
_CLASSES = {4: "char", 5: "sparse", 16: "function_handle"}
_COMPLEX, _LOGICAL = 0x800, 0x200


class _Stream:
    """One top-level element, inflated only as far as it is read."""

    def __init__(self, file: IO[bytes], order: str, offset: int) -> None:
        file.seek(offset)
        kind, self._left = struct.unpack(order + "II", file.read(8))
        if kind not in (_MATRIX, _COMPRESSED):
            raise ValueError(f"no variable starts at byte {offset}")
        self.order, self.position, self.end = order, 0, offset + 8 + self._left
        self._file = file
        self._inflater = zlib.decompressobj() if kind == _COMPRESSED else None
        if self._inflater:
            self.read(8)  # the matrix's own tag

    def fork(self) -> "_Stream":
        twin = copy.copy(self)
        twin._inflater = self._inflater and self._inflater.copy()
        return twin

    def _take(self, count: int) -> bytes:
        self._file.seek(self.end - self._left)
        data = self._file.read(min(count, self._left))
        self._left -= len(data)
        return data

    def _some(self, count: int) -> bytes:
        if self._inflater is None:
            return self._take(count)
        while not self._inflater.eof:
            packed = self._inflater.unconsumed_tail or self._take(1 << 14)
            if (data := self._inflater.decompress(packed, count)) or not packed:
                return data
        return b""

    def read(self, count: int) -> bytearray:
        data = bytearray()
        while len(data) < count:
            if not (more := self._some(min(count - len(data), _CHUNK))):
                raise ValueError("a variable ends early")
            data += more
        self.position += count
        return data

    def skip_to(self, position: int) -> None:
        while self.position < position:
            self.read(min(position - self.position, _CHUNK))

    def element(self, limit: int) -> tuple[int, bytearray]:
        """The type and the bytes of the next data element."""
        self.skip_to(self.position + -self.position % 8)
        tag = self.read(8)
        kind, count = struct.unpack(self.order + "II", tag)
        if kind >> 16:  # up to four bytes share the tag
            return kind & 0xFFFF, tag[4 : 4 + (kind >> 16)]
        if count > limit:
            raise ValueError(f"an element declares {count} bytes where at most {limit} belong")
        return kind, self.read(count)

    def start_matrix(self) -> int:
        """Read the tag of a field or a cell, and return the position at which it ends."""
        self.skip_to(self.position + -self.position % 8)
        _, count = struct.unpack(self.order + "II", self.read(8))
        return self.position + count

    def integers(self) -> list[int]:
        return np.frombuffer(self.element(256)[1], self.order + "i4").tolist()

    def verify(self) -> None:
        """Inflate the rest, because the checksum comes last."""
        if self._inflater:
            while self._some(_CHUNK):
                pass
            if not self._inflater.eof:
                raise ValueError("a variable ends early")


def mat5_variables(file: IO[bytes]) -> Iterator[Variable]:
    file.seek(_HEADER_BYTES - 2)
    order = "<" if file.read(2) == b"IM" else ">"
    offset, size = _HEADER_BYTES, file.seek(0, 2)
    while offset < size:
        stream = _Stream(file, order, offset)
        if stream.end > size:
            raise ValueError("its last variable is cut short")
        for index, variable in enumerate(_walk(stream, None, 0)):
            if variable.load:
                variable = replace(variable, load=partial(_load, file, order, offset, index))
            if variable.name:  # MATLAB keeps its objects' data in a nameless array
                yield variable
        offset = stream.end


def _load(file: IO[bytes], order: str, offset: int, index: int) -> np.ndarray:
    stream = _Stream(file, order, offset)
    load = next(v.load for at, v in enumerate(_walk(stream, None, 0)) if at == index and v.load)
    values = load()
    stream.verify()
    return values


def _walk(stream: _Stream, name: str | None, depth: int) -> Iterator[Variable]:
    """The matrix at the stream's position, then its fields. Each can be loaded until the next is taken."""
    flags = stream.integers()[0]
    kind = flags & 0xFF
    shape = () if kind == _OPAQUE else tuple(stream.integers())
    own_name = stream.element(_CHUNK)[1].decode("latin-1")
    name = own_name if name is None else name
    if kind in _NUMERIC and not flags & _LOGICAL:
        is_complex = bool(flags & _COMPLEX)
        yield Variable(name, shape, partial(_numbers, stream, shape, is_complex), "", is_complex)
    elif kind == _OPAQUE:
        stream.element(_CHUNK)  # the object system, which is followed by the name of the class
        yield Variable(name, shape, None, stream.element(_CHUNK)[1].decode("latin-1")[:40] or "object")
    elif kind not in (_CELL, _STRUCT):
        yield Variable(name, shape, None, "logical" if flags & _LOGICAL else _CLASSES.get(kind, "object"))
    elif depth >= MAX_STRUCT_DEPTH:
        yield Variable(name, shape, None, "deep")
    else:
        names = _field_names(stream, name) if kind == _STRUCT else [name]
        if kind == _STRUCT:
            yield Variable(name, shape, None, "struct")
        if kind == _STRUCT and math.prod(shape) == 1:
            yield from _matrices(stream, names, depth + 1)
        elif names:
            yield from stacked(name, shape, partial(_elements, stream, names, math.prod(shape), depth + 1))


def _field_names(stream: _Stream, name: str) -> list[str]:
    width = max(stream.integers()[0], 1)
    text = stream.element(_CHUNK)[1].decode("latin-1")
    fields = (text[start : start + width].partition("\0")[0] for start in range(0, len(text), width))
    return [f"{name}.{field}" for field in fields]


def _matrices(stream: _Stream, names: list[str], depth: int) -> Iterator[Variable]:
    for name in names:
        end = stream.start_matrix()
        if end == stream.position:
            yield Variable(name, (0, 0), lambda: np.empty((0, 0)))
        else:
            yield from _walk(stream, name, depth)
        stream.skip_to(end)


def _elements(start: _Stream, names: list[str], count: int, depth: int) -> Iterator[Iterator[Variable]]:
    """The variables of each cell or struct, from a stream of their own, as they are gone over twice."""
    stream = start.fork()
    for _ in range(count):
        yield (variables := _matrices(stream, names, depth))
        deque(variables, maxlen=0)  # pass over what was not asked for


def _numbers(stream: _Stream, shape: tuple[int, ...], is_complex: bool) -> np.ndarray:
    count = math.prod(shape)

    def part() -> np.ndarray:
        # MATLAB stores each part in the smallest type that holds it, whatever the array's class.
        storage, data = stream.element(8 * count)
        if storage not in _STORAGE:
            raise ValueError(f"numbers are stored in the unknown type {storage}")
        return np.frombuffer(data, stream.order + _STORAGE[storage]).reshape(count)

    values = part().astype(np.complex128)
    if is_complex:
        values.imag = part()
    return values.reshape(shape, order="F")
