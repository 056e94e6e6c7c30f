"""The hashes that manifests list."""

import hashlib
from collections.abc import Iterator
from pathlib import Path

_CHUNK_BYTES = 1 << 20


def chunks(path: Path, start: int = 0) -> Iterator[bytes]:
    """A file's bytes. In a .hex file, CRLF reads as a newline."""
    with path.open("rb") as file:
        file.seek(start)
        while chunk := file.read(_CHUNK_BYTES):
            if chunk.endswith(b"\r"):
                chunk += file.read(1)
            yield chunk.replace(b"\r\n", b"\n") if path.suffix == ".hex" else chunk


def digest(path: Path) -> str:
    """The SHA-256 of a file. That of a .hex file is the same whichever line ends Git checked it out with."""
    total = hashlib.sha256()
    for chunk in chunks(path):
        total.update(chunk)
    return total.hexdigest()
