"""The datapath's operations with a fault in them, for the faulty model.

Each takes the `run` record, and is right unless the run's site is its own. At that site it also notes in
`run.shortfall` how near the operands came to showing the fault: 0 if they did.
"""

import operator
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types

from bb1.faults.catalog.sites import ANYWHERE, How, Phase, Strike
from bb1.kernels.lanes import define_operator, primitive
from bb1.kernels.wide import WIDE, WIDE_BITS
from bb1.spec.profile import MAX_ANTENNAS, MAX_REAL_ANTENNAS, MAX_USERS
from bb1.support.jit import inlined_no_alloc, subroutine

_SETTINGS = (
    *(
        "levels",
        "code_bits",
        "projection",
        "eigen",
        "initial_radius",
        "root_children",
        "exact_leaf",
        "cost_bits",
    ),
    *("depth", "k_best", "node_budget", "r_bits", "v_bits", "t_bits", "n_bits", "a_bits", "num_bits"),
    *("narrows_y", "y_drop", "y_rounding", "y_ceiling", "limits_sums", "n_ceiling", "a_ceiling"),
    *("inputs", "m_bits", "s_bits", "largest_shift", "v_rounding", "v_wraps"),
    *("t_frac", "lambda_frac", "gap_limit", "future_shift"),
)
_STATE = (
    *("now", "side", "logged", "steps", "patience", "longest", "effort"),  # `now` is the phase
    *("raised", "missed", "spurious", "at_mrt"),
)
MOST_LOGGED, FIELDS = 2048, 8
_LEVELS = 2 * MAX_REAL_ANTENNAS
X_WORDS = _LEVELS // 64  # of a path. A result has the first as its x, and the others after its last field
# A run is one record, which is far cheaper to pass than arrays are. The problem is in it as integers, with
# the real part first. `side` is 0 with the fault and 1 without, and chooses the margins and the result.
RUN = np.dtype(
    [
        *((name, np.int64) for name in (*_SETTINGS, *Strike._fields, *_STATE)),
        *((name, np.int64, _LEVELS) for name in ("start", "lam", "rest", "diagonal")),
        # The words right of the diagonal that are not 0, each with its column; and where each row begins.
        ("r", np.int64, (_LEVELS * (_LEVELS - 1) // 2, 3)),
        ("rows", np.int64, _LEVELS + 1),
        ("v", np.int64, (_LEVELS, 2)),
        ("t", np.int64, ((MAX_ANTENNAS**3 - MAX_ANTENNAS) // 6, 2)),
        ("m", np.int64, (_LEVELS, 2 * MAX_USERS, 2)),
        ("s", np.int64, (2 * MAX_USERS, 2)),
        ("shift", np.int64),
        ("future", np.int64, 4),
        ("shortfall", float),
        ("nearest", float),
        ("margins", float, (2, MOST_LOGGED)),
        ("results", np.int64, (2, FIELDS + X_WORDS - 1)),
    ]
)

_LONG, _INTEGER = ir.IntType(64), ir.IntType(WIDE_BITS)
LIMB_BITS = 62


def _shift(name: str) -> Any:
    return lambda builder, value, by: getattr(builder, name)(value, builder.zext(by, _INTEGER))


def _length(builder: Any, value: Any) -> Any:
    return builder.trunc(builder.sub(_INTEGER(WIDE_BITS), builder.ctlz(value, ir.IntType(1)(0))), _LONG)


define_operator(operator.sub, WIDE(WIDE, WIDE), ir.IRBuilder.sub)
define_operator(operator.and_, WIDE(WIDE, WIDE), ir.IRBuilder.and_)
define_operator(operator.lshift, WIDE(WIDE, types.int64), _shift("shl"))
define_operator(operator.rshift, WIDE(WIDE, types.int64), _shift("lshr"))
wide = primitive(WIDE(types.int64), lambda builder, value: builder.zext(value, _INTEGER))
low = primitive(types.int64(WIDE), lambda builder, value: builder.trunc(value, _LONG))
_bit_length = primitive(types.int64(WIDE), _length)
_same = primitive(types.boolean(WIDE, WIDE), lambda builder, x, y: builder.icmp_unsigned("==", x, y))


@inlined_no_alloc
def limb(value: Any, index: int) -> int:
    return low(value >> LIMB_BITS * index) & (1 << LIMB_BITS) - 1


@inlined_no_alloc
def _roughly(value: Any) -> float:
    return limb(value, 0) + 2.0**LIMB_BITS * (limb(value, 1) + 2.0**LIMB_BITS * low(value >> 2 * LIMB_BITS))


@inlined_no_alloc
def _low_bits(value: Any, bits: int) -> Any:
    return value & (wide(1) << bits) - wide(1)


@inlined_no_alloc
def note(run: Any, shortfall: float) -> None:
    run.shortfall = min(run.shortfall, shortfall)


@inlined_no_alloc
def applies(run: Any, place: int) -> bool:
    return (run.phase == Phase.BOTH or run.phase == run.now) and (run.place == ANYWHERE or run.place == place)


@inlined_no_alloc
def broken(run: Any, site: int, place: int) -> bool:
    """Whether the rule of this site is broken here."""
    if site != run.site:
        return False
    note(run, 0.0 if applies(run, place) else 0.5)
    return applies(run, place)


@subroutine
def _spoilt_wide(run: Any, value: Any) -> Any:
    wrong = _low_bits(value, run.size) if run.how == How.CUT else value - (value & wide(1) << run.size)
    note(run, max(1 - _roughly(value) / _roughly(wide(1) << run.size), 1e-6) if _same(wrong, value) else 0.0)
    return wrong


@subroutine
def _spoilt(run: Any, value: int) -> int:
    size, half = run.size, 1 << max(run.size - 1, 0)
    wrong, shortfall = 0, 1.0
    if run.how == How.CLEAR:
        wrong, shortfall = value & ~(1 << size), 1 - abs(value) / (1 << size)
    elif run.how == How.CUT:
        wrong, shortfall = value & (1 << size) - 1, 1 - value / (1 << size)
    elif run.how == How.CUT_SIGNED:
        wrong, shortfall = value << 64 - size >> 64 - size, 1 - abs(value) / half
    elif run.how == How.MOST_NEGATIVE or run.how == How.SATURATED:
        wrong = value if value != -half else half if run.how == How.MOST_NEGATIVE else value + 1
        shortfall = 1 + value / half
    elif run.how == How.ADD:
        wrong = value + size
    elif run.how == How.NEGATED:
        wrong = -value
    if run.reach:
        shortfall = 1 - abs(value) / (1 << run.reach)
    note(run, max(shortfall, 1e-6) if wrong == value or (run.reach and shortfall > 0) else 0.0)
    return wrong


@inlined_no_alloc
def signal(run: Any, site: int, place: int, value: int) -> int:
    return _spoilt(run, value) if site == run.site and applies(run, place) else value


@inlined_no_alloc
def wide_signal(run: Any, site: int, place: int, value: Any) -> Any:
    return _spoilt_wide(run, value) if site == run.site and applies(run, place) else value


@inlined_no_alloc
def magnitude(run: Any, site: int, place: int, value: int) -> int:
    if site != run.site or value >= 0 or not applies(run, place):
        return abs(value)
    if run.how == How.CUT_SIGNED:
        return _spoilt(run, -value)
    if run.how == How.SATURATED:
        return -_spoilt(run, value)
    note(run, 0.0)
    return ~value if run.how == How.INVERTED else value


@subroutine
def _misrounded(run: Any, value: Any, up: bool, right: Any) -> Any:
    how, length = run.how, _bit_length(value)
    bits = run.cost_bits + (run.size if how == How.ADD else 0)
    dropped = max(0, length - bits)
    lost, unit = _low_bits(value, dropped), wide(1) << dropped
    raised, shortfall = up and wide(0) < lost, dropped / 256
    if how == How.OTHER_WAY:
        raised = not up and wide(0) < lost
    elif how == How.NEAREST:
        raised = not lost + lost < unit
    elif how == How.ALWAYS_ONE:
        raised = length > 0 and dropped >= run.size
    elif how == How.MISSES_BIT:
        missed = wide(1) << run.size if run.size >= 0 else unit >> -run.size
        raised, shortfall = (
            raised and not _same(lost, missed),
            (1 + abs(dropped - 1 - max(run.size, 0))) / 256,
        )
    elif how == How.MISSES_BIT_IN_TURN:
        away = min((length - run.size) % 4, (run.size - length) % 4)
        raised = raised and not (away == 0 and _same(lost, unit >> run.size // 4))
        shortfall = (1 + 4 * away + abs(dropped - 1 - run.size // 4)) / 256
    wrong = value if how == How.BROKEN else value - lost + (unit if raised else wide(0))
    if How.MANTISSA_CARRY <= how <= How.CARRY_SATURATES:
        shortfall = abs(1 - _roughly(value) / _roughly(wide(1) << (run.size or length)))
        if _bit_length(wrong) > length == (run.size or length):
            if how == How.EXPONENT_CARRY or how == How.CARRY_TWICE:
                wrong = wrong >> 1 if how == How.EXPONENT_CARRY else wrong << 1
            else:
                wrong = wide(0) if how == How.MANTISSA_CARRY else value - lost
    if length <= run.cost_bits:
        shortfall = 2 - _roughly(value) / _roughly(wide(1) << run.cost_bits)
    if how == How.MISSES_LEADING_ONE or how == How.MISSES_LONE_ONE:
        leading, zeros = wide(1) << run.size, 3 if how == How.MISSES_LEADING_ONE else 12
        unseen = not value < leading and (value - leading) << zeros < leading
        wrong = right - leading if unseen and leading < right else right
        shortfall = abs(np.log2((_roughly(value) + 1e-3) / _roughly(leading) / (1 + 0.5 / (1 << zeros))))
    note(run, max(shortfall, 1e-30) if _same(wrong, right) else 0.0)
    return wrong


@subroutine
def narrowed(run: Any, site: int, place: int, value: Any, up: bool) -> Any:
    right, dropped = value, _bit_length(value) - run.cost_bits
    if dropped > 0:
        ones = (wide(1) << dropped) - wide(1)
        right = value + ones if up else value
        right = right - (right & ones)
    return _misrounded(run, value, up, right) if site == run.site and applies(run, place) else right


@subroutine
def _without_lsb(run: Any, num: int, den: Any) -> Any:
    exponent = max(0, _bit_length(wide(num)) - run.cost_bits) + max(0, _bit_length(den) - run.cost_bits)
    product = wide(num) * den
    return product - (product & wide(1) << exponent)


@subroutine
def _with_stuck_bit(run: Any, num: int, den: Any, other: Any, high: bool) -> tuple[Any, Any, float]:
    """num * den with its bit stuck, and the other product on the same scale; and the weight of that bit."""
    place = _bit_length(wide(num)) + _bit_length(den) - 2 * run.cost_bits + run.size
    bit, lift = wide(1) << max(place, 0), max(-place, 0)
    product = wide(num) * den << lift
    return product - (product & bit) + (bit if high else wide(0)), other << lift, 2.0**place


@subroutine
def _miscompared(run: Any, cost: tuple[int, Any], other: tuple[int, Any]) -> tuple[Any, Any]:
    """Products that a right comparator orders as the faulty one orders these."""
    how, size, zero, num, other_num = run.how, run.size, wide(0), cost[0], other[0]
    left, right = wide(num) * other[1], wide(other_num) * cost[1]
    if how == How.CUT:
        return _spoilt_wide(run, left), _spoilt_wide(run, right)
    if how == How.CLEAR_LEFT:
        return _spoilt_wide(run, left), right
    if how == How.CLEAR_RIGHT:
        return left, _spoilt_wide(run, right)
    first, second = _roughly(left) + 1, _roughly(right) + 1
    inverted, shortfall = True, 1.0
    if how == How.TIE or how == How.UNLIKE_TIE:
        unlike = num // max(num & -num, 1) != other_num // max(other_num & -other_num, 1)
        eligible = zero < left and (unlike or how == How.TIE)
        inverted = eligible and _same(left, right)
        # In LSBs of num, so that the search for a tie is drawn to small words.
        lsbs = float(min(max(num, other_num), 1 << min(run.cost_bits, 62)))
        shortfall = lsbs * abs(first - second) / (first + second) if eligible else np.inf
    elif how == How.PRODUCT_LSB:
        wrong = _without_lsb(run, num, other[1]), _without_lsb(run, other_num, cost[1])
        inverted = (wrong[0] < wrong[1]) != (left < right)
        lost = _roughly(left - wrong[0]) + _roughly(right - wrong[1])
        shortfall = (1 + abs(first - second)) / lost if lost else np.inf
    elif How.LEFT_LOSES <= how <= How.RIGHT_GAINS:
        high, on_left = how >= How.LEFT_GAINS, how == How.LEFT_LOSES or how == How.LEFT_GAINS
        if on_left:
            stuck, rest, weight = _with_stuck_bit(run, num, other[1], right, high)
        else:
            stuck, rest, weight = _with_stuck_bit(run, other_num, cost[1], left, high)
        finite = zero < left and zero < right
        inverted = finite and (stuck < rest if on_left else rest < stuck) != (left < right)
        # The costs must be nearer than the bit's weight, and in the order that it can turn round.
        shortfall = max(abs(first - second) / weight, 1.0) if finite else np.inf
        shortfall += 1 / weight * (weight < 1) + 2.0**run.cost_bits * ((left < right) != (high == on_left))
    elif how == How.ONE_CALL:
        inverted = _same(left + right, wide(size))
    elif how == How.INFINITE_TIE:
        inverted, shortfall = _same(left + right, zero), first + second
    elif how == How.ZERO_DEN:
        own, rival = (left, right) if size else (right, left)
        inverted, shortfall = (
            _same(own, zero) and zero < rival,
            (first if size else second) / (first + second),
        )
    elif how == How.COARSE:
        below = max(0, _bit_length(right) - size)
        inverted = left < right and _same(left >> below, right >> below)
        shortfall = abs(first - second) / (first + second) if not _same(left, right) else 0.1
        shortfall += 2 / second
    elif how == How.FAR_APART:
        small, large = (left, right) if size > 0 else (right, left)
        inverted = zero < small and not large >> abs(size) < small
        shortfall = (first / second if size > 0 else second / first) if zero < small else 1.0
    elif how == How.MISREADS_EXCESS:
        excess = _bit_length(wide(num)) + _bit_length(other[1])
        excess -= _bit_length(wide(other_num)) + _bit_length(cost[1])
        finite = zero < left and zero < right
        by_mantissas = left << max(-size - 1, 0) < right << max(size - 1, 0)
        inverted = finite and excess == size and by_mantissas != (left < right)
        shortfall = 0.5 + abs(excess - size) if finite else np.inf
    note(run, 0.0 if inverted else max(shortfall, 1e-30))
    if not inverted:
        return left, right
    return (wide(1), zero) if left < right else (zero, wide(1))


@subroutine
def less(run: Any, site: int, place: int, first: tuple[int, Any], second: tuple[int, Any]) -> bool:
    """Whether the first cost is less. The run logs the margin, from -1 to 1: below 0 if it was."""
    left, right = wide(first[0]) * second[1], wide(second[0]) * first[1]
    if site == run.site and applies(run, place):
        if run.how == How.BROKEN:
            note(run, 0.0)
            left, right = wide(0), wide(1)
        else:
            left, right = _miscompared(run, first, second)
    if run.logged < MOST_LOGGED:
        margin = (_roughly(left) - _roughly(right)) / (_roughly(left) + _roughly(right) + 1)
        run.margins[run.side, run.logged] = min(margin, -1e-30) if left < right else max(margin, 0.0)
        run.logged += 1
    return left < right
