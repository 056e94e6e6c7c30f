"""Print the table of large arrays in docs/results.md. Every ratio compares two measurements of this run."""

import time

import numba
import numpy as np

import bb1
from bb1.channels.problems import Problems, evaluate
from bb1.channels.scenario import Scenario
from bb1.frontend.factor import BY_WIENER
from bb1.frontend.real_factor import real_tables, real_transmit_vectors

SYSTEMS = [  # antennas, users, SNR in dB, problems
    (32, 4, 5, 500),
    (32, 8, 10, 50),
    (64, 8, 4, 100),
    (128, 8, 0, 100),
    (256, 8, -3, 50),
    (128, 16, 0, 20),
    (128, 16, 3, 2),
]


@numba.njit
def node_by_node(R: np.ndarray, w: np.ndarray) -> np.ndarray:
    """The baseline: a plain depth-first search of the same tree, with the better child first."""
    size = len(w)
    columns, open_rows = R.T.copy(), np.cumsum(w * w) - w * w
    rows, x, best, gain = np.zeros((size + 1, size)), np.ones(size), np.ones(size), 0.0
    y = R[-1, -1]
    stack = [(size - 1, 1.0, y * y, y * w[-1])]
    while stack:
        level, x[level], n, a = stack.pop()
        if a * a / n + open_rows[level] <= gain:
            continue
        if level == 0:
            gain, best = a * a / n, x.copy()
            continue
        for k in range(level):
            rows[level, k] = rows[level + 1, k] + x[level] * columns[level, k]
        below = level - 1
        up, down = rows[level, below] + R[below, below], rows[level, below] - R[below, below]
        first = (below, 1.0, n + up * up, a + up * w[below])
        second = (below, -1.0, n + down * down, a + down * w[below])
        if first[3] ** 2 * second[2] < second[3] ** 2 * first[2]:
            first, second = second, first
        stack.append(second)
        stack.append(first)
    return best


def baseline(given: Problems) -> np.ndarray:
    x = []
    for k in range(len(given.H)):
        tables = real_tables(given.take(slice(k, k + 1)), True, BY_WIENER)
        x.append(real_transmit_vectors(node_by_node(tables.r[0], tables.w[0])[None] < 0, tables.order)[0])
    return evaluate(given, np.array(x))[2]


def draws(antennas: int, users: int, snr_db: float, count: int) -> Problems:
    return Scenario(users, antennas, snr_db=snr_db).problems(0, count)


def large_arrays() -> None:
    warm = draws(20, 2, 0, 1)
    baseline(warm), bb1.solve(*warm[:3])
    print("\n| B × U | SNR, dB | problems | mean nodes | one core, ms | all cores, ms | node by node |")
    print("|---" * 7 + "|")
    for antennas, users, snr_db, count in SYSTEMS:
        given, clock = draws(antennas, users, snr_db, count), [time.perf_counter()]
        result = bb1.solve(*given[:3], jobs=1)
        clock.append(time.perf_counter())
        bb1.solve(*given[:3])
        clock.append(time.perf_counter())
        np.testing.assert_allclose(baseline(given), result.mse, rtol=1e-9)
        one, every, plain = np.diff([*clock, time.perf_counter()]) / count * 1e3
        figures = f"{result.nodes.mean():,.0f} | {one:,.2f} | {every:,.2f} | {plain / one:.1f}×"
        print(f"| {antennas} × {users} | {snr_db} | {count} | {figures} |", flush=True)


if __name__ == "__main__":
    large_arrays()
