"""Files of directed vectors, in the package and in the cache: an .npz, with a checksum after its end."""

import hashlib
import io
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import numpy as np

from bb1.support.files import write_atomic

BUILT_IN = Path(__file__).with_name("built_in")
_CHECKSUM_BYTES = 32


def save_arrays(path: Path, fault_names: Iterable[str], **arrays: Any) -> None:
    archive = io.BytesIO()
    np.savez_compressed(archive, **arrays)
    write_atomic(path, archive.getvalue() + _checksum(path, fault_names, archive.getvalue()))


def load_arrays(path: Path, fault_names: Iterable[str]) -> dict[str, np.ndarray] | None:
    """None unless every byte is as `save_arrays` wrote it, under this name and for these faults."""
    try:
        content = path.read_bytes() if path.is_file() else b""
    except OSError:
        return None
    archive, checksum = content[:-_CHECKSUM_BYTES], content[-_CHECKSUM_BYTES:]
    if checksum != _checksum(path, fault_names, archive):
        return None
    with np.load(io.BytesIO(archive)) as stored:
        return dict(stored)


def _checksum(path: Path, fault_names: Iterable[str], archive: bytes) -> bytes:
    """A zip file's own checksums leave out its directory, and do not say what the file was made for."""
    purpose = "\n".join([path.name, *fault_names])
    return hashlib.sha256(purpose.encode() + archive).digest()
