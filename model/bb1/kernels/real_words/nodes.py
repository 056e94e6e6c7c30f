"""What the bit-true searches of the real tree share: a leaf's sums, and the first radius."""

import numpy as np

from bb1.kernels.nodes import Rules
from bb1.kernels.sums import dot
from bb1.support.jit import helper

# As `wide.Parts`, in int64: (n, abs(a), rest) stands for the cost n / (a^2 + rest * n).
Bound = tuple[int, int, int]


@helper
def open_rows(v: np.ndarray, rest: np.ndarray) -> None:
    rest[0] = 0
    for level in range(1, len(v)):
        rest[level] = rest[level - 1] + np.int64(v[level - 1]) ** 2


@helper
def begin(
    rules: Rules, R: np.ndarray, v: np.ndarray, start: np.ndarray, best: np.ndarray, cost: np.ndarray
) -> Bound:
    """Make the start vector the best leaf, with (n, a) in `cost`, and return the first radius."""
    n, a, signs = 0, 0, np.empty(len(v))
    for level in range(len(v) - 1, -1, -1):
        best[level], signs[level] = start[level], 1.0 - 2.0 * start[level]
        y = int(dot(R[level, level:], signs[level:]))  # exact: y has 26 bits at most
        n, a = n + y * y, a + int(v[level]) * y
    cost[0], cost[1] = n, a
    return (n, abs(a), 0) if rules.initial_radius else (1, 0, 0)
