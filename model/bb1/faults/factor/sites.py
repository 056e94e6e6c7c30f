"""Where a fault of the factorizer can be, and what it does there."""

from enum import IntEnum, auto
from typing import NamedTuple

ANYWHERE = -1
ABSENT = 1 << 61  # as a limit, it is never reached. Its negative, as a term of a max(), never wins
WRAPS = 0  # as the limit of a saturation


class Site(IntEnum):
    """A value that the faulty model passes through `tap`."""

    NOWHERE = 0
    # The signals of `factor_signals`. Where a signal has rows, the place is its row.
    H, D, A, NORM, COLUMN, P, P_A, Q, QUADRATIC, SQUARE, HALF, INDEX, INVERSE, ROOT = range(1, 15)
    DIAGONAL, Q_INVERSE, C, C_C, ALONG, ENTRY, ENTRY_SQUARED, TRACE, GAIN, GAMMA_PRODUCT = range(15, 25)
    GAMMA, EXPONENT, R_PEAK, C_PEAK, REACH, M_PEAK, V_PEAK, R_DROP, V_DROP, C_GAMMA = range(25, 35)
    # The other words that are sent. COLUMN is the order's.
    SHIFT = auto()
    R_WORD = auto()
    M_WORD = auto()
    # The code of a rounding.
    Q_ROUNDING = auto()
    SQUARE_ROUNDING = auto()
    INDEX_ROUNDING = auto()
    DIAGONAL_ROUNDING = auto()
    C_ROUNDING = auto()
    P_ROUNDING = auto()
    ENTRY_ROUNDING = auto()
    GAMMA_ROUNDING = auto()
    R_DIAGONAL_ROUNDING = auto()
    R_ROUNDING = auto()
    M_ROUNDING = auto()
    # The mask of the bits that make the sticky bit of a rounding whose distance varies.
    C_STICKY = auto()
    R_STICKY = auto()
    M_STICKY = auto()
    # The magnitude at which a word saturates. The site of the lower end follows that of the upper.
    Q_TOP = auto()
    Q_BOTTOM = auto()
    C_TOP = auto()
    C_BOTTOM = auto()
    P_TOP = auto()
    P_BOTTOM = auto()
    R_DIAGONAL_TOP = auto()
    R_TOP = auto()
    R_BOTTOM = auto()
    M_TOP = auto()
    M_BOTTOM = auto()
    # The least excess that raises the flag, which is 1.
    Q_FLAG = auto()
    C_FLAG = auto()
    P_FLAG = auto()
    QUADRATIC_FLAG = auto()
    SMALL_P_FLAG = auto()
    # The constant in a max() or a min(). The place is how far the value lies beyond it.
    D_CLAMP = auto()
    QUADRATIC_CLAMP = auto()
    NORM_CLAMP = auto()
    TRACE_CLAMP = auto()
    CUT_CLAMP = auto()
    R_FITS_CLAMP = auto()
    M_FITS_CLAMP = auto()
    SHIFT_CLAMP = auto()
    R_DIAGONAL_CLAMP = auto()
    # The terms of the other maxima in `drops`. The place is 0 for the first term, and 1 for the second.
    V_FITS_TERM = auto()
    V_DROP_TERM = auto()
    # The terms of the peaks and of the trace. The site of negative words follows that of the others.
    DIAGONAL_IN_PEAK = auto()
    ALONG_IN_PEAK = auto()
    MINUS_ALONG_IN_PEAK = auto()
    C_IN_PEAK = auto()
    MINUS_C_IN_PEAK = auto()
    C_IN_REACH = auto()
    MINUS_C_IN_REACH = auto()
    LEVEL_IN_C_PEAK = auto()
    LEVEL_IN_REACH = auto()
    P_IN_TRACE = auto()
    # Single rules.
    MINUS_IM = auto()
    FIRST_P = auto()
    TIE = auto()  # 1 lets the later of two equal norms win
    COMPARED_NORM = auto()
    COMPARED_C_PEAK = auto()  # the place is 0 for the new value, and 1 for the largest so far
    COMPARED_REACH = auto()
    LEFT_OVER = auto()  # 1 keeps what the channel before left. Its place is a `Left`
    TABLE = auto()  # the last: the word at an index has the site TABLE + index


class Effect(IntEnum):
    CLEAR = 0  # the bits of a mask
    SET = 1
    WRAP = 2  # into so many bits, with a sign
    ADD = 3
    REPLACE = 4
    CAP = 5
    CARRY = 6  # ADD, to a value whose magnitude is above the amount's


class Injection(NamedTuple):
    site: int
    effect: int
    amount: int
    place: int = ANYWHERE


class Left(IntEnum):
    """The places of the state that a channel leaves behind."""

    FLAG, R_PEAK, C_PEAK, REACH, TRACE = range(5)
    P = 5  # its words follow, row by row
