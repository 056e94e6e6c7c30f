"""MATLAB's version 4 files (save -v4), which instruments and C programs still write.

SciPy reads the numbers. The headers are walked here, because it follows a negative size backwards for ever.
"""

import io
import struct
from collections.abc import Iterator
from functools import partial
from typing import IO, NamedTuple

import numpy as np

from bb1.channels.arrays.variables import Variable

_HEADER_BYTES = 20
_MAX_NAME_BYTES = 4096
_VALUE_BYTES = (8, 4, 4, 2, 2, 1)
_KINDS = ("", "char", "sparse")


class _Header(NamedTuple):
    kind: str
    shape: tuple[int, int]
    is_complex: bool
    name_bytes: int
    data_bytes: int


def _header(data: bytes) -> _Header | None:
    for machine, order in enumerate("<>" if len(data) >= _HEADER_BYTES else ""):
        code, rows, columns, imaginary, name_bytes = struct.unpack_from(order + "5i", data)
        precision, kind = divmod(code - 1000 * machine, 10)
        known = 0 <= precision < len(_VALUE_BYTES) and kind < len(_KINDS) and imaginary in (0, 1)
        if known and min(rows, columns) >= 0 and 0 < name_bytes <= _MAX_NAME_BYTES:
            parts = 1 + (imaginary and _KINDS[kind] != "sparse")
            size = rows * columns * parts * _VALUE_BYTES[precision]
            return _Header(_KINDS[kind], (rows, columns), bool(imaginary), name_bytes, size)
    return None


def is_mat4(head: bytes) -> bool:
    return _header(head) is not None


def mat4_variables(file: IO[bytes]) -> Iterator[Variable]:
    start, size = 0, file.seek(0, 2)
    while start < size:
        file.seek(start)
        if (header := _header(file.read(_HEADER_BYTES))) is None:
            raise ValueError(f"no variable starts at byte {start}")
        name = file.read(header.name_bytes).strip(b"\0").decode("latin-1")
        end = start + _HEADER_BYTES + header.name_bytes + header.data_bytes
        if end > size:
            raise ValueError("its last variable is cut short")
        load = None if header.kind else partial(_load, file, name, start, end)
        yield Variable(name, header.shape, load, header.kind, header.is_complex)
        start = end


def _load(file: IO[bytes], name: str, start: int, end: int) -> np.ndarray:
    from scipy.io import loadmat

    file.seek(start)
    return loadmat(io.BytesIO(file.read(end - start)))[name]
