"""Weighted loading: how the noise term is shared out over the diagonal of G = A^T A + D.

Every x_i^2 is 1, so any D with the same trace gives every leaf the same cost. The bound of an inner node does
depend on D, and is tight where the relaxed x = G^-1 A^T s has entries near +-1. Each round multiplies d_i by
the root mean square that x_i takes over the nodes, and restores the trace.

Like the factorization, this is a fixed order of correctly rounded operations, the same on every machine.
"""

import math

import numpy as np

from bb1.support.jit import inlined_no_alloc, jit

_ROUNDS = 12
# x_i scatters about the relaxed solution with a variance near scatter * |a_i|^2 * (G^-1)_ii. Without that,
# d tends to the multipliers of the box relaxation, which suit the root alone and cost far more nodes.
_SCATTER_PER_ROW, _MOST_SCATTER = 0.002, 0.05
_LEAST_SHARE = 2.0**-20  # of the mean loading: it keeps G, and I + A D^-1 A^T, well conditioned
_LEAST_LOADING = 2.0**-24  # of the channel's power: below it there is no loading worth moving
WORK_ROWS = 4


@inlined_no_alloc
def _add_multiple(total: np.ndarray, factor: float, values: np.ndarray) -> None:
    for j in range(len(total)):
        total[j] += factor * values[j]


@inlined_no_alloc
def _factor_covariance(A: np.ndarray, d: np.ndarray, scaled: np.ndarray, L: np.ndarray) -> None:
    """L L^T = I + A D^-1 A^T. The sums go two rows by two, so that none waits for the one before."""
    upper, lower = scaled[0], scaled[1]
    for p in range(0, len(A), 2):
        for j in range(len(d)):
            upper[j], lower[j] = A[p, j] / d[j], A[p + 1, j] / d[j]
        for q in range(0, p + 1, 2):
            first = second = third = fourth = 0.0
            for j in range(len(d)):
                first, second = first + upper[j] * A[q, j], second + upper[j] * A[q + 1, j]
                third, fourth = third + lower[j] * A[q, j], fourth + lower[j] * A[q + 1, j]
            L[p, q], L[p, q + 1], L[p + 1, q], L[p + 1, q + 1] = first, second, third, fourth
    for p in range(len(A)):
        for q in range(p + 1):
            total = L[p, q]
            for m in range(q):
                total -= L[p, m] * L[q, m]
            L[p, q] = total / L[q, q] if q < p else math.sqrt(1 + max(total, 0.0))


@jit
def weigh(
    A: np.ndarray,
    paired: bool,
    d: np.ndarray,
    relaxed: np.ndarray,
    L: np.ndarray,
    V: np.ndarray,
    work: np.ndarray,
) -> bool:
    """Turn a uniform d into the weighted one, and fill `relaxed` with a multiple of G^-1 A^T s.

    A is [A s], with an even number of rows. `paired` keeps the two signs of an antenna equally loaded, as the
    complex tree needs. L (rows x rows), V (like A) and `work` (WORK_ROWS x columns) are scratch. Returns
    False, with d unchanged, where the noise is negligible or A^T s is 0.
    """
    size = len(d)
    trace, power, pull, leverage = size * d[0], 0.0, work[0], work[1]
    strength, fresh, scatter = work[2], work[3], min(_SCATTER_PER_ROW * len(A), _MOST_SCATTER)
    for j in range(size):
        strength[j] = 0.0
        for p in range(len(A)):
            strength[j] += A[p, j] * A[p, j]
        power += strength[j]
    if trace < _LEAST_LOADING * power:
        return False

    for done in range(_ROUNDS + 1):
        _factor_covariance(A, d, work, L)
        for j in range(size):
            pull[j] = leverage[j] = 0.0
        for p in range(len(A)):  # V = L^-1 [A s]
            row, inverse = V[p], 1 / L[p, p]
            for j in range(size + 1):
                row[j] = A[p, j]
            for q in range(p):
                _add_multiple(row, -L[p, q], V[q])
            target = row[size] = row[size] * inverse
            for j in range(size):
                row[j] *= inverse
                pull[j] += row[j] * target
                leverage[j] += row[j] * row[j]
        total = 0.0
        for j in range(size):
            total += abs(pull[j])
        if total == 0:
            return done > 0
        for j in range(size):
            pull[j] = pull[j] / total * trace
            relaxed[j] = pull[j] / d[j]
            fresh[j] = pull[j] * pull[j] + scatter * strength[j] * max(d[j] - leverage[j], 0.0)
        if done == _ROUNDS:
            break
        total = 0.0
        for j in range(size):
            square = (fresh[j] + fresh[(j + size // 2) % size]) / 2 if paired else fresh[j]
            d[j] = math.sqrt(square) + _LEAST_SHARE * trace / size
            total += d[j]
        for j in range(size):
            d[j] *= trace / total
    return True
