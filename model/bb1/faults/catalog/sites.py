"""Where a fault can sit and what it can do there: names that the catalog and the faulty model share.

Nothing depends on the order or the values of `Site` and `Effect`.
"""

from enum import IntEnum, auto
from typing import NamedTuple

ANYWHERE = -1
RE, IM = 0, 1
COLUMNS = 256  # the place of a word of R or M is (COLUMNS * row) + column


class Site(IntEnum):
    NOWHERE = 0

    # Values: each is the signal of that name in the specification's table. A place is a child's code, except
    # that it is a level for START, DIAGONAL, V and LAMBDA, a column for M to M_TERM, the code that the word
    # is multiplied by for R, T and their terms, and the value itself for SHIFT.
    M = auto()
    S = auto()
    RE_M_RE_S = auto()
    IM_M_IM_S = auto()
    RE_M_IM_S = auto()
    IM_M_RE_S = auto()
    M_TERM = auto()
    PRODUCT = auto()
    SHIFT = auto()
    START = auto()
    DIAGONAL = auto()
    R = auto()
    R_TERM = auto()
    OFF_DIAGONAL = auto()
    ROW = auto()
    Y = auto()
    Y_SQUARED = auto()
    N_TERM = auto()
    N = auto()
    V = auto()
    A_PRODUCT = auto()
    A_TERM = auto()
    A = auto()
    REST_PART = auto()
    REST_TERM = auto()
    REST = auto()
    A_SQUARED = auto()
    REST_N = auto()
    REACH = auto()
    NUM = auto()
    DEN = auto()
    LAMBDA = auto()
    T = auto()
    T_TERM = auto()
    CENTRE = auto()
    GAP = auto()
    GAP_SQUARED = auto()
    DISTANCE = auto()
    FUTURE = auto()
    LEAF_DEN = auto()
    PARENT_N = auto()
    PARENT_A = auto()
    STACK_N = auto()
    STACK_A = auto()
    STACK_NUM = auto()
    STACK_DEN = auto()
    BEST_N = auto()
    BEST_A = auto()
    RADIUS_NUM = auto()
    RADIUS_DEN = auto()
    LIMIT_NUM = auto()
    LIMIT_DEN = auto()
    RESULT_N = auto()
    RESULT_A = auto()
    DEPTH = auto()
    NODES = auto()

    # Words of a table that read as 0. The variant is a Span.
    M_WORD = auto()
    R_WORD = auto()
    T_WORD = auto()

    # Negations. In a term, `part` is that of the word, and the variant the part of the term that it goes to.
    R_NEGATION = auto()
    T_NEGATION = auto()
    ABS_V = auto()
    ABS_A = auto()
    ABS_CENTRE = auto()
    ABS_OFFSET = auto()
    ABS_RESULT = auto()

    # Inside the eigenbound
    MARGIN = auto()
    GAP_FLOOR = auto()
    GAP_CEILING = auto()
    GAP_OF_LANE = auto()  # the place is (4 * row) + code
    FUTURE_ROUNDING = auto()

    # Narrow words. The place of a fault in v's rounding or limit is a value of the shift.
    V_ROUNDING = auto()
    V_LIMIT = auto()
    START_SIGN = auto()  # the variant is a SignOf
    Y_ROUNDING = auto()
    Y_LIMIT = auto()
    N_LIMIT = auto()
    A_LIMIT = auto()
    ONE_IN_NUM = auto()  # max(n, 1)
    ONE_IN_DEN = auto()
    ONE_IN_LEAF_TEST = auto()
    ONE_IN_RADIUS = auto()
    ONE_IN_NODE = auto()

    # The flag `saturated`
    FLAG_BY_N = auto()
    FLAG_BY_A = auto()
    FLAG_BY_Y = auto()
    FLAG_BY_V = auto()
    FLAG_LOST = auto()  # the variant is a Child
    FLAG_EXTRA = auto()  # the variant is an Unformed
    FLAG_CLEARED = auto()

    # Roundings of costs
    ROUND_KEY_NUM = auto()
    ROUND_KEY_DEN = auto()
    ROUND_LIMIT_NUM = auto()
    ROUND_LIMIT_DEN = auto()

    # Comparators
    CHILD_TEST = auto()
    PAIR_TEST = auto()  # the place is (4 * the earlier child's code) + the later one's
    NODE_TEST = auto()
    LEAF_TEST = auto()

    # The selection of a search with fixed steps. A candidate's number is (2 * its parent's rank) + its code.
    SORT_KEY = auto()  # a candidate's n, as the selection alone sees it
    TIE_ORDER = auto()  # the variant is a Ties
    NEIGHBOURS = auto()  # candidate `place` changes places with candidate `amount`, if that is next after it
    RANKS = auto()  # rank `place` does so with the next. For both, the variant is a Gap
    SURVIVOR_LOST = auto()  # the place is its rank, here and in the next three
    SURVIVOR_DOUBLED = auto()
    OTHER_PATH = auto()  # it takes the path of rank `amount`
    PATH_BIT = auto()  # the code of level `column` reads as 0

    # The rules of the search. Each is either followed or broken.
    ROOT_CHILDREN = auto()
    FIRST_RADIUS = auto()
    LIMIT_LATE = auto()
    LEAF_BY_KEY = auto()
    LEAF_UNCOUNTED = auto()
    ORDER = (
        auto()
    )  # the place is four codes, best first from the low bits. The variant is the rank that sinks
    WORST_LOST = auto()  # the place is the number of kept children
    SIGN_KEPT = auto()
    ZERO_FLIPPED = auto()
    STACK_ENTRY = auto()  # the place is (4 * level) + rank
    ROOM = auto()  # off by `amount`
    STACK_WRAPS = auto()  # the address has `width` bits
    OVERFLOW_WHEN_FULL = auto()
    OVERFLOW_UNFLAGGED = auto()  # the place is the number of lost nodes
    OVERFLOW_CLEARED = auto()
    OVERFLOW_LOSES_ALL = auto()
    OVERFLOW_LOSES_BEST = auto()
    BUDGET = auto()  # off by `amount`
    BUDGET_SKIPPED = auto()  # the place is 1 at a leaf, and 0 at an inner node
    BUDGET_FIRST = auto()  # likewise
    BUDGET_FLAG_EARLY = auto()
    BUDGET_FLAG_NEEDS_STACK = auto()
    BUDGET_TAKES_LEAF = auto()


