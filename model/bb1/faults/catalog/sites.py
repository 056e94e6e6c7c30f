"""Where a fault can sit and what it can do there: names that the fault list and the faulty model share."""

from enum import IntEnum, auto
from typing import NamedTuple


class Site(IntEnum):
    NOWHERE = 0

    # One row times the path: R's sites, and then T's in the same order.
    R_WORD = auto()
    R_RE = auto()
    R_IM = auto()
    R_RE_IN_RE = auto()
    R_IM_IN_RE = auto()
    R_RE_IN_IM = auto()
    R_IM_IN_IM = auto()
    R_TERM_RE = auto()
    R_TERM_IM = auto()
    T_WORD = auto()
    T_RE = auto()
    T_IM = auto()
    T_RE_IN_RE = auto()
    T_IM_IN_RE = auto()
    T_RE_IN_IM = auto()
    T_IM_IN_IM = auto()
    T_TERM_RE = auto()
    T_TERM_IM = auto()

    # A node. The site of an imaginary part follows that of its real part.
    START = auto()
    DIAGONAL = auto()
    ROW_RE = auto()
    ROW_IM = auto()
    Y_RE = auto()
    Y_IM = auto()
    SQUARE_RE = auto()
    SQUARE_IM = auto()
    POWER = auto()
    N = auto()
    V_RE = auto()
    V_IM = auto()
    MATCH_RE = auto()
    MATCH_IM = auto()
    MATCH = auto()
    A = auto()
    ABS_V_RE = auto()
    ABS_V_IM = auto()
    SHARE_RE = auto()
    SHARE_IM = auto()
    SHARE = auto()
    REST = auto()
    A_SQUARED = auto()
    REST_N = auto()
    ABS_A = auto()
    REACH = auto()
    NUM = auto()
    DEN = auto()

    # The eigenbound
    LAMBDA = auto()
    CENTRE_RE = auto()
    CENTRE_IM = auto()
    ABS_CENTRE = auto()
    ABS_OFFSET = auto()
    MARGIN = auto()
    GAP_FLOOR = auto()
    GAP_CEILING = auto()
    GAP = auto()
    GAP_OF_LANE = auto()  # its place is 8 * row + 4 * part + code
    GAP_SQUARED = auto()
    DISTANCE = auto()
    FUTURE_ROUNDING = auto()
    FUTURE = auto()

    # Inner words
    TOTAL_RE = auto()  # a row's whole sum, which is narrowed to y
    TOTAL_IM = auto()
    Y_ROUNDING_RE = auto()
    Y_ROUNDING_IM = auto()
    Y_LIMIT_RE = auto()
    Y_LIMIT_IM = auto()
    N_LIMIT = auto()
    A_LIMIT = auto()
    ONE_IN_NUM = auto()  # max(n, 1)
    ONE_IN_DEN = auto()
    ONE_IN_LEAF_TEST = auto()
    ONE_IN_RADIUS = auto()
    ONE_IN_NODE = auto()

    # The flag `saturated`
    FLAG_BY_N = auto()  # with How.TIE, it is wrong for a sum that is `size` beyond its limit
    FLAG_BY_A = auto()
    FLAG_BY_Y = auto()
    FLAG_BY_V = auto()
    FLAG_LOST = auto()  # its size is a Child
    FLAG_EXTRA = auto()  # its size is an Unformed
    FLAG_CLEARED = auto()

    # An engine that forms v
    M_WORD = auto()
    M_RE = auto()
    M_IM = auto()
    S_RE = auto()
    S_IM = auto()
    RE_M_RE_S = auto()
    IM_M_IM_S = auto()
    RE_M_IM_S = auto()
    IM_M_RE_S = auto()
    M_TERM_RE = auto()
    M_TERM_IM = auto()
    PRODUCT_RE = auto()
    PRODUCT_IM = auto()
    SHIFT = auto()
    V_ROUNDING_RE = auto()
    V_ROUNDING_IM = auto()
    V_LIMIT_RE = auto()
    V_LIMIT_IM = auto()
    START_SIGN = auto()  # its size is a SignOf, and its place a part

    # Registers
    PARENT_N = auto()
    PARENT_A = auto()
    STACK_N = auto()
    STACK_A = auto()
    STACK_NUM = auto()
    STACK_DEN = auto()
    STACK_ENTRY = auto()
    LEAF_DEN = auto()
    BEST_N = auto()
    BEST_A = auto()
    RADIUS_NUM = auto()
    RADIUS_DEN = auto()
    LIMIT_NUM = auto()
    LIMIT_DEN = auto()
    RESULT_ABS = auto()
    RESULT_N = auto()
    RESULT_A = auto()
    NODES = auto()
    PEAK = auto()

    # Roundings
    ROUND_KEY_NUM = auto()
    ROUND_KEY_DEN = auto()
    ROUND_LIMIT_NUM = auto()
    ROUND_LIMIT_DEN = auto()

    # Comparisons
    CHILD_TEST = auto()
    PAIR_TEST = auto()
    NODE_TEST = auto()
    LEAF_TEST = auto()

    # The rules of the search. Each is either followed or broken.
    ROOT_CHILDREN = auto()
    FIRST_RADIUS = auto()
    LIMIT_LATE = auto()
    LEAF_BY_KEY = auto()
    LEAF_UNCOUNTED = auto()
    ORDER = auto()
    WORST_LOST = auto()
    SIGN_KEPT = auto()
    ZERO_FLIPPED = auto()
    ROOM = auto()
    STACK_WRAPS = auto()
    OVERFLOW_WHEN_FULL = auto()
    OVERFLOW_UNFLAGGED = auto()
    OVERFLOW_CLEARED = auto()
    OVERFLOW_LOSES_ALL = auto()
    OVERFLOW_LOSES_BEST = auto()
    BUDGET = auto()
    BUDGET_SKIPPED = auto()
    BUDGET_FIRST = auto()
    BUDGET_FLAG_EARLY = auto()
    BUDGET_FLAG_NEEDS_STACK = auto()
    BUDGET_TAKES_LEAF = auto()


