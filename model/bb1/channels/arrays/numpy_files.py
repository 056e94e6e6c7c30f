""".npy and .npz files."""

import zipfile
from collections.abc import Callable
from contextlib import AbstractContextManager
from functools import partial
from typing import IO

import numpy as np
from numpy.lib import format as npy

from bb1.channels.arrays.variables import Variable, holds_complex, holds_numbers, listed
from bb1.support.errors import InputError

_MAX_HEADER_BYTES = 10_000  # NumPy's own limit, which it applies only after reading the header

Opener = Callable[[], AbstractContextManager[IO[bytes]]]


def npy_variable(name: str, opener: Opener) -> Variable:
    with opener() as file:
        old = npy.read_magic(file) == (1, 0)
        if int.from_bytes(file.read(2 if old else 4), "little") > _MAX_HEADER_BYTES:
            raise ValueError(f"the header of {name} is too long")
        file.seek(npy.MAGIC_LEN)
        shape, _, dtype = (npy.read_array_header_1_0 if old else npy.read_array_header_2_0)(file)
    if not holds_numbers(dtype):
        return Variable(name, shape, None, "pickle" if dtype.hasobject else dtype.name)

    def load() -> np.ndarray:
        with opener() as file:
            values = npy.read_array(file, allow_pickle=False)
            if file.read(1):
                raise InputError(
                    "more data follows its first array, as when np.save is called twice on one file: "
                    "stack the arrays and save once"
                )
        return values

    return Variable(name, shape, load, is_complex=holds_complex(dtype))


def npz_variables(archive: zipfile.ZipFile) -> list[Variable]:
    variables = listed(
        npy_variable(member.filename[:-4], partial(archive.open, member))
        for member in archive.infolist()
        if member.filename.endswith(".npy") and not member.filename.startswith("__MACOSX/")
    )
    if not variables:
        raise InputError(
            "it is a zip archive with no NumPy array in it. Save a spreadsheet as CSV, "
            "and a tensor with np.save"
        )
    if {"format", "shape", "data"} <= {v.name for v in variables}:
        raise InputError("it is a SciPy sparse matrix: save H.toarray()")
    return variables
