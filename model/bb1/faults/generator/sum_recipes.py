"""Recipes that need an exact n or a: beside a power of two, or at a limit on one path and on no other."""

import math

import numpy as np

from bb1.faults.generator.exact_sums import largest_n, largest_word, set_row, summing_to
from bb1.faults.generator.problems import Problem, Rng, legal, pinned, tops, turned, y_unit
from bb1.spec.profile import Profile, code_bits, levels, limits_sums
from bb1.spec.ranges import reached
from bb1.spec.signal_widths import ceiling, full_stack_depth, stack_depth
from bb1.spec.tables import Batch

_LOW_ROWS = 4  # not every number is a sum of three squares
_FREE_LEVELS = 12  # that a search can afford not to prune


def _largest_a(p: Profile, n: int) -> int:
    return tops(p)[1] * (math.isqrt(n) if p.bound == "projection" else 2 * (levels(p) - 1))


def lone_ones(p: Profile, rng: Rng) -> Problem:
    """n and a^2 are each just above a power of two."""
    most = largest_n(p, 1) + 1
    n = (1 << rng.between(most.bit_length() // 2, most.bit_length() - 1)) + rng.pick(0, 2, 4, rng.size(64))
    a = max(1, _largest_a(p, n) >> rng.pick(0, 1, 2, 3, 4, 6))
    a = math.isqrt((1 << max(0, (a * a).bit_length() - rng.between(1, 2))) - 1) + 1
    r, v, start = summing_to(p, rng, 1, n, a)
    start[0] = rng.symbols(1)[0]
    return turned(p, rng, (r, v, start))


def carrying_den(p: Profile, rng: Rng) -> Problem:
    """With rest = 1, n fills a^2 up to just under a power of two."""
    den = (1 << min((p.cost_bits or 16) + rng.between(1, 12), 48)) - 1
    a = math.isqrt(den) - rng.size(16)
    r, v, start = summing_to(p, rng, 1, den - a * a, a)
    v[0] = 1
    return turned(p, rng, (r, v, start))


def heavy_rest(p: Profile, rng: Rng) -> Problem:
    """The widest rest*n where n is limited: the upper levels make n, and the lower ones have all of v.

    Along the start vector the upper rows cancel, so its radius prunes as soon as a level counts in a.
    """
    B, (r_top, v_top), widest = levels(p), tops(p), [one.rest * one.n for one in reached(p)]
    upper = min(B - widest.index(max(widest)) + rng.between(-1, 1), _FREE_LEVELS // code_bits(p), B - 1)
    r, v = np.eye(B, dtype=complex) * r_top, np.zeros(B, complex)
    v[: B - upper] = rng.pick(v_top, -v_top - 1) * (1 + 1j)
    for level in range(B - upper, B - 1):
        r[level, level + 1 :] = r_top * (-1) ** (np.arange(level + 1, B) - level)
        r[level, level] = r_top if (B - level) % 2 == 0 else 1
    return turned(p, rng, (r, v, np.where(v.real < 0, -1 - 1j, 1 + 1j)))


def _squares(rng: Rng, total: int) -> list[int]:
    """A y for each low row, all of nearly one size."""
    y = math.isqrt(total // _LOW_ROWS) + rng.between(-24, 24, _LOW_ROWS - 1, 2048)
    left = total - (y * y).sum(axis=0)
    last = np.sqrt(np.maximum(left, 0)).astype(np.int64)
    best = np.argmin(abs(left - last**2))
    return [*y[:, best], last[best]]


def _products(rng: Rng, total: int, weight: int) -> tuple[list[int], list[int]]:
    """A y and a v for each low row, likewise."""
    y = total // (_LOW_ROWS * weight) + rng.between(-8, 8, _LOW_ROWS - 1, 2048)
    v = np.maximum(weight - rng.between(0, weight // 16, _LOW_ROWS, 2048), 1)
    last, miss = np.divmod(total - (y * v[:-1]).sum(axis=0), v[-1])
    best = np.argmin(miss)
    return [*y[:, best], last[best]], v[:, best].tolist()


def one_path_at_a_limit(p: Profile, rng: Rng) -> Problem:
    """On the real tree, n or a just meets or passes its limit along the start vector alone, or the best path.

    The two paths part below the top, where the start vector's is pruned. Half of the next levels follow that
    turn, which lets each of the lowest rows have one sum on the one path and any other on the other.
    """
    B, most, v_top = levels(p), largest_word(p), tops(p)[1]
    limited = [name for name, bits in (("n", p.n_bits), ("a", p.a_bits)) if bits]
    of_n, on_start = rng.pick(*limited) == "n", rng.pick(False, True)
    parting, most_a = 2 * rng.between(most // 2 + 1, most), ceiling(p.a_bits, signed=True)
    aim = min(ceiling(p.n_bits) if of_n else most_a, 1 << 40) + rng.between(0, 1)
    sign = rng.pick(1, -1) if on_start else -1
    # The top row has y = v = 1. The next has y = -parting on the best path, where v is a multiple of y.
    parted = 0 if on_start else parting  # of the path that meets the limit
    if of_n:
        y = _squares(rng, max(0, aim - 1 - parted**2))
        gain = min(v_top / max(*y, 1), most_a / (2 * aim))
        weights, weight = [int(gain * one) for one in y], int(gain * parting)
    else:
        weight = parting * _LOW_ROWS * v_top**2 // aim
        y, weights = _products(rng, aim - sign - parted * weight, v_top)
    weight = max(*weights, 1) if on_start else weight

    r, v, start = summing_to(p, rng, B, 0, 1)
    start[:], v[-2], v[:_LOW_ROWS] = 1 + 1j, weight, weights
    set_row(p, r, B - 2, parting // 2, 0)
    followers, others = np.arange(_LOW_ROWS, B - 2)[::2], np.arange(_LOW_ROWS, B - 2)[1::2]
    r[followers, -2], r[followers, -1] = r[followers, -1], 0
    for level in range(_LOW_ROWS):
        small = -parting * weights[level] // max(weight, 1) if on_start else 0
        at_start, at_best = (sign * y[level], small) if on_start else (small, -y[level])
        r[level, -1], unit = 0, y_unit(p)
        if (at_start + at_best) * unit % 2:
            at_start, at_best = (at_start, at_best + 1) if on_start else (at_start + 1, at_best)
        turning = (at_start - at_best) * unit // 2 - int(r[level, level].real)
        for columns, total in ((followers, turning), (others, (at_start + at_best) * unit // 2)):
            r[level, columns] = (total + np.arange(len(columns))) // len(columns)
    return turned(p, rng, (r, v, start))


def crowded_stack(p: Profile, rng: Rng) -> Problem:
    """Children and radius have den = 0, and the entry that then fills the stack leads to the best leaf."""
    (r, v, start), B, most = pinned(p, rng), levels(p), tops(p)[0]
    r[-1, -1], r[-2, -2], r[-2, -1], v[-2], start[:] = 1, 1, 0, 1 - 1j, 1 + 1j
    free = max(1, B - 3 - rng.between(0, stack_depth(p) // 3))
    r[free, free], r[free, -1] = 1, 0
    r[free - 1, free] = most // 4 * rng.pick(1, 1, 1j, -1j)
    r[free - 1, -1] += most // 4
    return turned(p, rng, (r, v, start))


def with_exact_sums(p: Profile, rng: Rng) -> list[Batch]:
    """Problems from each recipe that the profile has a use for."""
    if levels(p) < 4:
        return []
    recipes = [lone_ones, lone_ones]
    if p.bound == "projection" and p.cost_bits:
        recipes.append(carrying_den)
    if p.bound == "projection" and p.n_bits:
        recipes.append(heavy_rest)
    if limits_sums(p) and p.tree == "real" and levels(p) >= 8:
        recipes += [one_path_at_a_limit] * 5
    if p.tree == "complex" and stack_depth(p) < full_stack_depth(p):
        recipes.append(crowded_stack)
    return [legal(p, [recipe(p, rng) for recipe in recipes])]
