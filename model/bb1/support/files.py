"""Atomic outputs that never replace a file that bb1 did not write.

Each output folder holds a marker that names the command that wrote it and its files.
"""

import contextlib
import ctypes
import json
import os
import shutil
import sys
import uuid
import zlib
from collections.abc import Iterable, Iterator
from pathlib import Path

from bb1.support.errors import InputError

MARKER = ".bb1-output"
_SCRATCH = ".bb1-partial-"


def cache_path(*parts: str) -> Path | None:
    """A place in the user's cache, which need not exist or be writable. None for a user with no home."""
    try:
        own = os.environ.get("BB1_CACHE")
        base = Path(own) if own else Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache") / "bb1"
        return base.absolute().joinpath(*parts)
    except (OSError, RuntimeError):
        return None


def cache_folder(*parts: str) -> Path | None:
    """A writable folder in the user's cache, or None where there is none."""
    folder = cache_path(*parts)
    if folder is None:
        return None
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError:
        return None
    return folder if os.access(folder, os.W_OK) else None


def write_atomic(path: Path, content: str | bytes) -> None:
    """Replace one file, so that a reader finds either the old content or the new."""
    scratch = path.with_name(_scratch_name())
    try:
        with scratch.open("wb") as file:
            file.write(content.encode() if isinstance(content, str) else content)
            file.flush()
            os.fsync(file.fileno())
        scratch.replace(path)
    finally:
        scratch.unlink(missing_ok=True)


def claim(folder: Path, kind: str, names: Iterable[str]) -> None:
    """Reserve `names` in a folder that is filled file by file with `write_atomic`, as a sweep's is."""
    ours = _our_files(folder, kind)
    wanted = set(names)
    _refuse_foreign(folder, {name for name in wanted - ours if os.path.lexists(folder / name)})
    folder.mkdir(parents=True, exist_ok=True)
    _write_marker(folder, kind, ours | wanted)


@contextlib.contextmanager
def output_folder(folder: Path, kind: str) -> Iterator[Path]:
    """Yield an empty folder that takes the place of `folder` if the block ends without an error.

    `folder` must be missing, empty, or hold nothing but an earlier output of the same kind.
    """
    target = folder.resolve()

    def refuse_foreign() -> None:
        _refuse_foreign(folder, _listing(target) - _our_files(folder, kind))

    refuse_foreign()
    # The working folder and a mount point cannot be swapped for another, so they are filled from inside.
    in_place = target.exists() and (
        target == Path.cwd() or target.is_mount() or not os.access(target.parent, os.W_OK)
    )
    # Named after the target, so that the next run to the same folder finds what a killed one left.
    prefix = f"{_SCRATCH}{zlib.crc32(os.fsencode(target.name)):08x}-"
    scratch = (target if in_place else target.parent) / _scratch_name(prefix)
    for abandoned in scratch.parent.glob(f"{prefix}*"):
        _discard(abandoned)
    try:
        scratch.mkdir(parents=True)
    except OSError as error:
        raise InputError(f"cannot write {folder}: {error.strerror}") from None
    try:
        yield scratch
        _write_marker(scratch, kind, _listing(scratch))
        refuse_foreign()
        if in_place:
            _move_contents(scratch, target)
        elif target.exists():
            _exchange(scratch, target)
        else:
            scratch.rename(target)
    finally:
        shutil.rmtree(scratch, ignore_errors=True)


def _scratch_name(prefix: str = _SCRATCH) -> str:
    return prefix + uuid.uuid4().hex[:12]


def _discard(scratch: Path) -> None:
    """Moved away first: if its run is alive after all, that run fails and publishes nothing partial."""
    with contextlib.suppress(OSError):
        shutil.rmtree(scratch.rename(scratch.with_name(scratch.name + "x")))


def _listing(folder: Path) -> set[str]:
    paths = (path.relative_to(folder) for path in folder.rglob("*") if path.is_symlink() or not path.is_dir())
    return {p.as_posix() for p in paths if not p.parts[0].startswith((_SCRATCH, MARKER))}


def _our_files(folder: Path, kind: str) -> set[str]:
    if folder.exists() and not folder.is_dir():
        raise InputError(f"{folder} is a file: the output needs a folder")
    try:
        marker = json.loads((folder / MARKER).read_bytes())
        found, names = marker["kind"], set(marker["files"])
    except (OSError, ValueError, KeyError, TypeError):
        return set()
    if found != kind:
        raise InputError(f"{folder} holds the output of `bb1 {found}`: choose another folder")
    return names


def _refuse_foreign(folder: Path, names: set[str]) -> None:
    if names:
        raise InputError(f"{folder} holds {min(names)!r}, which bb1 did not write: choose another folder")


def _write_marker(folder: Path, kind: str, names: set[str]) -> None:
    write_atomic(folder / MARKER, json.dumps({"version": 1, "kind": kind, "files": sorted(names)}) + "\n")


def _move_contents(source: Path, target: Path) -> None:
    fresh = _listing(source)
    stale = _listing(target) - fresh
    for name in [*sorted(fresh), MARKER]:
        (target / name).parent.mkdir(parents=True, exist_ok=True)
        (source / name).replace(target / name)
    for name in stale:
        (target / name).unlink()


def _exchange(first: Path, second: Path) -> None:
    """Swap two folders: in one step where the system can, and otherwise with both always whole."""
    at_cwd, rename_exchange = -100, 2
    rename = getattr(ctypes.CDLL(None), "renameat2", None) if sys.platform == "linux" else None
    if rename and rename(at_cwd, os.fsencode(first), at_cwd, os.fsencode(second), rename_exchange) == 0:
        return
    aside = second.with_name(_scratch_name())
    second.rename(aside)
    try:
        first.rename(second)
    except BaseException:
        aside.rename(second)
        raise
    aside.rename(first)
