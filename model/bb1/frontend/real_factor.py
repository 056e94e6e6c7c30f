"""The floating-point tables of the real tree: R, w, the column order and the start vector.

    tables = real_tables(given, weighted=True, sort=BY_WIENER)

The problem is A = [[Re H, -Im H], [Im H, Re H]] and s = [Re s; Im s], so column b < B is the real part of
antenna b and column B + b its imaginary part. With the columns in `order`, R^T R = A^T A + D and
R^T w = A^T s, where the trace of D is 2B * U * N0. A leaf costs |Rx|^2 / (w^T R x)^2, and the root is the
last level. `real_transmit_vectors` turns signs in tree order into x.

No LAPACK, no BLAS and no fused multiply-add: each operation is a correctly rounded IEEE one in a fixed order,
so the tables are the same on every machine.
"""

import math
from typing import NamedTuple

import numpy as np

from bb1.channels.problems import Problems, exponent, largest
from bb1.frontend.factor import BY_WIENER, LEAST_NOISE, UNSORTED
from bb1.frontend.loading import WORK_ROWS, weigh
from bb1.support.jit import inlined_no_alloc, jit

_TINY_SHARE = 2.0**-30  # of d: it keeps a stand-in for A defined, whatever its rank


class RealTables(NamedTuple):
    """N problems in tree order, scaled near 1: R is r / 2^frac[0], and w is w / 2^frac[1]."""

    r: np.ndarray  # (N, 2B, 2B) float64, upper triangular, with a positive diagonal
    w: np.ndarray  # (N, 2B) float64
    order: np.ndarray  # (N, 2B) int64: the column of A at each level
    start: np.ndarray  # (N, 2B) uint8: 1 where R^-1 w is negative
    frac: np.ndarray  # (N, 2) int64


def real_tables(given: Problems, weighted: bool, sort: int) -> RealTables:
    """`sort` is UNSORTED, BY_NORM or BY_WIENER. Each problem takes 32 B^2 bytes, so pass few at a time."""
    count, size = len(given.H), 2 * given.H.shape[2]
    tables = RealTables(
        np.empty((count, size, size)),
        np.empty((count, size)),
        np.empty((count, size), np.int64),
        np.empty((count, size), np.uint8),
        np.empty((count, 2), np.int64),
    )
    r, w, order, start, frac = tables
    A, d, relaxed, known = _loaded(given, weighted, False, frac)
    if sort == BY_WIENER:
        for k in np.flatnonzero(~known):
            one = slice(k, k + 1)
            _triangularize(A[one], d[one], UNSORTED, relaxed[one], r[one], w[one], order[one])
            _solve(r[one], w[one], relaxed[one])
    _triangularize(A, d, sort, relaxed, r, w, order)
    shift = -np.frexp(abs(w).max(axis=1))[1]
    np.ldexp(w, shift[:, None], out=w)
    frac[:, 1] += shift
    _solve(r, w, relaxed)
    start[:] = relaxed < 0
    return tables


def antenna_shares(given: Problems) -> np.ndarray:
    """Weighted loading for the complex tree: (N, B) factors on U * N0, whose mean is 1 in each problem."""
    count, _, antennas = given.H.shape
    shares = np.ones((count, antennas))
    _, d, _, known = _loaded(given, True, True, np.empty((count, 2), np.int64))
    for k in np.flatnonzero(known):
        shares[k] = d[k, :antennas] * (2 * antennas / math.fsum(d[k]))
    return shares