class How(IntEnum):
    """`size` is the strike's."""

    BROKEN = 0  # a rule; an operation is left out; a word reads as 0
    CLEAR = auto()  # bit `size` is 0
    CUT = auto()  # only the low `size` bits are kept
    CUT_SIGNED = auto()
    MOST_NEGATIVE = auto()  # -2^(size - 1) has the wrong sign
    SATURATED = auto()  # and is 1 too small in size
    INVERTED = auto()  # a negation without its carry
    ADD = auto()  # `size` is added

    OTHER_WAY = auto()
    NEAREST = auto()
    ALWAYS_ONE = auto()  # where at least `size` bits are dropped
    MISSES_BIT = auto()  # dropped bit `size`; -1 is the highest, and in a cost -2 the next
    MISSES_LEADING_ONE = auto()  # where it is bit `size`, and the next 3 are 0
    MISSES_LONE_ONE = auto()  # and where the next 12 are
    MISSES_BIT_IN_TURN = auto()  # dropped bit -(size // 4), where the bit length is `size` modulo 4
    MANTISSA_CARRY = auto()
    EXPONENT_CARRY = auto()  # for these three, an operand of `size` bits, or with 0 any
    CARRY_TWICE = auto()
    CARRY_SATURATES = auto()

    TIE = auto()  # `<=`, between finite costs
    UNLIKE_TIE = auto()  # the same, where the two nums differ by more than a shift
    INFINITE_TIE = auto()
    ZERO_DEN = auto()  # operand `size`, 0 or 1, takes den = 0 for a cost of 0
    COARSE = auto()  # only the `size` leading bits of the products count
    FAR_APART = auto()  # wrong where right / left is 2^size or more; left / right for a negative size
    MISREADS_EXCESS = auto()  # the left product's exponent is `size` above the right one's, and 1 is read
    PRODUCT_LSB = auto()  # each product of two mantissas loses its LSB
    # Bit `size` of a product of mantissas that are shifted up to their leading one
    LEFT_LOSES = auto()
    RIGHT_LOSES = auto()
    LEFT_GAINS = auto()
    RIGHT_GAINS = auto()
    CLEAR_LEFT = auto()
    CLEAR_RIGHT = auto()
    ONE_CALL = auto()  # wrong where the two products add up to `size`

    NEGATED = auto()
    OTHER_MODE = auto()  # the Rounding `size`
    CARRY_WRAPS = auto()  # rounding up from the limit, which is `size`


class Rounding(IntEnum):
    FLOOR = 0
    TOWARD_ZERO = auto()
    HALF_UP = auto()
    HALF_AWAY = auto()
    HALF_EVEN = auto()


class Dropped(IntEnum):
    """What a rounding of y or v drops."""

    NOTHING = 0
    UNDER_HALF = auto()
    OVER_HALF = auto()
    TIE_ABOVE_EVEN = auto()
    TIE_ABOVE_ODD = auto()
    TIE = auto()


class Child(IntEnum):
    """Bits of a mask."""

    PRUNED = 1
    KEPT = 2
    LEAF = 4
    INNER = 8


class Unformed(IntEnum):
    """Nodes that an engine may form and the specification does not."""

    BESIDE_THE_WALK = 0
    OF_THE_ROOT = auto()
    OF_A_DROPPED_NODE = auto()
    OF_A_REFUSED_NODE = auto()


class SignOf(IntEnum):
    V_LESS_ONE = 0
    SUM = auto()
    ROUNDED = auto()


class Phase(IntEnum):
    BOTH = 0
    WALK = auto()  # rule 1, along the start vector
    SEARCH = auto()


ANYWHERE = -1
COLUMNS = (
    256  # a word of R or M is at COLUMNS * row + column. With size 1, and in T: a row, or COLUMNS + a column
)


class Strike(NamedTuple):
    """One fault, as the faulty model takes it."""

    site: int
    how: int = How.BROKEN
    size: int = 0
    phase: int = Phase.BOTH
    place: int = ANYWHERE  # only for this symbol code, level, pair of children or word of a table
    reach: int = 0  # the bit length from which a value can show the fault, where `size` does not say it
    sign: int = 0  # 1 or -1: only for values of this sign
