"""Recipes that put a narrow word at an edge: of its rounding, of its limit, or of what M s can reach.

All but a few levels are `pinned`, and add nothing to n or a. So a sum is what those few make it.
"""

import math

import numpy as np

from bb1.faults.catalog.ranges import product_range, row_limits, y_limits
from bb1.faults.generator.problems import Dice, Problem, aim, legal, own_words, pinned, tops, turned
from bb1.spec.blocks import narrow_row
from bb1.spec.profile import Profile, code_bits, inputs, levels, narrows_y
from bb1.spec.signal_widths import ceiling, largest_shift
from bb1.spec.tables import Batch


def _near_an_edge(dice: Dice, dropped: int, limit: int, reach: int) -> int:
    """A sum that is small, at the limit or a power of two beyond it, with telling bits to drop."""
    unit, most = 1 << dropped, reach >> dropped
    edges = [
        limit + dice.between(-1, 2),
        (limit + 1 << dice.between(0, (most // (limit + 1)).bit_length())) + dice.between(0, 2),
    ]
    kept = dice.pick(0, 0, 1, 2, dice.size(most + 1), most, *edges * 2 * (limit <= most))
    bit = 1 << dice.between(0, dropped - 2) >> (dropped < 2)
    lost = dice.pick(0, unit // 2, unit // 2, unit // 2 + bit, bit, dice.between(0, unit - 1))
    return dice.pick(kept, -kept - dice.between(0, 1)) * unit + lost


def _set_row(p: Profile, dice: Dice, r: np.ndarray, level: int, total: complex) -> complex:
    """Bring a row's sum along code 0 near `total`, by the words of the highest columns. Returns its y."""
    r_top, real = tops(p)[0], p.tree == "real"
    left = total.real if real else total / (1 + 1j)
    diagonal = dice.pick(1, dice.size(r_top), dice.size(r_top), r_top) if level < len(r) - 1 else left.real
    r[level], r[level, level] = 0, min(max(round(diagonal), 1), r_top)
    left -= r[level, level]
    for column in range(len(r) - 1, level, -1):
        r[level, column] = complex(*(min(max(round(x), -r_top - 1), r_top) for x in (left.real, left.imag)))
        left -= r[level, column]
    made = r[level].sum() * (1 if real else 1 + 1j)
    return complex(narrow_row(p, int(made.real)), narrow_row(p, int(made.imag)))


def _quiet(p: Profile, dice: Dice) -> Problem:
    """Pinned, with the start vector on the path, and the least n at the top."""
    r, v, start = pinned(p, dice)
    r[-1, -1], start[:] = dice.pick(1, min(1 << p.y_drop, tops(p)[0])), 1 + 1j
    return r, v, start


def _any_way(p: Profile, dice: Dice, problem: Problem) -> Problem:
    r, v, start = problem
    start[: dice.pick(0, 0, 1, 2)] *= -1
    return turned(p, dice, (r, v * dice.pick(1, -1), start * dice.pick(1, -1)))


def y_at_an_edge(p: Profile, dice: Dice) -> Problem:
    r, v, start = _quiet(p, dice)
    limit, v_top = ceiling(p.y_bits, signed=True), tops(p)[1]
    v[-1] = dice.pick(0, dice.size(v_top))
    for level in range(min(dice.between(1, 3), levels(p))):
        re, im = (_near_an_edge(dice, p.y_drop, limit, row_limits(p)[level]) for _ in range(2))
        _set_row(
            p,
            dice,
            r,
            level,
            dice.pick(complex(re, im), re + 1j * (re & 1), (im & 1) + 1j * im)
            if p.tree == "complex"
            else complex(re),
        )
        v[level] = dice.words(dice.size(v_top), 1)[0]
    return _any_way(p, dice, (r, v, start))


def _aim_of(dice: Dice, limit: int) -> int:
    return limit + dice.pick(-1, 0, 0, 1, 1, 2, dice.size(limit), -dice.size(limit) // 4)


def n_at_its_limit(p: Profile, dice: Dice) -> Problem:
    """The lowest rows fill n with ever smaller squares."""
    r, v, start = _quiet(p, dice)
    left = _aim_of(dice, ceiling(p.n_bits)) - code_bits(p) * narrow_row(p, int(r[-1, -1].real)) ** 2
    limits, share, lowest = y_limits(p), dice.pick(1, 1, 2), dice.pick(0, 0, 1)
    rows = min(levels(p) - 1, lowest + left // limits[0][0] ** 2 + dice.between(3, 5))
    gain, sign = dice.size(tops(p)[1]) / max(math.isqrt(max(left, 0)), 1), dice.pick(1, 1, -1)
    for level in range(rows - 1, lowest - 1, -1):
        re = min(math.isqrt(max(left, 0) // share), limits[level][0])
        im = min(math.isqrt(max(left - re * re, 0)), limits[level][1])
        if not p.y_drop and p.tree == "complex" and (re + im) % 2:
            re, im = (re, im - 1) if im else (re - 1, im)
        if re:
            y = _set_row(p, dice, r, level, complex(re, im) * dice.pick(1, sign) * 2**p.y_drop)
            left, share, v[level] = left - round(abs(y) ** 2), 1, np.round(y * gain)
    v[-1] = dice.pick(0, 1)
    return _any_way(p, dice, (r, v, start))


def a_at_its_limit(p: Profile, dice: Dice) -> Problem:
    """The lowest rows fill a with a large v, so that n stays small."""
    r, v, start = _quiet(p, dice)
    left, v_top, both = _aim_of(dice, ceiling(p.a_bits, signed=True)), tops(p)[1], code_bits(p)
    if p.bound != "projection":
        count = min(levels(p), left // (2 * v_top) + dice.between(1, 3))
        share, odd = divmod(max(left, 0), 2 * count)
        v[:count] = (share + (np.arange(2 * count) < odd)).astype(float).view(complex)
        return _any_way(p, dice, (r, v, start))
    weight, sign, lowest = (
        dice.pick(v_top, v_top, dice.between(v_top // 2 + 1, v_top)),
        dice.pick(1, -1),
        dice.pick(0, 0, 1),
    )
    count = min(levels(p) - 2, max(dice.between(1, 4), left // (weight * y_limits(p)[0][0]) + 1))
    for level in range(min(lowest + count, levels(p) - 2), lowest - 1, -1):
        wanted = (
            -(-left // (weight * both * (level - lowest))) - 1
            if level > lowest
            else -(-left // v_top // both)
        )
        y = _set_row(p, dice, r, level, max(wanted, 1) * sign * (1 + 1j) * 2**p.y_drop)
        for part, turn in ((y.real, 1), (y.imag, 1j))[:both]:
            word = min(max(left, 0) // max(int(abs(part)), 1), weight if level > lowest else v_top)
            v[level], left = v[level] + word * turn, left - word * int(abs(part))
    return _any_way(p, dice, (r, v, start))


def v_at_an_edge(p: Profile, dice: Dice) -> Batch:
    """Any shift, and products that lie at an edge of its rounding or of v, or are the largest of all."""
    (r, v, start), B, U = _quiet(p, dice), levels(p), inputs(p)
    busy = np.unique(dice.between(0, B - 1, dice.between(1, 6 // code_bits(p))))
    r[busy] = np.eye(B)[busy] * dice.between(
        min(1 << p.y_drop, tops(p)[0]), dice.size(tops(p)[0]) + (1 << p.y_drop)
    )
    problem, top = legal(p, [(r, v, start)]), 1 << p.s_bits - 1
    strongest = np.full(U, -top * (1 + 1j))
    places = -np.minimum(2.0 ** np.minimum(np.arange(U) * (p.m_bits - 1), p.s_bits), top)
    anything = dice.between(-top, top - 1, U) + 1j * dice.between(-top, top - 1, U)
    with_a_unit = np.where(np.arange(U) == dice.between(0, U - 1), dice.pick(1, -1), strongest)
    shift, products = dice.between(0, largest_shift(p)), np.zeros(B, complex)
    shift = dice.pick(shift, shift, dice.between(0, max(0, largest_shift(p) - p.v_bits)))
    for level in busy:
        products[level] = complex(
            *(
                _near_an_edge(dice, shift, (1 << p.v_bits - 1) - 1, product_range(p, part)[1])
                for part in range(2)
            )
        )
    if not dice.between(0, 3):  # a tie but for one bit
        shift = dice.between(2, largest_shift(p))
        bits = 1 << shift >> dice.between(2, dice.pick(2, shift), len(busy))
        products[busy] = ((1 << shift >> 1) + bits) * dice.pick(1, -1) * (1 + 1j)
    if p.tree == "complex":  # one part can be largest only at the other's cost
        products = dice.pick(products, products, products.real + 0j, 1j * products.imag)
    problem.s[0] = own_words(p, dice.pick(strongest, strongest, with_a_unit, with_a_unit, places, anything))
    problem.m[0], problem.shift[0] = 0, shift
    if not dice.between(0, 5):
        problem.m[0, busy[0]] = own_words(p, np.array(-(1 + 1j) * (1 << p.m_bits - 1)))
        products[busy[0]] = problem.m[0, busy[0]] @ problem.s[0]
    aim(p, problem, own_words(p, products))
    return problem


def at_edges(p: Profile, dice: Dice) -> list[Batch]:
    """Problems from each recipe that the profile has a use for."""
    recipes = [y_at_an_edge] * 6 * narrows_y(p)
    recipes += [n_at_its_limit] * 4 * bool(p.n_bits) + [a_at_its_limit] * 5 * bool(p.a_bits)
    made = [legal(p, [recipe(p, dice)]) for recipe in recipes]
    return made + [v_at_an_edge(p, dice) for _ in range(8 * (p.mrt == "engine"))]
