"""The eigenbound's tables: at level k, the least eigenvalue of R_k^H R_k, and T = R_k^-1 R[:k, k:]."""

import math

import numpy as np

from bb1.frontend.factor import back_substitute
from bb1.support.jit import inlined, jit

# This share of the trace is more than the rounding error of the Gram matrix and of the test on it.
_GUARD = 2.0**-40


@inlined
def _is_below_spectrum(shift: float, gram: np.ndarray, size: int, L: np.ndarray) -> bool:
    """Whether gram - shift * I has a Cholesky factor."""
    for i in range(size):
        pivot = gram[i, i].real - shift
        for j in range(i):
            total = gram[i, j]
            for m in range(j):
                total -= L[i, m] * L[j, m].conjugate()
            L[i, j] = total * L[j, j].real
            pivot -= L[i, j].real * L[i, j].real + L[i, j].imag * L[i, j].imag
        if pivot <= 0:
            return False
        L[i, i] = 1 / math.sqrt(pivot)
    return True


@jit
def eigen_tables(r: np.ndarray, lam: np.ndarray, t: np.ndarray) -> None:
    """Fill lam and t in floating point. lam never exceeds the true eigenvalue."""
    antennas = r.shape[1]
    gram, L = np.empty((antennas, antennas), np.complex128), np.empty((antennas, antennas), np.complex128)
    column = np.empty(antennas, np.complex128)
    for k in range(len(r)):
        R = r[k]
        for i in range(antennas):
            for j in range(i + 1):
                gram[i, j] = 0
                for m in range(j + 1):
                    gram[i, j] += R[m, i].conjugate() * R[m, j]
        trace, high, first = 0.0, gram[0, 0].real, 0
        for level in range(1, antennas):
            trace += gram[level - 1, level - 1].real
            low = 0.0  # and `high` carries over, because the eigenvalues interlace
            while high - low > _GUARD * trace:
                middle = (low + high) / 2
                if _is_below_spectrum(middle, gram, level, L):
                    low = middle
                else:
                    high = middle
            lam[k, level] = max(low - _GUARD * trace, 0.0)

            width = antennas - level
            for j in range(width):
                for i in range(level):
                    column[i] = R[i, level + j]
                back_substitute(R, column, level)
                for i in range(level):
                    t[k, first + i * width + j] = column[i] if lam[k, level] else 0j
            first += level * width


@jit
def quantize_eigen_tables(
    lam: np.ndarray, t: np.ndarray, lambda_frac: int, t_bits: int, t_frac: int, overflows: np.ndarray
) -> None:
    """Round lam down and t to nearest. A clipped T would bound nothing, so such a level is switched off."""
    antennas = lam.shape[1]
    top, scale = float(1 << (t_bits - 1)), float(1 << t_frac)
    for k in range(len(lam)):
        first = 0
        for level in range(1, antennas):
            last = first + level * (antennas - level)
            word, clipped = np.floor(math.ldexp(lam[k, level], lambda_frac)), 0
            for i in range(first, last):
                re, im = np.rint(t[k, i].real * scale) + 0.0, np.rint(t[k, i].imag * scale) + 0.0
                t[k, i] = complex(re, im)
                clipped += (not -top <= re < top) + (not -top <= im < top)
            if word:
                overflows[k] += clipped
            lam[k, level] = 0.0 if clipped else word
            if not lam[k, level]:
                for i in range(first, last):
                    t[k, i] = 0
            first = last