class Effect(IntEnum):
    """The comment on each names the fields of `Injection` that it reads."""

    BROKEN = 0  # a rule is broken, an operation is left out, or a word reads as 0

    # On a value
    CLEAR = auto()  # `bit` is stuck at 0
    SET = auto()  # or at 1
    CUT = auto()  # only the low `width` bits are kept. A limit wraps at its own width
    CUT_SIGNED = auto()  # and their sign is extended
    MOST_NEGATIVE = auto()  # the most negative word of `width` bits has the wrong sign
    SATURATED = auto()  # that word is one too small in magnitude. A word that should wrap saturates
    INVERTED = auto()  # a negation without its carry
    NEGATED = auto()
    ONE_VALUE = auto()  # the value `amount` has the wrong LSB
    ADD = auto()  # `amount` is added to a value, to a limit's magnitude, or to the bits that a rounding keeps

    # On a rounding
    OTHER_WAY = auto()  # for y and v, only where it drops the Dropped `variant`
    OTHER_MODE = auto()  # it is by the Rounding `variant`
    NEAREST = auto()
    ALWAYS_ONE = auto()  # it adds one wherever at least `amount` bits are dropped
    MISSES_BIT = auto()  # it does not see `bit`, and nor does a limit
    MISSES_HIGH_BIT = auto()  # it does not see the dropped bit that is `bit` places below the highest
    MISSES_BIT_IN_TURN = auto()  # likewise, where the operand's bit length is `width` modulo 4
    MISSES_LEADING_ONE = auto()  # where that is `bit`, and the next 3 are 0
    MISSES_LONE_ONE = auto()  # and where the next 12 are
    LOSES_CARRY = auto()  # into `bit`
    CARRY_WRAPS = auto()  # where it rounds up from the limit, which is `amount`
    MANTISSA_CARRY = auto()  # these four need an operand of `width` bits, or with 0 any
    EXPONENT_CARRY = auto()
    CARRY_TWICE = auto()
    CARRY_SATURATES = auto()

    # On a limit, or on its flag
    OTHER_LIMIT = auto()
    AT_EXCESS = auto()  # wrong only for a value that is `amount` beyond the limit

    # On a comparator of (left = num * other den) with (right = other num * den)
    TIE = auto()  # `<=`, between finite costs
    UNLIKE_TIE = auto()  # the same, where the two nums differ by more than a shift
    INFINITE_TIE = auto()
    ZERO_DEN = auto()  # it takes den = 0 for a cost of 0
    ZERO_OTHER_DEN = auto()
    COARSE = auto()  # only the `width` leading bits of the products count
    FAR_APART = auto()  # wrong where right / left is 2^`amount` or more; left / right for a negative amount
    MISREADS_EXCESS = auto()  # the left product's exponent is `amount` above the right one's, and 1 is read
    PRODUCT_LSB = auto()  # each product of two mantissas loses its LSB
    LEFT_LOSES = auto()  # `bit` of a product of mantissas that are shifted up to their leading one
    RIGHT_LOSES = auto()
    LEFT_GAINS = auto()
    RIGHT_GAINS = auto()
    CLEAR_LEFT = auto()  # `bit` of a whole product
    CLEAR_RIGHT = auto()
    ONE_COMPARISON = auto()  # wrong where the two products add up to `amount`


