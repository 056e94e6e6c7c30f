"""The floating-point search of the real tree, from channels to results, on every core."""

import contextlib
import math
import threading
import time
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from typing import Any

import numpy as np

from bb1.channels.problems import Problems, evaluate
from bb1.frontend.real_factor import real_tables, real_transmit_vectors
from bb1.kernels.real.blocks import advance
from bb1.kernels.real.rounds import UNLIMITED, Search, Spread
from bb1.precoders.ties import without_ties
from bb1.support.threads import in_parts, thread_count, warn_if_long

_PART = 16
_QUICK_TO_FACTOR = 1 << 14  # entries of H


def search_real_tree(
    given: Problems, weighted: bool, sort: int, budget: int | None, jobs: int | None
) -> dict[str, np.ndarray]:
    """The fields of a result. `lower_bound` is the MSE unless the budget was hit."""
    count, _, antennas = given.H.shape
    x, beta, mse = np.empty((count, antennas), complex), np.empty(count), np.empty(count)
    nodes, budget_hit, error_bound = np.zeros(count, np.int64), np.zeros(count, bool), np.zeros(count)

    def work(part: slice, stop: np.ndarray) -> None:
        with turn:
            for k in range(part.start, part.stop):
                if stop[0]:
                    return
                one = given.take(slice(k, k + 1))
                x[k], nodes[k], budget_hit[k], error_bound[k] = _search(
                    one, weighted, sort, budget, spread, stop
                )
            x[part], beta[part], mse[part] = evaluate(given.take(part), x[part])

    # Starting a thread takes as long as an easy search. The kernels return every few milliseconds, so the
    # caller's own thread can take Ctrl-C between them, once they are compiled.
    here = count == 1 and given.H.size <= _QUICK_TO_FACTOR and bool(advance.signatures)  # type: ignore[attr-defined]
    with _cores(thread_count(jobs), warn=here) as (turn, spread):
        if here:
            work(slice(0, 1), np.zeros(1, np.uint8))
        else:
            in_parts(work, count, jobs, _PART)
    with np.errstate(invalid="ignore"):
        least = np.fmax(mse - error_bound, 0)
    return {"x": x, "beta": beta, "mse": mse, "nodes": nodes, "budget_hit": budget_hit, "lower_bound": least}


@contextlib.contextmanager
def _cores(threads: int, warn: bool) -> Iterator[tuple[threading.Semaphore, Spread]]:
    """A thread works only while it has a turn, so one hard problem gets whatever the others leave free."""
    turn, began = threading.Semaphore(threads), time.monotonic()

    def spread(function: Callable[[Any], None], items: list[Any]) -> Iterable[None]:
        nonlocal warn
        warn = warn and not warn_if_long(began)
        if threads == 1:
            return map(function, items)

        def in_turn(item: Any) -> None:
            with turn:
                function(item)

        turn.release()
        try:
            return list(pool.map(in_turn, items))
        finally:
            turn.acquire()

    pool = ThreadPoolExecutor(threads)
    try:
        yield turn, spread
    finally:
        pool.shutdown(wait=False)


def _search(
    one: Problems, weighted: bool, sort: int, budget: int | None, spread: Spread, stop: np.ndarray
) -> tuple[np.ndarray, int, bool, float]:
    """x, the nodes, whether the budget was hit, and how much lower the least MSE may be than that of x."""
    antennas = one.H.shape[2]
    fewer, restore = without_ties(one)
    tables = real_tables(fewer, weighted, sort)
    if not tables.w.any():
        return np.full(antennas, (1 + 1j) / math.sqrt(2 * antennas)), 0, False, 0.0
    search = Search(tables.r[0], tables.w[0], 1 - 2.0 * tables.start[0], spread, stop)
    finished, error_bound = search.run(budget or UNLIMITED), 0.0
    if not finished and budget:
        unproven = search.gap - search.least_gap(budget // 4) * (1 - 2.0**-30)
        with np.errstate(over="ignore"):
            # The doubles in R and w are a little off, by an amount that follows |w| and not the gap.
            error_bound = np.ldexp(unproven / search.scale**2 + 2.0**-40, -2 * tables.frac[0, 1])
    x = restore(real_transmit_vectors(search.x[None] < 0, tables.order)[0])
    return x, search.nodes, not finished, error_bound
