"""Run a compiler or a simulator so that nothing of it outlives the caller."""

import contextlib
import os
import re
import signal
import subprocess
import threading
from collections.abc import Callable, Iterator, Mapping, Sequence
from pathlib import Path

from bb1.support import InputError, stage

_POLL_SECONDS = 0.2
_QUOTED_LINES, _QUOTED_BYTES = 12, 4096
_ERROR = r"(?i)\b(error|fatal|sorry)\b|:\d+:\d+: "

_thread = threading.local()


def stop_on(event: threading.Event) -> None:
    """Only the main thread gets Ctrl-C. In the calling one, `run` is interrupted by this event instead."""
    _thread.stop = event


def run(
    command: Sequence[str],
    folder: Path,
    env: Mapping[str, str],
    log: Path,
    poll: Callable[[], None] | None = None,
) -> int:
    """Append the command's output to `log` and return its status. `poll` may end it by raising."""
    stop = getattr(_thread, "stop", threading.Event())
    with log.open("ab") as output:
        # A group of its own, so that one signal reaches the compilers that make started.
        process = subprocess.Popen(
            command,
            cwd=folder,
            env=env,
            stdin=subprocess.DEVNULL,
            stdout=output,
            stderr=subprocess.STDOUT,
            start_new_session=True,
        )
        try:
            with _guarded(process.pid):
                while not stop.is_set():
                    with contextlib.suppress(subprocess.TimeoutExpired):
                        return process.wait(_POLL_SECONDS)
                    if poll:
                        poll()
                raise KeyboardInterrupt
        finally:
            if process.returncode is None:
                if hasattr(os, "killpg"):
                    with contextlib.suppress(ProcessLookupError):
                        os.killpg(process.pid, signal.SIGKILL)
                process.kill()
                process.wait()


@contextlib.contextmanager
def _guarded(group: int) -> Iterator[None]:
    """SIGKILL leaves us no time to clean up. But it closes our pipes, and a shell waits for that."""
    if not hasattr(os, "killpg"):
        yield
        return
    with subprocess.Popen(
        ["/bin/sh", "-c", f"read line; kill -s KILL -- -{group}"],
        stdin=subprocess.PIPE,
        stdout=subprocess.DEVNULL,
        stderr=subprocess.DEVNULL,
        start_new_session=True,
    ) as guard:
        try:
            yield
        finally:
            guard.kill()


def compile_step(
    simulator: str, command: Sequence[str], folder: Path, env: Mapping[str, str], log: Path
) -> None:
    with stage(f"{simulator} is at work on the design"):
        status = run(command, folder, env, log)
    if status:
        raise InputError(f"{simulator} cannot compile the design:\n{first_errors(log)}")


def first_errors(log: Path, pattern: str = _ERROR) -> str:
    """The log from its first error on, or else its end."""
    start = find_line(log, pattern)
    if start is None:
        return last_lines(log)
    return _quoted(_lines_from(log, start)[:_QUOTED_LINES])


def last_lines(log: Path) -> str:
    start = max(0, log.stat().st_size - _QUOTED_BYTES)
    return _quoted(_lines_from(log, start)[-_QUOTED_LINES:])


def _lines_from(log: Path, start: int) -> list[str]:
    with log.open("rb") as file:
        file.seek(start)
        text = file.read(_QUOTED_BYTES).decode(errors="replace")
    return [line for line in text.splitlines() if line.strip()]


def _quoted(lines: list[str]) -> str:
    return "\n".join(f"  {line[:300]}" for line in lines)


def find_line(log: Path, pattern: str) -> int | None:
    """The offset of the first line that matches."""
    offset, wanted = 0, re.compile(pattern.encode())
    with log.open("rb") as file:
        for line in file:
            if wanted.search(line):
                return offset
            offset += len(line)
    return None
