"""What the kernels that work on `LANES` vectors at a time share.

The last axis of each array is the lane, and each step is a short loop over it that the compiler turns into
vector instructions. numba's operators widen every integer to 64 bits, which leaves a register few lanes.
So these loops cast each sum back, and call NumPy's functions for shifts and masks, which keep their type.
"""

from typing import Any

import numpy as np

from bb1.support.jit import inlined_no_alloc

LANES = 256


@inlined_no_alloc
def spread(table: np.ndarray, channel: np.ndarray, row: int, column: int, words: np.ndarray) -> None:
    """Give each lane one word of its channel's table. Often the last lane's channel is that of all."""
    last = channel[LANES - 1]
    word = words.dtype.type(table[last, row, column])
    for lane in range(LANES):
        words[lane] = word
    for lane in range(LANES):
        if channel[lane] == last:
            break
        words[lane] = table[np.uint64(channel[lane]), row, column]


@inlined_no_alloc
def shifted(value: Any, dropped: Any, always: Any, negative: Any, odd: Any) -> Any:
    """`word_format.shifted`, with the three biases of its rounding. The result has the type of `value`."""
    word, top = type(value), np.iinfo(value).bits - 1
    dropped = np.bitwise_and(word(dropped), word(top))  # which tells the compiler that the shift is short
    if_negative = np.bitwise_and(word(negative), np.right_shift(value, word(top)))
    if_odd = np.bitwise_and(word(odd), np.right_shift(value, dropped))
    return np.right_shift(word(value + word(always) + if_negative + if_odd), dropped)
