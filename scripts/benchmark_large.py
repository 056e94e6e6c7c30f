"""Print the tables of large arrays in docs/results.md. Every ratio compares two measurements of this run."""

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
    (128, 16, 0, 10),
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
    print("\n| B × U | SNR, dB | problems | mean nodes | ms for each | node by node |\n" + "|---" * 6 + "|")
    for antennas, users, snr_db, count in SYSTEMS:
        given, clock = draws(antennas, users, snr_db, count), [time.process_time()]
        result = bb1.solve(*given[:3], jobs=1)
        clock.append(time.process_time())
        np.testing.assert_allclose(baseline(given), result.mse, rtol=1e-9)
        ours, plain = np.diff([*clock, time.process_time()]) / count * 1e3
        figures = f"{result.nodes.mean():,.0f} | {ours:.1f} | {plain / ours:.1f}×"
        print(f"| {antennas} × {users} | {snr_db} | {count} | {figures} |", flush=True)
    print()
    for H, s, n0 in zip(*draws(128, 16, 3, 4)[:3], strict=True):
        began, used = time.perf_counter(), time.process_time()
        nodes = bb1.solve(H, s, n0).nodes
        times = f"{time.process_time() - used:.2f} s of CPU, {time.perf_counter() - began:.2f} s on all cores"
        print(f"128 × 16 at 3 dB: {nodes:,} nodes, {times}", flush=True)


def massive(count: int = 1000) -> None:
    print(
        "\n| B × U | SNR, dB | MSE loss, dB | mean nodes | ms for each | against `solve` |\n"
        + "|---" * 6
        + "|"
    )
    for antennas, snr_db in ((64, 4), (128, 0)):
        p, given = bb1.load_profile("massive", antennas=antennas), draws(antennas, 8, snr_db, count)
        first = given.take(slice(1))[:3]
        bb1.solve(*first), bb1.solve_fixed(*first, p)
        clock = [time.process_time()]
        best = bb1.solve(*given[:3], jobs=1)
        clock.append(time.process_time())
        found = bb1.solve_fixed(*given[:3], p, jobs=1)
        floating, fixed = np.diff([*clock, time.process_time()]) / count * 1e3
        loss = 10 * np.log10(found.mse.sum() / best.mse.sum())
        figures = f"{loss:.4f} | {found.nodes.mean():,.0f} | {fixed:.1f} | {fixed / floating:.1f}×"
        print(f"| {antennas} × 8 | {snr_db} | {figures} |", flush=True)


if __name__ == "__main__":
    large_arrays()
    massive()
