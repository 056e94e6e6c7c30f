"""Show the stage and the progress of long work on stderr: a bar on a terminal, and lines in a log.

    with stage("writing the set", total=count, unit="vectors") as progress:
        for block in blocks:
            progress.done += len(block)

Work that ends quickly shows nothing. Stages nest, on any thread, and share one line.
"""

import contextlib
import functools
import logging
import sys
import threading
import time
from collections.abc import Iterator
from dataclasses import dataclass

_BAR_SECONDS = 0.5  # before the bar appears, and between its redraws
_LINE_SECONDS = 10.0  # between the lines of a log


@dataclass(eq=False)
class Stage:
    """A piece of work under way. Its owner counts `done`, and may change the other fields."""

    title: str
    total: int | None = None
    unit: str = ""  # what `done` counts, in the plural. With no unit and no total, no count is shown
    done: int = 0

    def __str__(self) -> str:
        if self.total is not None:
            return f"{self.title}: {self.done:,} of {self.total:,} {self.unit}".rstrip()
        return f"{self.title}: {self.done:,} {self.unit}" if self.unit else self.title


_open_stages: list[Stage] = []  # the outermost first


@contextlib.contextmanager
def stage(title: str, total: int | None = None, unit: str = "", done: int = 0) -> Iterator[Stage]:
    """A thread does the showing, so that there is a sign of life even inside one long call."""
    current, finished = Stage(title, total, unit, done), threading.Event()
    show = _draw_bar if sys.stderr and sys.stderr.isatty() else _log_lines
    reporter = threading.Thread(target=show, args=(current, finished), daemon=True)
    reporter.start()
    _open_stages.append(current)
    try:
        yield current
    finally:
        _open_stages.remove(current)
        finished.set()
        reporter.join()


@functools.cache
def warn_once(message: str) -> None:
    """For what every block of a sweep, or every turn of a caller's loop, would say again."""
    logging.getLogger("bb1").warning("%s", message)


def _status_lines(current: Stage, finished: threading.Event, seconds: float) -> Iterator[str]:
    """All open stages, at intervals, for as long as `current` is the outermost of them."""
    while not finished.wait(seconds):
        stages = _open_stages.copy()
        if stages and stages[0] is current:
            yield "; ".join(dict.fromkeys(map(str, stages)))


def _log_lines(current: Stage, finished: threading.Event) -> None:
    began = time.monotonic()
    for status in _status_lines(current, finished, _LINE_SECONDS):
        logging.getLogger("bb1").info("%s (%d s)", status, time.monotonic() - began)


def _draw_bar(current: Stage, finished: threading.Event) -> None:
    statuses = _status_lines(current, finished, _BAR_SECONDS)
    first = next(statuses, None)
    if first is None:
        return
    from tqdm import tqdm

    layout = "{desc} |{bar}| {elapsed}<{remaining}" if current.total else "{desc} {elapsed}"
    look = {"bar_format": layout, "leave": False, "dynamic_ncols": True, "miniters": 0, "smoothing": 0.05}
    with tqdm(desc=first, total=current.total, initial=current.done, **look) as bar:
        for status in statuses:
            bar.total = current.total
            bar.set_description_str(status, refresh=False)
            bar.update(current.done - bar.n)
