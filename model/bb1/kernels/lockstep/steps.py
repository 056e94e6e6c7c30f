"""What the kernels that work on `LANES` vectors at a time share.

The last axis of each array is the lane, and each step is a short loop over it that the compiler turns into
vector instructions. numba's operators widen every integer to 64 bits, which halves the lanes of a register.
So these loops cast each sum back, and call NumPy's functions for shifts and masks, which keep their type.
"""

import numpy as np

from bb1.support.jit import inlined_no_alloc

LANES = 128


@inlined_no_alloc
def spread(table: np.ndarray, channel: np.ndarray, row: int, column: int, words: np.ndarray) -> None:
    """Give each lane one word of its channel's table."""
    if channel[0] == channel[LANES - 1]:
        word = np.int32(table[channel[0], row, column])
        for lane in range(LANES):
            words[lane] = word
    else:
        for lane in range(LANES):
            words[lane] = table[np.uint64(channel[lane]), row, column]


@inlined_no_alloc
def shifted(
    value: np.int32, dropped: np.int32, always: np.int32, negative: np.int32, odd: np.int32
) -> np.int32:
    """`word_format.shifted`, with the three biases of its rounding."""
    if_negative = np.bitwise_and(negative, np.right_shift(value, np.int32(31)))
    if_odd = np.bitwise_and(odd, np.right_shift(value, dropped))
    return np.right_shift(np.int32(value + always + if_negative + if_odd), dropped)
