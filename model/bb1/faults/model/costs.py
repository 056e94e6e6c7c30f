"""The faulty model's roundings of costs, and its comparators."""

from typing import Any

import numpy as np

from bb1.faults.catalog.sites import CARRY_EFFECTS, STUCK_PRODUCT_EFFECTS, Effect
from bb1.faults.model.operations import corrupted_wide, is_faulty, note_shortfall
from bb1.faults.model.state import MOST_LOGGED
from bb1.faults.model.wide_words import as_float, bit_length, equal, low_bits, wide
from bb1.support.jit import inlined_no_alloc, subroutine

_Cost = tuple[int, Any]  # num, and a wide den


@subroutine
def narrowed(run: Any, site: int, place: int, value: Any, up: bool) -> Any:
    """Rounded to `cost_bits` significant bits."""
    right, dropped = value, bit_length(value) - run.cost_bits
    if dropped > 0:
        ones = (wide(1) << dropped) - wide(1)
        right = value + ones if up else value
        right = right - (right & ones)
    return _misrounded(run, value, up, right) if is_faulty(run, site, place) else right


@subroutine
def _misrounded(run: Any, value: Any, up: bool, right: Any) -> Any:
    effect, length = run.effect, bit_length(value)
    kept_bits = run.cost_bits + (run.amount if effect == Effect.ADD else 0)
    dropped = max(0, length - kept_bits)
    lost, unit = low_bits(value, dropped), wide(1) << dropped
    adds_one, shortfall = _adds_one(run, length, dropped, lost, up)
    wrong = value if effect == Effect.BROKEN else value - lost + (unit if adds_one else wide(0))

    if effect in CARRY_EFFECTS:
        faulty_length = run.width or length
        shortfall = abs(1 - as_float(value) / as_float(wide(1) << faulty_length))
        if length == faulty_length and bit_length(wrong) > length:
            wrong = _miscarried(effect, wrong, value - lost)
    if length <= run.cost_bits:
        shortfall = 2 - as_float(value) / as_float(wide(1) << run.cost_bits)
    if effect == Effect.MISSES_LEADING_ONE or effect == Effect.MISSES_LONE_ONE:
        leading, zeros = wide(1) << run.bit, 3 if effect == Effect.MISSES_LEADING_ONE else 12
        unseen = not value < leading and ((value - leading) << zeros) < leading
        wrong = right - leading if unseen and leading < right else right
        shortfall = abs(np.log2((as_float(value) + 1e-3) / as_float(leading) / (1 + 0.5 / (1 << zeros))))
    note_shortfall(run, max(shortfall, 1e-30) if equal(wrong, right) else 0.0)
    return wrong


@inlined_no_alloc
def _adds_one(run: Any, length: int, dropped: int, lost: Any, up: bool) -> tuple[bool, float]:
    """Whether the faulty rounding adds one to the bits that it keeps, and its shortfall."""
    effect, unit, inexact = run.effect, wide(1) << dropped, wide(0) < lost
    rightly = up and inexact
    if effect == Effect.OTHER_WAY:
        return not up and inexact, dropped / 256
    if effect == Effect.NEAREST:
        return not lost + lost < unit, dropped / 256
    if effect == Effect.ALWAYS_ONE:
        return length > 0 and dropped >= run.amount, dropped / 256
    if effect == Effect.MISSES_BIT:
        return rightly and not equal(lost, wide(1) << run.bit), (1 + abs(dropped - 1 - run.bit)) / 256
    high_bit_alone = equal(lost, unit >> (run.bit + 1))
    if effect == Effect.MISSES_HIGH_BIT:
        return rightly and not high_bit_alone, (1 + abs(dropped - 1)) / 256
    if effect == Effect.MISSES_BIT_IN_TURN:
        away = min((length - run.width) % 4, (run.width - length) % 4)
        shortfall = (1 + (4 * away) + abs(dropped - 2 - run.bit)) / 256
        return rightly and not (away == 0 and high_bit_alone), shortfall
    return rightly, dropped / 256


@inlined_no_alloc
def _miscarried(effect: int, power_of_two: Any, rounded_down: Any) -> Any:
    if effect == Effect.EXPONENT_CARRY:
        return power_of_two >> 1
    if effect == Effect.CARRY_TWICE:
        return power_of_two << 1
    return wide(0) if effect == Effect.MANTISSA_CARRY else rounded_down


@subroutine
def less(run: Any, site: int, place: int, first: _Cost, second: _Cost) -> bool:
    """Whether the first cost is less. The run logs the margin, from -1 to 1: below 0 if it was."""
    left, right = wide(first[0]) * second[1], wide(second[0]) * first[1]
    if is_faulty(run, site, place):
        left, right = _faulty_products(run, first, second)
    if run.logged < MOST_LOGGED:
        margin = (as_float(left) - as_float(right)) / (as_float(left) + as_float(right) + 1)
        run.margins[run.side, run.logged] = min(margin, -1e-30) if left < right else max(margin, 0.0)
        run.logged += 1
    return left < right