def real_transmit_vectors(
    negative: np.ndarray, order: np.ndarray, rows: np.ndarray | None = None, out: np.ndarray | None = None
) -> np.ndarray:
    """Unit-norm vectors in antenna order, from (N, 2B) sign bits in tree order.

    Where vectors share an order, `rows` has the row of `order` for each.
    """
    count, antennas = len(negative), negative.shape[1] // 2
    x = np.empty((count, antennas), complex) if out is None else out
    places = (2 * (order % antennas)) + (order // antennas)  # among the parts of x, as they lie in memory
    rows = np.arange(count) if rows is None else rows
    by_sign = np.array([1, -1]) / math.sqrt(2 * antennas)
    _place_signs(np.asarray(negative, np.uint8), by_sign, places, rows, x.view(float))
    return x


@jit
def _place_signs(
    negative: np.ndarray, by_sign: np.ndarray, places: np.ndarray, rows: np.ndarray, parts: np.ndarray
) -> None:
    count, size = negative.shape
    for k in range(count):
        place = places[rows[k]]
        for level in range(size):
            parts[k, np.uint64(place[level])] = by_sign[negative[k, level]]


def _loaded(
    given: Problems, weighted: bool, paired: bool, frac: np.ndarray
) -> tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray]:
    """[A s], d, the relaxed x, and whether the loading is weighted: only then is that x filled in."""
    count, users, antennas = given.H.shape
    A, d = np.empty((count, 2 * users, (2 * antennas) + 1)), np.empty((count, 2 * antennas))
    relaxed, known = np.ones_like(d), np.zeros(count, bool)
    _in_real_numbers(given.H, given.s, given.n0, A, d, frac)
    if weighted:
        known[:] = [_weighed(A[k], paired, d[k], relaxed[k]) for k in range(count)]
    return A, d, relaxed, known


def _weighed(A: np.ndarray, paired: bool, d: np.ndarray, relaxed: np.ndarray) -> bool:
    size = len(d)
    if len(A) > size:  # [R w] has the same A^T A and A^T s in fewer rows
        r, w, order = np.empty((1, size, size)), np.empty((1, size)), np.empty((1, size), np.int64)
        _triangularize(A[None], d[None] * _TINY_SHARE, UNSORTED, relaxed[None], r, w, order)
        A = np.column_stack([r[0], w[0]])
    scratch = np.empty((len(A), len(A))), np.empty_like(A), np.empty((WORK_ROWS, size))
    return weigh(A, paired, d, relaxed, *scratch)


@jit
def _in_real_numbers(
    H: np.ndarray, s: np.ndarray, n0: np.ndarray, all_A: np.ndarray, d: np.ndarray, frac: np.ndarray
) -> None:
    """Fill each [A s], scaled by the powers of two in `frac`, and the uniform loading at that scale."""
    count, users, antennas = H.shape
    for k in range(count):
        A, noise = all_A[k], math.sqrt(users) * math.sqrt(n0[k])
        frac[k, 0], frac[k, 1] = -exponent(max(largest(H[k]), noise)), -exponent(largest(s[k]))
        h_scale, s_scale = math.ldexp(1.0, frac[k, 0]), math.ldexp(1.0, frac[k, 1])
        for u in range(users):
            for b in range(antennas):
                A[u, b] = A[users + u, antennas + b] = H[k, u, b].real * h_scale
                A[users + u, b], A[u, antennas + b] = H[k, u, b].imag * h_scale, -H[k, u, b].imag * h_scale
            A[u, 2 * antennas], A[users + u, 2 * antennas] = s[k, u].real * s_scale, s[k, u].imag * s_scale
        noise = max(noise * h_scale, LEAST_NOISE)
        for column in range(2 * antennas):
            d[k, column] = noise * noise


@inlined_no_alloc
def _reflect(
    left: np.ndarray, k: int, norm: float, loading: float, row: np.ndarray, power: np.ndarray
) -> None:
    """Reflect (sqrt(loading); column k) onto its first entry, and the later columns with it."""
    for j in range(len(row)):
        row[j] = power[j] = 0.0
    for p in range(0, len(left), 2):
        upper, lower = left[p, k + 1 :], left[p + 1, k + 1 :]
        first, second = left[p, k] / norm, left[p + 1, k] / norm
        for j in range(len(row)):
            row[j] += first * upper[j] + second * lower[j]
    norm += math.sqrt(loading)
    for p in range(0, len(left), 2):
        upper, lower = left[p, k + 1 :], left[p + 1, k + 1 :]
        first, second = left[p, k] / norm, left[p + 1, k] / norm
        for j in range(len(row)):
            one, other = upper[j] - first * row[j], lower[j] - second * row[j]
            upper[j], lower[j] = one, other
            power[j] += one * one + other * other


