"""Run compiled kernels on threads, while the caller's thread stays free to take Ctrl-C."""

import logging
import threading
import time
from collections.abc import Callable

import numpy as np

from bb1.support.errors import check_count
from bb1.support.jit import compiling
from bb1.support.machine import cores

_PATIENCE_SECONDS = 30
_LARGEST_PART = 256


def thread_count(jobs: int | None) -> int:
    return cores() if jobs is None else check_count("jobs", jobs)


def warn_if_long(began: float) -> bool:
    """Tell the user of a search that has run long since that monotonic time. Returns whether it has."""
    if time.monotonic() - began <= _PATIENCE_SECONDS:
        return False
    logging.getLogger("bb1").warning(
        "searching for %d s with no end in sight: an exact search can take up to 4^B nodes. "
        "Ctrl-C stops it, and a node budget bounds it, as in --set node_budget=1000000",
        _PATIENCE_SECONDS,
    )
    return True


def in_parts(
    work: Callable[[slice, np.ndarray], None], count: int, jobs: int | None, largest: int = _LARGEST_PART
) -> None:
    """Call work(part, stop) over 0..count, on `jobs` threads or on every core.

    A kernel that can run long polls stop[0] with `bb1.kernels.lanes.stopped`, and returns once it is set.
    Search times are heavy-tailed, so threads take parts as they come free, and parts shrink toward the end.
    """
    threads = min(thread_count(jobs), count)
    stop, lock = np.zeros(1, np.uint8), threading.Lock()
    errors: list[BaseException] = []
    taken, last_advance = 0, time.monotonic()

    def serve(finished: threading.Event) -> None:
        nonlocal taken, last_advance
        try:
            while not stop[0]:
                with lock:
                    first, last_advance = taken, time.monotonic()
                    share = (count - first) // (3 * threads) if threads > 1 else count - first
                    taken = last = min(count, first + max(min(share, largest, _LARGEST_PART), 1))
                if first == last:
                    break
                work(slice(first, last), stop)
        except BaseException as error:
            errors.append(error)
            stop[0] = 1
        finally:
            finished.set()

    events = [threading.Event() for _ in range(threads)]
    warned = False
    try:
        for finished in events:
            threading.Thread(target=serve, args=(finished,), daemon=True).start()
        for finished in events:
            while not finished.wait(0.1):
                last_advance = time.monotonic() if compiling() else last_advance
                warned = warned or warn_if_long(last_advance)
    finally:
        stop[0] = 1
    if errors:
        raise errors[0]
