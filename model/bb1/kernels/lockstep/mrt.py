"""The block `mrt` for a constellation's integers, `LANES` vectors at a time."""

import numpy as np

from bb1.kernels.lockstep.steps import LANES, shifted, spread
from bb1.support.jit import inlined_no_alloc, jit

# A row of M times such symbols stays below 2^26. So it fits 32 bits, and no longer shift changes it further.
LONGEST_SHIFT = 28


@inlined_no_alloc
def _add_products(m: np.ndarray, s: np.ndarray, product: np.ndarray) -> None:
    """Of two columns, since each user has two."""
    for lane in range(LANES):
        product[lane] += np.add(np.multiply(m[0, lane], s[0, lane]), np.multiply(m[1, lane], s[1, lane]))


@inlined_no_alloc
def _v_words(
    product: np.ndarray, rounding: np.ndarray, bits: int, wrap: bool, v: np.ndarray, overflows: np.ndarray
) -> None:
    top, spare = np.int32(1 << (bits - 1)), np.int32((32 - bits) & 31)
    for lane in range(LANES):
        word = shifted(
            product[lane], rounding[0, lane], rounding[1, lane], rounding[2, lane], rounding[3, lane]
        )
        wrapped = np.right_shift(np.left_shift(word, spare), spare)
        v[lane] = wrapped if wrap else min(max(word, np.int32(-top)), np.int32(top - 1))
        overflows[lane] += np.not_equal(wrapped, word)


@jit
def mrt(
    m: np.ndarray,
    roundings: np.ndarray,
    bits: int,
    wrap: bool,
    channel: np.ndarray,
    s: np.ndarray,
    v: np.ndarray,
    overflows: np.ndarray,
) -> None:
    """Fill v, and count its overflows. s is by vector. `roundings` has each channel's shift and biases."""
    _, size, inputs = m.shape
    words, product = np.empty((2, LANES), np.int32), np.empty(LANES, np.int32)
    rounding, symbols = np.empty((4, LANES), np.int32), np.empty((inputs, LANES), np.int32)
    for block in range(len(v)):
        for lane in range(LANES):
            vector = np.uint64(min((block * LANES) + lane, len(s) - 1))
            for column in range(inputs):
                symbols[column, lane] = s[vector, column]
        for column in range(4):
            spread(roundings, channel[block], 0, column, rounding[column])
        for level in range(size):
            for lane in range(LANES):
                product[lane] = 0
            for column in range(0, inputs, 2):
                for k in range(2):
                    spread(m, channel[block], level, column + k, words[k])
                _add_products(words, symbols[column:], product)
            _v_words(product, rounding, bits, wrap, v[block, level], overflows[block])
