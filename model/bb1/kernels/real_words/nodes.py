"""What the bit-true searches of the real tree share: a leaf's sums, and the first radius.

With one beta for each channel a cost is n alone, which may be 0. These searches then hold it as the fraction
(n + 1) / 1^2, which has the same order: the root has n = a = 1, and v is taken off each row and adds nothing
to a. So their inner loops serve both costs without a test. `search_into` takes the 1 off again.
"""

import numpy as np

from bb1.kernels.rules import Rules, narrow_row, saturate
from bb1.kernels.sums import dot
from bb1.support.jit import inlined

# As `wide.Parts`, in int64: (num, abs(a), rest) stands for the cost num / (a^2 + rest * num).
Bound = tuple[int, int, int]


@inlined
def root_sums(rules: Rules) -> tuple[int, int]:
    return (1, 1) if rules.channel_beta else (0, 0)


@inlined
def target_and_weight(rules: Rules, v: float) -> tuple[int, int]:
    """What a word of v takes off its row's sum, and the factor with which it adds y to a."""
    return (int(v), 0) if rules.channel_beta else (0, int(v))


@inlined
def open_rows(rules: Rules, v: np.ndarray, rest: np.ndarray) -> None:
    rest[0] = 0
    for level in range(1, len(v)):
        _, weight = target_and_weight(rules, v[level - 1])
        rest[level] = rest[level - 1] + (weight * weight)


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
    n, a = root_sums(rules)
    saturated, signs = False, np.empty(len(v))
    for level in range(len(v) - 1, -1, -1):
        best[level], signs[level] = start[level], 1.0 - 2.0 * start[level]
        total = int(dot(R[level, level:], signs[level:]))  # exact: it has 26 bits at most
        target, weight = target_and_weight(rules, v[level])
        n, a, start_saturated = child_sums(rules, n, a, weight, total - target)
        saturated |= start_saturated
    cost[0], cost[1] = n, a
    return ((max(n, 1), abs(a), 0) if rules.initial_radius else (1, 0, 0)), saturated
