"""Tell a file's format from its first bytes, and list the arrays in it."""

import re
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from pathlib import Path

from bb1.channels.arrays.mat4 import is_mat4, mat4_variables
from bb1.channels.arrays.mat5 import mat5_variables
from bb1.channels.arrays.numpy_files import npy_variable, npz_variables
from bb1.channels.arrays.octave_text import is_octave_text, octave_variables
from bb1.channels.arrays.variables import Variable, listed
from bb1.support.errors import InputError
from bb1.support.limits import MAX_CHANNEL_BYTES

_HDF5 = b"\x89HDF\r\n\x1a\n"
_HDF5_STARTS = (0, 512, 1024, 2048, 4096, 8192)  # a writer may put a block of its own first
_FOREIGN = {
    (b"\x80\x02", b"\x80\x03", b"\x80\x04", b"\x80\x05"): "a pickle, which bb1 never loads: use np.save",
    (b"\x1f\x8b", b"BZh", b"\xfd7zXZ", b"7z\xbc\xaf"): "compressed: unpack it first",
    (b"\xd0\xcf\x11\xe0",): "an Excel workbook: save it as CSV",
    (b"version https://git-lfs",): "a Git LFS pointer: fetch the file with `git lfs pull`",
    (b"Octave-1-",): "in Octave's binary format: save it with -v7 or -text",
}


@dataclass(frozen=True)
class Arrays:
    variables: list[Variable]
    matlab: bool  # MATLAB or Octave wrote it, so the realization is usually the last axis


def detect(path: Path) -> str:
    """One of ".mat", "version 4 .mat", "Octave text", "HDF5", ".npy", ".npz" and "CSV"."""
    if path.exists() and not path.is_file():
        raise InputError("it is a folder" if path.is_dir() else "it is not a regular file")
    if path.stat().st_size > MAX_CHANNEL_BYTES:
        raise InputError(f"it is larger than the limit of {MAX_CHANNEL_BYTES >> 20} MiB")
    with path.open("rb") as file:
        head = file.read(_HDF5_STARTS[-1] + len(_HDF5))
    suffix = path.suffix.lower()
    if not head:
        raise InputError("it is empty")
    if head.startswith(b"\x93NUMPY"):
        return ".npy"
    if head.startswith((b"PK\3\4", b"PK\5\6")):
        return ".npz"
    if head[124:128] in (b"\0\1IM", b"\1\0MI"):
        return ".mat"
    if head.startswith(b"MATLAB 7.3 MAT-file") or any(head.startswith(_HDF5, at) for at in _HDF5_STARTS):
        return "HDF5"
    if is_mat4(head):
        return "version 4 .mat"
    if is_octave_text(head):
        return "Octave text"
    for marks, what in _FOREIGN.items():
        if head.startswith(marks):
            raise InputError(f"it is {what}")
    if suffix == ".mat" and (b"\0" in head[:512] or head.startswith(b"MATLAB")):  # save -ascii writes text
        raise InputError("it is a damaged .mat file: save it again with -v7")
    if re.fullmatch(r"\.(np[yz]|h5|hdf5)", suffix) and (suffix[1] == "n" or b"\0" in head):
        raise InputError(f"it does not start as a {suffix} file does: it is damaged or misnamed")
    return "CSV"


@contextmanager
def open_arrays(path: Path, form: str) -> Iterator[Arrays]:
    """The file's arrays, which can be loaded inside the block."""
    try:
        with ExitStack() as stack, warnings.catch_warnings(action="ignore"):
            yield _arrays(path, form, stack)
    except (InputError, MemoryError):
        raise
    except Exception as error:  # zipfile, zlib, NumPy and h5py raise a dozen types for damaged bytes
        raise InputError(f"it is a damaged {form} file ({str(error)[:200]})") from None


def _arrays(path: Path, form: str, stack: ExitStack) -> Arrays:
    if form == ".npy":
        return Arrays([npy_variable("H", lambda: path.open("rb"))], False)
    if form == ".npz":
        return Arrays(npz_variables(stack.enter_context(zipfile.ZipFile(path))), False)
    if form == "Octave text":
        return Arrays(listed(octave_variables(path)), True)
    file = stack.enter_context(path.open("rb"))
    if form != "HDF5":
        return Arrays(listed((mat5_variables if form == ".mat" else mat4_variables)(file)), True)
    import h5py

    from bb1.channels.arrays.hdf5 import is_matlab, matlab_variables, plain_variables

    # Locks fail on many network shares, and a reader needs none.
    root = stack.enter_context(h5py.File(path, "r", locking=False))
    matlab = file.read(6) == b"MATLAB" or is_matlab(root)
    return Arrays(listed((matlab_variables if matlab else plain_variables)(root)), matlab)
