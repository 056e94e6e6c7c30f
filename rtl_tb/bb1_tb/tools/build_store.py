"""The build folder: finished builds, and the logs and waves of runs. Many runs may share it at once."""

import contextlib
import hashlib
import os
import re
import shutil
import tempfile
import time
import uuid
from collections.abc import Iterable, Iterator
from pathlib import Path

from bb1.support import cache_folder

MOST_ENTRIES, MOST_BYTES = 40, 2 << 30  # of each kind

_ABANDONED_SECONDS = 24 * 3600
_SEAL = "sha256-"  # begins the name of an entry's empty file, which goes on with the hash of the others
_PROBE_BYTES = 4 << 20


@contextlib.contextmanager
def run_folder(root: Path | None) -> Iterator[Path]:
    """A new folder for one run. Only what is moved into a `kept` folder outlasts it."""
    folder = _fresh(root, "work")
    try:
        yield folder
    finally:
        shutil.rmtree(folder, ignore_errors=True)


def store_root(build_dir: Path | None) -> Path | None:
    if build_dir is None:
        root = cache_folder("sim")
        return root if root and _has_room(root) else None
    build_dir.mkdir(parents=True, exist_ok=True)
    return build_dir.absolute()


def _has_room(root: Path) -> bool:
    """A simulator that cannot write looks like a design that fails. Only a write shows a quota."""
    try:
        with tempfile.TemporaryFile(dir=root) as probe:
            probe.write(bytes(_PROBE_BYTES))
    except OSError:
        return False
    return True


def keep(root: Path | None, files: Iterable[Path]) -> Path:
    """Move a run's log or waves to a folder that stays."""
    folder = _fresh(root, "run")
    for file in files:
        shutil.move(file, folder / file.name)
    return folder


def fetch(root: Path | None, kind: str, key: str, into: Path) -> bool:
    """Copy an entry's files, so that its eviction cannot harm the run. False if there is no whole entry."""
    if root is None:
        return False
    entry, copies = root / f"bb1-{kind}-{key}", []
    try:
        os.utime(entry)
        for file in list(entry.iterdir()):
            if not file.name.startswith(_SEAL):
                copies.append(into / file.name)
                shutil.copy(file, into)
        (entry / _seal(key, copies)).stat()
    except OSError:
        for copy in copies:
            copy.unlink(missing_ok=True)
        return False
    return True


def deposit(root: Path | None, kind: str, key: str, files: Iterable[Path]) -> None:
    """Store an entry in one step, in place of any with that key."""
    if root is None:
        return
    # Losing a race to another run, or a full disk, only costs a build.
    with contextlib.suppress(OSError), run_folder(root) as scratch:
        copies = [Path(shutil.copy(file, scratch)) for file in files]
        (scratch / _seal(key, copies)).touch()
        _remove(root / f"bb1-{kind}-{key}")
        scratch.rename(root / f"bb1-{kind}-{key}")
    _evict(root, kind)


def _seal(key: str, files: list[Path]) -> str:
    total = hashlib.sha256(key.encode())
    for file in sorted(files):
        content = file.read_bytes()
        total.update(f" {file.name} {os.access(file, os.X_OK)} {len(content)} ".encode() + content)
    return _SEAL + total.hexdigest()


def _fresh(root: Path | None, kind: str) -> Path:
    if root is None:
        return Path(tempfile.mkdtemp(prefix=f"bb1-{kind}-"))
    _evict(root, kind)
    folder = root / f"bb1-{kind}-{uuid.uuid4().hex[:12]}"
    folder.mkdir()
    return folder


def _evict(root: Path, kind: str) -> None:
    """Remove the least recently used. The folder may be the user's, so only our own names are touched."""
    entries = []
    for entry in root.iterdir():
        if re.fullmatch(f"bb1-{kind}-[0-9a-f]{{12,}}", entry.name):
            with contextlib.suppress(OSError):
                entries.append(
                    (entry.stat().st_mtime, sum(file.stat().st_size for file in entry.iterdir()), entry)
                )
    total = 0
    for rank, (used, size, entry) in enumerate(sorted(entries, reverse=True)):
        total += size
        if kind == "work":
            # Only a killed run leaves one behind. A live one is touched as it goes.
            stale = time.time() - used > _ABANDONED_SECONDS
        else:
            stale = rank >= MOST_ENTRIES or (rank > 0 and total > MOST_BYTES)
        if stale:
            _remove(entry)


def _remove(entry: Path) -> None:
    """Renamed first, so that nobody finds half of it."""
    with contextlib.suppress(OSError):
        shutil.rmtree(entry.rename(entry.with_name(f"bb1-work-{uuid.uuid4().hex[:12]}")), ignore_errors=True)