class Phase(IntEnum):
    BOTH = 0
    WALK = auto()  # rule 1, along the start vector
    SEARCH = auto()


class Injection(NamedTuple):
    """One fault, as the faulty model takes it."""

    site: int
    effect: int = Effect.BROKEN
    # Which copy of the site is faulty
    part: int = RE
    phase: int = Phase.BOTH
    place: int = ANYWHERE
    sign: int = 0  # 1 or -1: only for values of this sign
    # Only a search with fixed steps reads these three: its engine has hardware for each
    level: int = ANYWHERE
    survivor: int = ANYWHERE  # the rank of the parent, or for STACK_N of the node itself
    column: int = ANYWHERE  # of R
    # What the effect needs
    bit: int = 0
    width: int = 0
    amount: int = 0
    variant: int = 0
    shows_from: int = 0  # a hint for the generator: only a magnitude of 2^shows_from is likely to show it


def _group(*members: IntEnum) -> tuple[int, ...]:
    """As plain integers, among which compiled code can search."""
    return tuple(int(member) for member in members)


# For one word of R or T times its symbol: the whole word, its parts, their negations and the term
R_TERM_SITES = _group(Site.R_WORD, Site.R, Site.R_NEGATION, Site.R_TERM)
T_TERM_SITES = _group(Site.T_WORD, Site.T, Site.T_NEGATION, Site.T_TERM)
MULTIPLIER_SITES = _group(Site.RE_M_RE_S, Site.IM_M_IM_S, Site.RE_M_IM_S, Site.IM_M_RE_S)
M_TERM_SITES = MULTIPLIER_SITES + _group(Site.M_WORD, Site.M, Site.S, Site.M_TERM)
MRT_SITES = M_TERM_SITES + _group(Site.PRODUCT, Site.SHIFT, Site.V_ROUNDING, Site.V_LIMIT, Site.START_SIGN)
ANY_SUM_FLAG_SITES = _group(Site.FLAG_LOST, Site.FLAG_EXTRA, Site.FLAG_CLEARED)
FLAG_SITES = ANY_SUM_FLAG_SITES + _group(Site.FLAG_BY_N, Site.FLAG_BY_A, Site.FLAG_BY_Y, Site.FLAG_BY_V)
FULL_STACK_SITES = _group(
    Site.ROOM,
    Site.STACK_WRAPS,
    Site.OVERFLOW_WHEN_FULL,
    Site.OVERFLOW_UNFLAGGED,
    Site.OVERFLOW_CLEARED,
    Site.OVERFLOW_LOSES_ALL,
    Site.OVERFLOW_LOSES_BEST,
)
BUDGET_SITES = _group(
    Site.BUDGET,
    Site.BUDGET_SKIPPED,
    Site.BUDGET_FIRST,
    Site.BUDGET_FLAG_EARLY,
    Site.BUDGET_FLAG_NEEDS_STACK,
    Site.BUDGET_TAKES_LEAF,
)
CARRY_EFFECTS = _group(
    Effect.MANTISSA_CARRY, Effect.EXPONENT_CARRY, Effect.CARRY_TWICE, Effect.CARRY_SATURATES
)
STUCK_PRODUCT_EFFECTS = _group(Effect.LEFT_LOSES, Effect.RIGHT_LOSES, Effect.LEFT_GAINS, Effect.RIGHT_GAINS)


# The variants


class Span(IntEnum):
    """What the place of a fault in a table names."""

    WORD = 0
    ROW = auto()
    COLUMN = auto()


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


class Ties(IntEnum):
    """Which of two candidates with the same n a faulty selection puts first."""

    LATER_SIBLING = 0
    LATER_PARENT = auto()
    LOWER_CODE = auto()
    BETTER_CHILD = auto()  # the one that is its own parent's better child


class Gap(IntEnum):
    """Between the n of a candidate and that of the next."""

    NONE = 0
    SOME = auto()
    # A comparator's lowest bit decides only these:
    NONE_AT_EVEN = auto()
    NONE_AT_ODD = auto()
    ONE_FROM_EVEN = auto()


class SignOf(IntEnum):
    """What a faulty start vector takes its signs from."""

    V_LESS_ONE = 0
    SUM = auto()
    ROUNDED = auto()
