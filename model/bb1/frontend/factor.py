"""The floating-point tables: R, z or w, the start vector and the column order.

No LAPACK and no BLAS: each operation is a correctly rounded IEEE one in a fixed order, so the tables are the
same on every machine.
"""

import math

import numpy as np

from bb1.channels.problems import exponent, largest
from bb1.support.jit import inlined, jit

# Below this share of the largest gain, noise changes no MSE that a double can hold; R stays invertible.
LEAST_NOISE = 2.0**-100
UNSORTED, BY_NORM, BY_WIENER = range(3)


@inlined
def _triangularize(
    A: np.ndarray,
    noise: float,
    shares: np.ndarray,
    sort: int,
    weights: np.ndarray,
    R: np.ndarray,
    w: np.ndarray,
    order: np.ndarray,
) -> None:
    """Modified Gram-Schmidt on [H s; noise * I 0], one column of it in each row of A.

    A column's entry of noise * I stays apart until its turn, so step k touches U + k + 1 entries alone.
    The last column ends as w = Q^H [s; 0] = R^-H z. Antenna b's loading is noise^2 * shares[b].
    """
    antennas = len(order)
    users = A.shape[1] - antennas
    for k in range(antennas):
        length, pick, weakest, least = users + k, k, 0.0, np.inf
        for j in range(k, k + 1 if sort == UNSORTED else antennas):
            power = 0.0
            for i in range(length):
                power += A[j, i].real * A[j, i].real + A[j, i].imag * A[j, i].imag
            share = shares[order[j]]
            if sort == BY_WIENER:
                score = (power + noise * noise * share) * weights[order[j]]
            else:
                score = power + noise * noise * (share - 1)
            if score < least:
                pick, weakest, least = j, power, score
        order[k], order[pick] = order[pick], order[k]
        for i in range(length):
            A[k, i], A[pick, i] = A[pick, i], A[k, i]
        for i in range(k):
            R[i, k], R[i, pick] = R[i, pick], R[i, k]

        own = noise * math.sqrt(shares[order[k]])
        norm = math.sqrt(weakest + own * own)
        R[k, k], A[k, length] = norm, own
        for i in range(length + 1):
            A[k, i] = complex(A[k, i].real / norm, A[k, i].imag / norm)
        for j in range(k + 1, antennas + 1):
            inner = 0j
            for i in range(length):
                inner += A[k, i].conjugate() * A[j, i]
            for i in range(length + 1):
                A[j, i] -= inner * A[k, i]
            if j < antennas:
                R[k, j] = inner
            else:
                w[k] = inner


@inlined
def back_substitute(R: np.ndarray, x: np.ndarray, size: int) -> None:
    """x = R^-1 x, on the leading `size` rows."""
    for i in range(size - 1, -1, -1):
        total = x[i]
        for j in range(i + 1, size):
            total -= R[i, j] * x[j]
        x[i] = complex(total.real / R[i, i].real, total.imag / R[i, i].real)


@jit
def factor(
    H: np.ndarray,
    s: np.ndarray,
    n0: np.ndarray,
    shares: np.ndarray,
    sort: int,
    projection: bool,
    start: np.ndarray,
    r: np.ndarray,
    v: np.ndarray,
    order: np.ndarray,
    frac: np.ndarray,
) -> None:
    """Fill zeroed tables. They are scaled near 1: R is r / 2^frac[0], and z or w is v / 2^frac[1]."""
    count, users, antennas = H.shape
    A = np.empty((antennas + 1, users + antennas), np.complex128)
    w, wiener, weights = (
        np.empty(antennas, np.complex128),
        np.empty(antennas, np.complex128),
        np.ones(antennas),
    )
    for k in range(count):
        noise = math.sqrt(users) * math.sqrt(n0[k])
        h_shift, s_shift = -exponent(max(largest(H[k]), noise)), -exponent(largest(s[k]))
        h_scale, s_scale = math.ldexp(1.0, h_shift), math.ldexp(1.0, s_shift)
        # Sorting by the Wiener-filter vector takes a first pass to find it.
        for last in range(sort != BY_WIENER, 2):
            A.fill(0)
            for b in range(antennas):
                order[k, b] = b
                for u in range(users):
                    A[b, u], A[antennas, u] = H[k, u, b] * h_scale, s[k, u] * s_scale
            floored = max(noise * h_scale, LEAST_NOISE)
            _triangularize(A, floored, shares[k], sort * last, weights, r[k], w, order[k])
            for b in range(antennas):
                wiener[b] = w[b]
            back_substitute(r[k], wiener, antennas)
            for b in range(antennas):
                weights[b] = abs(wiener[b].real) + abs(wiener[b].imag)

        for b in range(antennas):
            if projection:
                v[k, b] = w[b]
            else:
                for u in range(users):
                    v[k, b] += (H[k, u, order[k, b]] * h_scale).conjugate() * (s[k, u] * s_scale)
        v_shift = -exponent(largest(v[k]))
        v_scale = math.ldexp(1.0, v_shift)
        frac[k, 0], frac[k, 1] = h_shift, v_shift + s_shift + (0 if projection else h_shift)

        for b in range(antennas):
            v[k, b] *= v_scale
            start[k, b] = (wiener[b].real < 0) | ((wiener[b].imag < 0) << 1)
