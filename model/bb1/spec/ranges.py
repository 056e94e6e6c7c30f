"""How large a profile lets the values of a node grow. Widths and proofs rest on these, so none is too low.

Each list has one entry for each level, a leaf's first.
"""

import functools
from typing import NamedTuple

from bb1.spec.profile import Profile, code_bits, has_a, inputs, levels, narrows_y
from bb1.spec.word_format import Word, shifted


class Largest(NamedTuple):
    """The largest magnitudes at one level."""

    y: int  # of either part
    n_term: int  # what the level adds to n
    a_term: int  # and to a
    n: int
    a: int
    rest: int
    num: int
    den: int


def largest_rows(p: Profile) -> list[int]:
    """Of either part of a row's sum. Each part of a word right of the diagonal adds at most r."""
    r = 1 << (p.r_bits - 1)
    v = (1 << (p.v_bits - 1)) if p.beta == "channel" else 0  # which is then taken off each row
    words_right = reversed(range(levels(p)))
    return [(r - 1) + (code_bits(p) * r * count) + v for count in words_right]


def product_range(p: Profile, part: int) -> tuple[int, int]:
    """The least and the greatest real (0) or imaginary (1) part of a row of M times s."""
    m, s = 1 << (p.m_bits - 1), 1 << (p.s_bits - 1)
    lowest, highest = -max(m * (s - 1), (m - 1) * s), m * s
    if p.tree == "complex" and part == 0:
        lowest, highest = lowest - highest, highest - lowest
    elif p.tree == "complex":
        lowest, highest = 2 * lowest, 2 * highest
    return inputs(p) * lowest, inputs(p) * highest


def largest_v(p: Profile, part: int = 1) -> int:
    """M s may be too small to fill v. By default, of the part that grows larger."""
    whole_word = 1 << (p.v_bits - 1)
    return min(whole_word, product_range(p, part)[1]) if p.mrt == "engine" else whole_word


def largest_future(p: Profile) -> int:
    """lambda is at most R's squared diagonal, and lambda * |centres|^2 at most the open |row sums|^2."""
    B, r_squared = p.antennas, 1 << (2 * (p.r_bits - 1))
    return max(level * min(32, 4 * (B - level) ** 2 + 2) * r_squared for level in range(B))


@functools.cache
def reached(p: Profile) -> list[Largest]:
    """The closest ranges that are known."""
    ys = []
    for row in largest_rows(p):
        rounded = max(shifted(row, p.y_drop, p.y_rounding), -shifted(-row, p.y_drop, p.y_rounding))
        y = max(1, _saturated(rounded, p.y_bits, signed=True))
        # |Re| + |Im| of a row's sum is at most the larger part and one more diagonal.
        both = divided_up(row + (1 << (p.r_bits - 1)) - 1, p.y_drop)
        if p.y_drop:
            both += 1  # each part may be rounded up
        ys.append((y, min(y, both - y)))
    return _accumulated(p, ys, largest_v(p))


@functools.cache
def for_widths(p: Profile) -> list[Largest]:
    """The simpler and wider ranges by which docs/datapath.md sizes the words. Engines are built to these."""
    ys = []
    for row in largest_rows(p):
        y = _saturated(divided_up(row, p.y_drop), p.y_bits, signed=True)
        ys.append((y, y if narrows_y(p) else (1 << (p.r_bits - 1)) - 1))
    return _accumulated(p, ys, 1 << (p.v_bits - 1))


def _accumulated(p: Profile, ys: list[tuple[int, int]], v: int) -> list[Largest]:
    """From each level's largest part of y, the most that the other part can then be, and the largest v."""
    found: list[Largest] = []
    whole_n = a = 0
    for level in reversed(range(levels(p))):
        y, other = ys[level]
        if p.tree == "real":
            other = 0
        n_term = (y * y) + (other * other)
        a_term = v * (y + other) if p.bound == "projection" else 2 * v
        whole_n += n_term
        n = _saturated(whole_n, p.n_bits, signed=False)
        if not has_a(p):
            found.insert(0, Largest(y, n_term, a_term=0, n=n, a=0, rest=0, num=n, den=1))
            continue
        a = _saturated(a + a_term, p.a_bits, signed=True)
        if p.bound == "projection":
            rest = code_bits(p) * v * v * level
            den = (a * a) + (rest * n)
        else:
            rest = 2 * v * level
            den = (a + rest) ** 2
        num = whole_n if p.bound == "eigen" else n  # the future is added after n has saturated
        found.insert(0, Largest(y, n_term, a_term, n, a, rest, num, den))
    return found


def _saturated(magnitude: int, bits: int | None, signed: bool) -> int:
    return Word(bits, signed).resize(magnitude) if bits else magnitude


def divided_up(magnitude: int, dropped: int) -> int:
    """magnitude / 2^dropped, rounded up. No rounding gives more."""
    if dropped < 0:
        return magnitude << -dropped
    return (magnitude + (1 << dropped) - 1) >> dropped
