"""What the bit-true searches of the real tree share: a leaf's sums, and the first radius."""

import numpy as np

from bb1.kernels.rules import Rules, narrow_row, saturate
from bb1.kernels.sums import dot
from bb1.support.jit import inlined

# As `wide.Parts`, in int64: (num, abs(a), rest) stands for the cost num / (a^2 + rest * num).
Bound = tuple[int, int, int]


@inlined
def open_rows(v: np.ndarray, rest: np.ndarray) -> None:
    rest[0] = 0
    for level in range(1, len(v)):
        rest[level] = rest[level - 1] + np.int64(v[level - 1]) ** 2


@inlined
def child_sums(rules: Rules, n: int, a: int, v: int, total: int) -> tuple[int, int, bool]:
    """A child's n and a, and whether they saturated, from its parent's and its row's sum."""
    if not rules.narrow:
        return n + total * total, a + v * total, False
    y = narrow_row(rules, total)
    return saturate(rules, n + y * y, a + v * y)


@inlined
def begin(
    rules: Rules, R: np.ndarray, v: np.ndarray, start: np.ndarray, best: np.ndarray, cost: np.ndarray
) -> tuple[Bound, bool]:
    """Make the start vector the best leaf, with (n, a) in `cost`. Returns the first radius, and the flag."""
    n, a, saturated, signs = 0, 0, False, np.empty(len(v))
    for level in range(len(v) - 1, -1, -1):
        best[level], signs[level] = start[level], 1.0 - 2.0 * start[level]
        total = int(dot(R[level, level:], signs[level:]))  # exact: it has 26 bits at most
        n, a, start_saturated = child_sums(rules, n, a, int(v[level]), total)
        saturated |= start_saturated
    cost[0], cost[1] = n, a
    return ((max(n, 1), abs(a), 0) if rules.initial_radius else (1, 0, 0)), saturated