@subroutine
def _faulty_products(run: Any, cost: _Cost, other: _Cost) -> tuple[Any, Any]:
    """Products that a right comparator orders as the faulty one orders these costs."""
    effect, left, right = run.effect, wide(cost[0]) * other[1], wide(other[0]) * cost[1]
    if effect == Effect.BROKEN:
        note_shortfall(run, 0.0)
        return wide(0), wide(1)
    if effect == Effect.CUT:
        return corrupted_wide(run, left), corrupted_wide(run, right)
    if effect == Effect.CLEAR_LEFT:
        return corrupted_wide(run, left), right
    if effect == Effect.CLEAR_RIGHT:
        return left, corrupted_wide(run, right)

    if effect in STUCK_PRODUCT_EFFECTS:
        inverted, shortfall = _stuck_bit_inverts(run, cost, other, left, right)
    else:
        inverted, shortfall = _inverts(run, cost, other, left, right)
    note_shortfall(run, 0.0 if inverted else max(shortfall, 1e-30))
    if not inverted:
        return left, right
    return (wide(1), wide(0)) if left < right else (wide(0), wide(1))


@subroutine
def _inverts(run: Any, cost: _Cost, other: _Cost, left: Any, right: Any) -> tuple[bool, float]:
    """Whether the fault turns this comparison round, and its shortfall."""
    effect, zero, num, other_num = run.effect, wide(0), cost[0], other[0]
    left_size, right_size = as_float(left) + 1, as_float(right) + 1
    apart, both = abs(left_size - right_size), left_size + right_size
    if effect == Effect.TIE or effect == Effect.UNLIKE_TIE:
        unlike = _odd_factor(num) != _odd_factor(other_num)
        eligible = zero < left and (unlike or effect == Effect.TIE)
        # In LSBs of num, so that the search for a tie is drawn to small words.
        lsbs = float(min(max(num, other_num), 1 << min(run.cost_bits, 62)))
        return eligible and equal(left, right), (lsbs * apart / both if eligible else np.inf)
    if effect == Effect.PRODUCT_LSB:
        wrong_left, wrong_right = _without_lsb(run, num, other[1]), _without_lsb(run, other_num, cost[1])
        lost = as_float(left - wrong_left) + as_float(right - wrong_right)
        return (wrong_left < wrong_right) != (left < right), ((1 + apart) / lost if lost else np.inf)
    if effect == Effect.INFINITE_TIE:
        return equal(left + right, zero), both
    if effect == Effect.ZERO_DEN:
        return equal(right, zero) and zero < left, right_size / both
    if effect == Effect.ZERO_OTHER_DEN:
        return equal(left, zero) and zero < right, left_size / both
    if effect == Effect.COARSE:
        below = max(0, bit_length(right) - run.width)
        shortfall = (0.1 if equal(left, right) else apart / both) + 2 / right_size
        return left < right and equal(left >> below, right >> below), shortfall
    if effect == Effect.FAR_APART:
        small, large = (left, right) if run.amount > 0 else (right, left)
        ratio = left_size / right_size if run.amount > 0 else right_size / left_size
        return zero < small and not (large >> abs(run.amount)) < small, (ratio if zero < small else 1.0)
    if effect == Effect.MISREADS_EXCESS:
        excess = bit_length(wide(num)) + bit_length(other[1])
        excess -= bit_length(wide(other_num)) + bit_length(cost[1])
        finite = zero < left and zero < right
        misread = (left << max(-run.amount - 1, 0)) < (right << max(run.amount - 1, 0))
        shortfall = 0.5 + abs(excess - run.amount) if finite else np.inf
        return finite and excess == run.amount and misread != (left < right), shortfall
    return effect == Effect.ONE_COMPARISON and equal(left + right, wide(run.amount)), 1.0


@inlined_no_alloc
def _odd_factor(value: int) -> int:
    lowest_one = value & -value
    return value // max(lowest_one, 1)


@subroutine
def _without_lsb(run: Any, num: int, den: Any) -> Any:
    exponent = max(0, bit_length(wide(num)) - run.cost_bits) + max(0, bit_length(den) - run.cost_bits)
    product = wide(num) * den
    return product - (product & (wide(1) << exponent))


@subroutine
def _stuck_bit_inverts(run: Any, cost: _Cost, other: _Cost, left: Any, right: Any) -> tuple[bool, float]:
    """As `_inverts`."""
    stuck_high = run.effect == Effect.LEFT_GAINS or run.effect == Effect.RIGHT_GAINS
    on_left = run.effect == Effect.LEFT_LOSES or run.effect == Effect.LEFT_GAINS
    num, den = (cost[0], other[1]) if on_left else (other[0], cost[1])
    faulty, sound = (left, right) if on_left else (right, left)

    # Short operands are shifted up into their mantissas, so the bit may lie below the product's LSB.
    place = bit_length(wide(num)) + bit_length(den) - (2 * run.cost_bits) + run.bit
    bit, lift, weight = wide(1) << max(place, 0), max(-place, 0), 2.0**place
    faulty, sound = faulty << lift, sound << lift
    faulty = faulty - (faulty & bit) + (bit if stuck_high else wide(0))
    finite = wide(0) < left and wide(0) < right
    inverted = finite and (faulty < sound if on_left else sound < faulty) != (left < right)

    # The costs must be nearer than the bit's weight, and in the order that it can turn round.
    apart = abs((as_float(left) + 1) - (as_float(right) + 1))
    too_far = max(apart / weight, 1.0) if finite else np.inf
    too_short = 1 / weight if weight < 1 else 0.0
    wrong_order = 2.0**run.cost_bits if (left < right) != (stuck_high == on_left) else 0.0
    return inverted, too_far + (too_short + wrong_order)
