"""Tell a file's format from its first bytes, and take H, s and N0 out of a binary one."""

import warnings
import zipfile
from contextlib import ExitStack
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from bb1.channels.mat5 import mat5_variables
from bb1.channels.numpy_files import npy_variable, npz_variables
from bb1.channels.variables import Variable, find_beside, find_channel, load
from bb1.support.errors import InputError
from bb1.support.limits import MAX_CHANNEL_BYTES

CHANNEL_ONLY = "If it is not meant for bb1, pass --channel-only"

_HDF5 = b"\x89HDF\r\n\x1a\n"
_FOREIGN = {
    (b"\x80\x02", b"\x80\x03", b"\x80\x04", b"\x80\x05"): "a pickle, which bb1 never loads: use np.save",
    (b"\x1f\x8b", b"BZh", b"\xfd7zXZ", b"7z\xbc\xaf"): "compressed: unpack it first",
    (b"\xd0\xcf\x11\xe0",): "an Excel workbook: save it as CSV",
    (b"version https://git-lfs",): "a Git LFS pointer: fetch the file with `git lfs pull`",
    (b"# Created by Octave", b"Octave-1-"): "in Octave's own format: save it with -v7",
    (_HDF5,): "HDF5 but not a .mat file: save the array with np.save",
}


@dataclass(frozen=True)
class Contents:
    """A file's arrays as complex128, in the shapes that their writer saw."""

    name: str
    H: np.ndarray
    s: np.ndarray | None = None
    n0: np.ndarray | None = None


def detect(path: Path) -> str:
    """One of "mat", "mat v7.3", "npy", "npz" and "csv"."""
    if path.exists() and not path.is_file():
        raise InputError("it is a folder" if path.is_dir() else "it is not a regular file")
    if path.stat().st_size > MAX_CHANNEL_BYTES:
        raise InputError(f"it is larger than the limit of {MAX_CHANNEL_BYTES >> 20} MiB")
    with path.open("rb") as file:
        head = file.read(512 + len(_HDF5))
    suffix = path.suffix.lower()
    if not head:
        raise InputError("it is empty")
    if head.startswith(b"\x93NUMPY"):
        return "npy"
    if head.startswith((b"PK\3\4", b"PK\5\6")):
        return "npz"
    if head.startswith(b"MATLAB 7.3 MAT-file") or (suffix == ".mat" and _HDF5 in (head[:8], head[512:])):
        return "mat v7.3"
    if head[124:128] in (b"\0\1IM", b"\1\0MI"):
        return "mat"
    for marks, what in _FOREIGN.items():
        if head.startswith(marks):
            raise InputError(f"it is {what}")
    if suffix == ".mat" and (b"\0" in head or head.startswith(b"MATLAB")):  # save -ascii writes text
        raise InputError("it is a damaged or version 4 .mat file: save it again with -v7")
    if suffix in (".npy", ".npz"):
        raise InputError(f"it does not start as a {suffix} file does: write it with np.save or np.savez")
    return "csv"


def read_binary(path: Path, form: str, variable: str | None, channel_only: bool) -> Contents:
    try:
        with ExitStack() as stack, warnings.catch_warnings(action="ignore"):
            variables = _variables(path, form, stack)
            channel = find_channel(variables, variable)
            beside = [None if channel_only else find_beside(variables, channel, n) for n in ("s", "N0")]
            return Contents(channel.name, load(channel), *map(_load_beside, beside))
    except (InputError, MemoryError):
        raise
    except Exception as error:  # zipfile, zlib, NumPy and h5py raise a dozen types for damaged bytes
        raise InputError(f"it is a damaged .{form} file ({str(error)[:200]})") from None


def _variables(path: Path, form: str, stack: ExitStack) -> list[Variable]:
    if form == "npy":
        return [npy_variable("H", lambda: path.open("rb"))]
    if form == "npz":
        return npz_variables(stack.enter_context(zipfile.ZipFile(path)))
    if form == "mat":
        return mat5_variables(stack.enter_context(path.open("rb")))
    import h5py

    from bb1.channels.mat73 import mat73_variables

    # Locks fail on many network shares, and a reader needs none.
    return mat73_variables(stack.enter_context(h5py.File(path, "r", locking=False)))


def _load_beside(variable: Variable | None) -> np.ndarray | None:
    try:
        return None if variable is None else load(variable)
    except InputError as error:
        raise InputError(f"{error}. {CHANNEL_ONLY}") from None