@inlined_no_alloc
def _weakest(power: np.ndarray, loads: np.ndarray, weights: np.ndarray) -> int:
    pick, least = 0, np.inf
    for j in range(len(power)):
        score = (power[j] + loads[j]) * weights[j]
        if score < least:
            pick, least = j, score
    return pick


@inlined_no_alloc
def _copy(target: np.ndarray, source: np.ndarray) -> None:
    """A slice assignment would take seconds to compile."""
    for j in range(len(target)):
        target[j] = source[j]


@jit
def _triangularize(
    all_A: np.ndarray,
    all_d: np.ndarray,
    sort: int,
    all_relaxed: np.ndarray,
    all_R: np.ndarray,
    all_w: np.ndarray,
    all_order: np.ndarray,
) -> None:
    """Householder QR of [sqrt(D) 0; A s], weakest column first, for each problem.

    Step k touches row k of sqrt(D) and the 2U rows of A alone, so the whole takes O(B^2 U).
    """
    size = all_d.shape[1]
    left, loads = np.empty(all_A.shape[1:]), np.empty(size)
    row, power, weights = np.empty(size + 1), np.empty(size + 1), np.empty(size)
    picks, place, at_place = np.empty(size, np.int64), np.empty(size, np.int64), np.empty(size, np.int64)
    for problem in range(len(all_A)):
        A, d, relaxed = all_A[problem], all_d[problem], all_relaxed[problem]
        R, w, order = all_R[problem], all_w[problem], all_order[problem]
        for j in range(size + 1):
            power[j] = 0.0
            for p in range(len(A)):
                left[p, j] = A[p, j]
                power[j] += A[p, j] * A[p, j]
        for j in range(size):
            order[j], place[j], at_place[j], loads[j] = j, j, j, d[j]
            weights[j] = math.sqrt(abs(relaxed[j])) if sort == BY_WIENER else 1.0
        for k in range(size):
            pick = picks[k] = k if sort == UNSORTED else k + _weakest(power[k:size], loads[k:], weights[k:])
            order[k], order[pick] = order[pick], order[k]
            loading, loads[pick], weights[pick] = loads[pick], loads[k], weights[k]
            for p in range(len(A)):
                left[p, k], left[p, pick] = left[p, pick], left[p, k]
            row[k] = math.sqrt(power[pick] + loading)
            _reflect(left, k, row[k], loading, row[k + 1 :], power[k + 1 :])
            w[k] = row[size]
            _copy(R[k, k:], row[k:])
        # Each row still has its columns in the order of its own step. place[j] is where level j was then.
        for k in range(size - 1, -1, -1):
            _copy(row[k:size], R[k, k:])
            for j in range(k):
                R[k, j] = 0.0
            for j in range(k, size):
                R[k, np.uint64(j)] = row[np.uint64(place[np.uint64(j)])]
            at_place[k], at_place[picks[k]] = at_place[picks[k]], k
            place[at_place[k]], place[k] = k, picks[k]


@jit
def _solve(R: np.ndarray, w: np.ndarray, x: np.ndarray) -> None:
    count, size = w.shape
    for problem in range(count):
        for k in range(size - 1, -1, -1):
            total = w[problem, k]
            for j in range(size - 1, k, -1):
                total -= R[problem, k, np.uint64(j)] * x[problem, np.uint64(j)]
            x[problem, k] = total / R[problem, k, k]
