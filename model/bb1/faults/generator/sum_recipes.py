"""Recipes that need an exact n or a: beside a power of two, or at a limit on one path and on no other."""

import math

import numpy as np

from bb1.faults.catalog.ranges import node_limits
from bb1.faults.generator.exact_sums import largest_n, largest_word, set_row, summing_to
from bb1.faults.generator.problems import Dice, Problem, legal, pinned, tops, turned
from bb1.spec.profile import Profile, code_bits, levels
from bb1.spec.signal_widths import ceiling, full_stack_depth, stack_depth
from bb1.spec.tables import Batch

_LOW_ROWS = 4  # not every number is a sum of three squares
_FREE_LEVELS = 12  # that a search can afford not to prune


def _largest_a(p: Profile, n: int) -> int:
    return tops(p)[1] * (math.isqrt(n) if p.bound == "projection" else 2 * (levels(p) - 1))


def lone_ones(p: Profile, dice: Dice) -> Problem:
    """n and a^2 are each just above a power of two."""
    most = largest_n(p, 1) + 1
    n = (1 << dice.between(most.bit_length() // 2, most.bit_length() - 1)) + dice.pick(0, 2, 4, dice.size(64))
    a = max(1, _largest_a(p, n) >> dice.pick(0, 1, 2, 3, 4, 6))
    a = math.isqrt((1 << max(0, (a * a).bit_length() - dice.between(1, 2))) - 1) + 1
    r, v, start = summing_to(p, dice, 1, n, a)
    start[0] = dice.symbols(1)[0]
    return turned(p, dice, (r, v, start))


def carrying_den(p: Profile, dice: Dice) -> Problem:
    """With rest = 1, n fills a^2 up to just under a power of two."""
    den = (1 << min((p.cost_bits or 16) + dice.between(1, 12), 48)) - 1
    a = math.isqrt(den) - dice.size(16)
    r, v, start = summing_to(p, dice, 1, den - a * a, a)
    v[0] = 1
    return turned(p, dice, (r, v, start))


def heavy_rest(p: Profile, dice: Dice) -> Problem:
    """The widest rest*n where n is limited: the upper levels make n, and the lower ones have all of v.

    Along the start vector the upper rows cancel, so its radius prunes as soon as a level counts in a.
    """
    B, (r_top, v_top), widest = levels(p), tops(p), [rest * n for n, _, rest, _ in node_limits(p)]
    upper = min(B - widest.index(max(widest)) + dice.between(-1, 1), _FREE_LEVELS // code_bits(p), B - 1)
    r, v = np.eye(B, dtype=complex) * r_top, np.zeros(B, complex)
    v[: B - upper] = dice.pick(v_top, -v_top - 1) * (1 + 1j)
    for level in range(B - upper, B - 1):
        r[level, level + 1 :] = r_top * (-1) ** (np.arange(level + 1, B) - level)
        r[level, level] = r_top if (B - level) % 2 == 0 else 1
    return turned(p, dice, (r, v, np.where(v.real < 0, -1 - 1j, 1 + 1j)))


def _squares(dice: Dice, total: int) -> list[int]:
    """A y for each low row, all of nearly one size."""
    y = math.isqrt(total // _LOW_ROWS) + dice.between(-24, 24, _LOW_ROWS - 1, 2048)
    left = total - (y * y).sum(axis=0)
    last = np.sqrt(np.maximum(left, 0)).astype(np.int64)
    best = np.argmin(abs(left - last**2))
    return [*y[:, best], last[best]]


def _products(dice: Dice, total: int, weight: int) -> tuple[list[int], list[int]]:
    """A y and a v for each low row, likewise."""
    y = total // (_LOW_ROWS * weight) + dice.between(-8, 8, _LOW_ROWS - 1, 2048)
    v = np.maximum(weight - dice.between(0, weight // 16, _LOW_ROWS, 2048), 1)
    last, miss = np.divmod(total - (y * v[:-1]).sum(axis=0), v[-1])
    best = np.argmin(miss)
    return [*y[:, best], last[best]], v[:, best].tolist()


def one_path_at_a_limit(p: Profile, dice: Dice) -> Problem:
    """On the real tree, n or a just meets or passes its limit along the start vector alone, or the best path.

    The two paths part below the top, where the start vector's is pruned. Half of the next levels follow that
    turn, which lets each of the lowest rows have one sum on the one path and any other on the other.
    """
    B, most, v_top = levels(p), largest_word(p), tops(p)[1]
    of_n, on_start = dice.pick(*[True] * bool(p.n_bits), *[False] * bool(p.a_bits)), dice.pick(False, True)
    parting, most_a = 2 * dice.between(most // 2 + 1, most), ceiling(p.a_bits, signed=True)
    aim = min(ceiling(p.n_bits) if of_n else most_a, 1 << 40) + dice.between(0, 1)
    sign = dice.pick(1, -1) if on_start else -1
    # The top row has y = v = 1. The next has y = -parting on the best path, where v is a multiple of y.
    if of_n:
        y = _squares(dice, max(0, aim - 1 - parting**2 * (not on_start)))
        gain = min(v_top / max(*y, 1), most_a / (2 * aim))
        weights, weight = [int(gain * one) for one in y], int(gain * parting)
    else:
        weight = parting * _LOW_ROWS * v_top**2 // aim
        y, weights = _products(dice, aim - sign - parting * weight * (not on_start), v_top)
    weight = max(*weights, 1) if on_start else weight

    r, v, start = summing_to(p, dice, B, 0, 1)
    start[:], v[-2], v[:_LOW_ROWS] = 1 + 1j, weight, weights
    set_row(p, r, B - 2, parting // 2, 0)
    followers, others = np.arange(_LOW_ROWS, B - 2)[::2], np.arange(_LOW_ROWS, B - 2)[1::2]
    r[followers, -2], r[followers, -1] = r[followers, -1], 0
    for level in range(_LOW_ROWS):
        small = -parting * weights[level] // max(weight, 1) * on_start
        at_start, at_best = (sign * y[level], small) if on_start else (small, -y[level])
        r[level, -1], unit = 0, 2**p.y_drop
        if (at_start + at_best) * unit % 2:
            at_start, at_best = at_start + (not on_start), at_best + on_start
        turning = (at_start - at_best) * unit // 2 - int(r[level, level].real)
        for columns, total in ((followers, turning), (others, (at_start + at_best) * unit // 2)):
            r[level, columns] = (total + np.arange(len(columns))) // len(columns)
    return turned(p, dice, (r, v, start))


def crowded_stack(p: Profile, dice: Dice) -> Problem:
    """Children and radius have den = 0, and the entry that then fills the stack leads to the best leaf."""
    (r, v, start), B, most = pinned(p, dice), levels(p), tops(p)[0]
    r[-1, -1], r[-2, -2], r[-2, -1], v[-2], start[:] = 1, 1, 0, 1 - 1j, 1 + 1j
    free = max(1, B - 3 - dice.between(0, stack_depth(p) // 3))
    r[free, free], r[free, -1] = 1, 0
    r[free - 1, free] = most // 4 * dice.pick(1, 1, 1j, -1j)
    r[free - 1, -1] += most // 4
    return turned(p, dice, (r, v, start))


def with_exact_sums(p: Profile, dice: Dice) -> list[Batch]:
    """Problems from each recipe that the profile has a use for."""
    projection, limited = p.bound == "projection", bool(p.n_bits or p.a_bits)
    recipes = [lone_ones] * 2 + [carrying_den] * (projection and bool(p.cost_bits))
    recipes += [heavy_rest] * (projection and bool(p.n_bits))
    recipes += [one_path_at_a_limit] * 5 * (limited and p.tree == "real" and levels(p) >= 8)
    recipes += [crowded_stack] * (p.tree == "complex" and stack_depth(p) < full_stack_depth(p))
    return [legal(p, [recipe(p, dice) for recipe in recipes])] if levels(p) >= 4 else []
