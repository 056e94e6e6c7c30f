"""Where blocks of trials run: on local threads, or on a Dask cluster."""

import contextlib
import hashlib
import logging
import threading
import time
from collections.abc import Callable, Iterator
from concurrent.futures import CancelledError, Future, wait
from pathlib import Path
from typing import Any, NamedTuple

from bb1.support.errors import InputError
from bb1.support.threads import thread_count

_CONNECT_SECONDS = 3
_log = logging.getLogger("bb1")


class Workers(NamedTuple):
    submit: Callable[[Callable[[], Any]], "Future[Any]"]
    slots: Callable[[], int]  # how many tasks to keep in flight just now


def model_digest() -> str:
    """Names every file of the package, because a task may call, or import late, any of them."""
    package, digest = Path(__file__).parents[2], hashlib.sha256()
    for name in sorted(file.relative_to(package).as_posix() for file in package.rglob("[!.]*.py")):
        source = (package / name).read_bytes().replace(b"\r\n", b"\n")
        digest.update(f"{name} {len(source)} ".encode() + source)
    return digest.hexdigest()[:16]


_LOADED = model_digest()


def open_workers(jobs: int | None, scheduler: str | None) -> contextlib.AbstractContextManager[Workers]:
    threads = thread_count(jobs)
    return _local(threads) if scheduler is None else _cluster(scheduler, jobs)


@contextlib.contextmanager
def _local(threads: int) -> Iterator[Workers]:
    """Threads are enough, because the kernels release the GIL."""
    running: list[Future[Any]] = []

    def submit(task: Callable[[], Any]) -> "Future[Any]":
        running[:] = [*(other for other in running if not other.done()), _on_thread(task)]
        return running[-1]

    yield Workers(submit, lambda: threads)
    wait(running)


@contextlib.contextmanager
def _cluster(address: str, jobs: int | None) -> Iterator[Workers]:
    client = _connect(address)
    threads, asked = -1, -float("inf")
    lost = f"lost the Dask scheduler at {address}, or a task that it held: the same command resumes the sweep"

    def outcome(remote: Any) -> Any:
        try:
            return remote.result()
        except InputError:
            raise
        except (CancelledError, OSError):
            raise InputError(lost) from None
        except Exception as error:
            cause = str(error.__cause__ or error).strip().partition("\n")[0]
            raise InputError(
                f"a task failed on the cluster ({type(error).__name__}: {cause}). "
                "The scheduler and every worker need this version of bb1"
            ) from None

    def submit(task: Callable[[], Any]) -> "Future[Any]":
        future: Future[Any] = Future()
        try:
            remote = client.submit(_on_worker, _LOADED, task, pure=False)
        except Exception:  # a closed client raises the bare class
            raise InputError(lost) from None
        remote.add_done_callback(lambda done: _settle(future, lambda: outcome(done)))
        return future

    def slots() -> int:
        nonlocal threads, asked
        if client.status != "running":
            raise InputError(lost)
        if time.monotonic() - asked > 2:
            try:
                before, threads = threads, sum(client.nthreads().values())
            except (CancelledError, OSError, RuntimeError, AttributeError):
                raise InputError(lost) from None
            asked = time.monotonic()
            if before and not threads:
                _log.warning("the Dask scheduler at %s has no workers: waiting for one", address)
        # A second task for each thread hides the round trip.
        return jobs or max(2 * threads, 1)

    try:
        yield Workers(submit, slots)
    finally:
        # The scheduler drops a client's tasks when it goes, so a slow farewell need not be waited for.
        wait([_on_thread(client.close)], 0.3)


def _connect(address: str) -> Any:
    try:
        from distributed import Client
    except ImportError:
        raise InputError("--scheduler needs Dask: pip install 'bb1[dask]'") from None
    if not address.rpartition(":")[2].rstrip("/").isdigit():
        raise InputError(f"--scheduler takes an address such as tcp://HOST:8786, not {address!r}")
    try:
        # Dask's own timeout does not cover a port that accepts and then says nothing.
        client = _on_thread(lambda: Client(address, timeout=_CONNECT_SECONDS, set_as_default=False))
        return client.result(2 * _CONNECT_SECONDS)
    except Exception as error:  # each of Dask's transports has its own errors
        cause = str(error.__cause__ or error).rpartition(">: ")[2] or "no answer"
        raise InputError(f"cannot reach a Dask scheduler at {address}: {cause}") from None


def _on_worker(model: str, task: Callable[[], Any]) -> Any:
    # After an upgrade, a running worker holds the old modules and would import the others anew.
    if not model == _LOADED == model_digest():
        raise InputError(
            "a Dask worker has another version of bb1, whose numbers may differ: "
            "install this one, and restart the worker"
        )
    return task()


def _on_thread(task: Callable[[], Any]) -> "Future[Any]":
    """A daemon, so that Ctrl-C need not wait for it."""
    future: Future[Any] = Future()
    threading.Thread(target=_settle, args=(future, task), daemon=True).start()
    return future


def _settle(future: "Future[Any]", task: Callable[[], Any]) -> None:
    try:
        future.set_result(task())
    except BaseException as error:
        future.set_exception(error)
