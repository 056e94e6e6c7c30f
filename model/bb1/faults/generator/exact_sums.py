"""Problems in which one path has just the n and the a that are asked for, and the search is short.

Along that path, which has code 0 at every level, v is nearly a multiple of y. So the projection bound is
tight, and prunes every other turn. Words are whole units of y here, so that no row is rounded.
"""

import itertools
import math

import numpy as np

from bb1.faults.generator.problems import Problem, Rng, tops, y_unit
from bb1.spec.profile import Profile, code_bits, levels
from bb1.spec.signal_widths import ceiling


def largest_word(p: Profile) -> int:
    return max(1, tops(p)[0] // y_unit(p))


def largest_sum(p: Profile, level: int) -> int:
    """Of each part of a row's words right of its diagonal."""
    return min(largest_word(p) * (levels(p) - 1 - level), ceiling(p.y_bits, signed=True) // code_bits(p))


def largest_n(p: Profile, first: int) -> int:
    """That the rows from `first` up can make, with the lowest of them left over for what remains."""
    lowest = max(first, min(first + (3 if p.tree == "real" else 1), levels(p) - 2))
    rows = sum((code_bits(p) * largest_sum(p, level)) ** 2 for level in range(lowest, levels(p)))
    return min(rows, ceiling(p.n_bits) * 7 // 8)


def set_row(p: Profile, r: np.ndarray, level: int, diagonal: int, total: complex) -> None:
    """The words add up to `total`. The highest columns take what the diagonal leaves."""
    most, left = largest_word(p), total - diagonal
    before = most * np.arange(levels(p) - 1 - level)[::-1]
    re, im = (np.sign(part) * np.clip(abs(part) - before, 0, most) for part in (left.real, left.imag))
    r[level, level], r[level, level + 1 :] = diagonal * y_unit(p), (re + 1j * im) * y_unit(p)


def _under(p: Profile, level: int, wanted: int) -> complex:
    """The sum of a row's words whose squared magnitude is nearest below `wanted`."""
    most = min(largest_sum(p, level), math.isqrt(wanted))
    im = np.arange(min(most, 4096) + 1 if p.tree == "complex" else 1)
    re = np.minimum(np.sqrt(wanted - im * im).astype(np.int64), most)
    best = np.argmax(re * re + im * im)
    return complex(re[best], im[best])


def _weights(p: Profile, y: np.ndarray, a: int) -> np.ndarray:
    """The v with which these y, or these symbols, add up to a."""
    parts, most = y.view(float).astype(np.int64), tops(p)[1]
    sizes = abs(parts)
    v = np.minimum(sizes * a // int(sizes @ sizes), most)
    left = a - int(v @ sizes)
    for step, k in itertools.product((1, most), np.argsort(-sizes, kind="stable")[: np.count_nonzero(sizes)]):
        more = min(left // sizes[k], most - v[k], step)
        v[k], left = v[k] + more, left - more * sizes[k]
    return (v * np.sign(parts)).astype(float).view(complex)


def summing_to(p: Profile, rng: Rng, first: int, n: int, a: int) -> Problem:
    """The rows from `first` up make n and a, or else a little less. Each row below adds nothing."""
    B, most, symbol = levels(p), largest_word(p), 1 + 1j if p.tree == "complex" else 1 + 0j
    sums, left = np.zeros(B, complex), max(0, n // code_bits(p) - 1)
    # The paper's bounds prefer a small n at any level, so there no row may gain by a turn.
    heavy = 2 if p.bound == "projection" else 1 + 2 * left // most**2
    heavy = min(heavy, B - first - 2)
    r = np.eye(B, dtype=complex) * most * y_unit(p)
    r[:-1, -1], r[-1, -1], sums[-1] = -r[0, 0], y_unit(p), 1
    for level in range(B - 2, first - 1, -1):  # above the first row that counts in a, nothing is pruned
        if not left:
            break
        sharing = heavy - (B - 2 - level)
        wanted = left * rng.between(12, 20) // (16 * sharing) if sharing > 1 else left
        total = sums[level] = _under(p, level, wanted)
        left -= int(total.real) ** 2 + int(total.imag) ** 2
        set_row(p, r, level, most, total)
    along = sums if p.bound == "projection" else np.arange(B) >= min(first, B - 1)
    return r, _weights(p, along * complex(symbol), max(a, 0)), np.full(B, 1 + 1j)
