"""Print the tables of `realtime` in docs/results.md. Every ratio compares two measurements of this run."""

import time
from collections.abc import Callable
from functools import partial

import numba
import numpy as np

import bb1
from bb1.channels.problems import problems
from bb1.channels.scenario import Scenario
from bb1.frontend import prepare, sort_of
from bb1.frontend.channel_beta import shared_tables

SYSTEMS = [  # antennas, users, channels, vectors for each
    (12, 3, 1, 50_000),
    (32, 4, 1, 20_000),
    (128, 8, 1, 2000),
    (12, 3, 1000, 14),
    (12, 3, 5000, 1),
]
FACTORED = [(12, 3, 5000), (32, 4, 1000), (128, 16, 30)]  # antennas, users, channels
BASELINE_WORDS = 1 << 21  # of R, which the baseline's tables repeat for each vector


@numba.njit
def vector_by_vector(r: np.ndarray, v: np.ndarray, k_best: int, y_drop: int, y_ceiling: int) -> np.ndarray:
    """The baseline: a plain K-best search of the same tables, which rounds halves away. Returns each n."""
    count, size = v.shape
    least = np.empty(count, np.int64)
    paths, parents = np.zeros((k_best, size), np.int64), np.zeros((k_best, size), np.int64)
    n, children = np.zeros(k_best, np.int64), np.empty(2 * k_best, np.int64)
    for problem in range(count):
        n[0], listed = 0, 1
        for level in range(size - 1, -1, -1):
            paths, parents, row = parents, paths, r[problem, level]
            for k in range(listed):
                above = -v[problem, level]
                for column in range(level + 1, size):
                    above += row[column] * parents[k, column]
                for code in range(2):
                    y = (abs(above + (row[level] * (1 - (2 * code)))) + ((1 << y_drop) >> 1)) >> y_drop
                    children[(2 * k) + code] = n[k] + (min(y, y_ceiling) ** 2)
            formed, listed = children[: 2 * listed], min(2 * listed, k_best)
            for k in range(listed):
                place = formed.argmin()
                n[k], formed[place] = formed[place], np.iinfo(np.int64).max
                for column in range(level + 1, size):
                    paths[k, column] = parents[place // 2, column]
                paths[k, level] = 1 - (2 * (place % 2))
        least[problem] = n[0]
    return least


def cpu_seconds(work: Callable[[], object]) -> float:
    began = time.process_time()
    work()
    return time.process_time() - began


def realtime() -> None:
    print("\n| B × U | channels | vectors for each | µs for each | vector by vector |\n" + "|---" * 5 + "|")
    for antennas, users, channels, each in SYSTEMS:
        p = bb1.load_profile("realtime", antennas=antennas, users=users)
        H = Scenario(users, antennas).problems(0, channels).H.repeat(each if channels > 1 else 1, axis=0)
        s = np.random.default_rng(1).choice([-1, 1], (channels * each, users, 2)) @ [1, 1j]
        solve = partial(bb1.solve_fixed, H if channels > 1 else H[0], s, 0.1, p, jobs=1)

        few = min(len(s), BASELINE_WORDS // (2 * antennas) ** 2)
        tables = prepare(problems(H[:few] if channels > 1 else H[0], s[:few], 0.1), p, integer=True).tables
        words = tables.r.astype(np.int64), tables.v.astype(np.int64)
        baseline = partial(vector_by_vector, *words, p.k_best, p.y_drop, (1 << ((p.y_bits or 63) - 1)) - 1)
        np.testing.assert_array_equal(baseline(), solve().n[:few])

        ours, plain = np.min(
            [(cpu_seconds(solve) / len(s), cpu_seconds(baseline) / few) for _ in range(5)], axis=0
        )
        figures = f"{channels:,} | {each:,} | {ours * 1e6:.2f} | {plain / ours:.1f}×"
        print(f"| {antennas} × {users} | {figures} |", flush=True)


def factorization() -> None:
    """From H and N0 to the words of R and M, so the chip's time includes that of the host's words."""
    print(
        "\n| B × U | factorization on chip, µs for each channel | time over the host's |\n" + "|---" * 3 + "|"
    )
    for antennas, users, channels in FACTORED:
        given, works = Scenario(users, antennas).problems(0, channels), []
        for factor in ("engine", "host"):
            p = bb1.load_profile("realtime", antennas=antennas, users=users, factor=factor)
            works.append(partial(shared_tables, given, p, sort_of(p)))
        chip, host = np.min([[cpu_seconds(work) for work in works] for _ in range(6)], axis=0)
        print(f"| {antennas} × {users} | {chip / channels * 1e6:.1f} | {chip / host:.2f}× |", flush=True)


if __name__ == "__main__":
    realtime()
    factorization()
