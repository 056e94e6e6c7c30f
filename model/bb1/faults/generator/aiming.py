"""Where the engine forms v, a wanted v has to come out of M, s and the shift."""

import numpy as np

from bb1.support.jit import inlined_no_alloc, jit, subroutine


@inlined_no_alloc
def word_at(table: np.ndarray, place: int) -> complex:
    return complex(table[place, 0], table[place, 1] if table.shape[1] == 2 else 0.0)


@subroutine
def row_product(row: np.ndarray, s: np.ndarray) -> complex:
    total = 0j
    for u in range(len(s)):
        total += word_at(row, u) * word_at(s, u)
    return total


@inlined_no_alloc
def clipped(value: float, bits: int) -> float:
    top = float(1 << (bits - 1))
    return min(max(np.rint(value), -top), top - 1) + 0.0


@subroutine
def aim_row(row: np.ndarray, s: np.ndarray, m_bits: int, wanted: complex) -> None:
    """Move a row of M until its product is near `wanted`. Each word takes up what larger symbols left."""
    miss, done = wanted - row_product(row, s), np.inf
    while miss and done:
        largest = 0.0
        for u in range(len(s)):
            symbol = word_at(s, u)
            power = (symbol * symbol.conjugate()).real
            largest = max(largest, power) if power < done else largest
        for u in range(len(s) if largest else 0):
            symbol, before = word_at(s, u), word_at(row, u)
            if (symbol * symbol.conjugate()).real == largest:
                step = miss * symbol.conjugate()
                row[u, -1] = clipped(before.imag + step.imag / largest, m_bits)
                row[u, 0] = clipped(before.real + step.real / largest, m_bits)
                miss -= (word_at(row, u) - before) * symbol
        done = largest


@jit
def aim_rows(m: np.ndarray, s: np.ndarray, m_bits: int, wanted: np.ndarray) -> None:
    for level in range(len(m)):
        aim_row(m[level], s, m_bits, wanted[level])
