"""Keep what is slow to make under build/mutants, named by all that it was made from."""

import hashlib
import json
import tempfile
import threading
from collections import defaultdict
from collections.abc import Callable
from pathlib import Path

HERE = Path(__file__).resolve().parent
ROOT = HERE.parents[1] / "build" / "mutants"

_makers: dict[Path, threading.Lock] = defaultdict(threading.Lock)


def cached(kind: str, inputs: object, make: Callable[[Path], object]) -> Path:
    """The folder that `make` fills. `inputs` is plain data, in which a path stands for its file's content."""
    text = json.dumps(inputs, default=lambda file: hashlib.sha256(file.read_bytes()).hexdigest())
    folder = ROOT / kind / hashlib.sha256(text.encode()).hexdigest()[:20]
    with _makers[folder]:
        if not folder.is_dir():
            folder.parent.mkdir(parents=True, exist_ok=True)
            with tempfile.TemporaryDirectory(prefix="unfinished-", dir=folder.parent) as scratch:
                (made := Path(scratch, "made")).mkdir()
                make(made)
                if not folder.is_dir():  # another process may have been quicker
                    made.rename(folder)
    return folder
