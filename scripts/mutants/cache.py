"""Keep what is slow to make under build/mutants, named by all that it was made from."""

import hashlib
import json
import tempfile
import threading
import time
from collections import defaultdict
from collections.abc import Callable
from pathlib import Path

from bb1 import InputError

HERE = Path(__file__).resolve().parent
ROOT = HERE.parents[1] / "build" / "mutants"

_BEGAN = time.time()
_makers: dict[Path, threading.Lock] = defaultdict(threading.Lock)


def cached(kind: str, inputs: object, make: Callable[[Path], object]) -> Path:
    """The folder that `make` fills. `inputs` is plain data, in which a path stands for its file's content."""
    folder = ROOT / kind / _key(inputs)
    with _makers[folder]:
        if not folder.is_dir():
            folder.parent.mkdir(parents=True, exist_ok=True)
            with tempfile.TemporaryDirectory(prefix="unfinished-", dir=folder.parent) as scratch:
                (made := Path(scratch, "made")).mkdir()
                make(made)
                if _key(inputs) != folder.name:
                    raise InputError(f"a source of {folder} changed while it was being made: run again")
                if not folder.is_dir():  # another process may have been quicker
                    made.rename(folder)
    return folder


def _key(inputs: object) -> str:
    return hashlib.sha256(json.dumps(inputs, default=_content).encode()).hexdigest()[:20]


def _content(file: Path) -> str:
    """This process may still run the older text of an edited module, so no other may use what it makes."""
    edited = file.suffix == ".py" and file.stat().st_mtime > _BEGAN
    return hashlib.sha256(file.read_bytes()).hexdigest() + (f" after {_BEGAN}" if edited else "")
