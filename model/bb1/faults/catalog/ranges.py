"""How large a profile lets each value grow. A proof of impossibility rests on these, so none is too low."""

import dataclasses
import functools

from bb1.spec.profile import Profile, code_bits, inputs, levels, narrows_y
from bb1.spec.signal_widths import ceiling
from bb1.spec.word_format import shifted


def row_limits(p: Profile) -> list[int]:
    """The largest part of a row's sum at each level."""
    r = 1 << p.r_bits - 1
    return [code_bits(p) * r * k + r - 1 for k in reversed(range(levels(p)))]


def rounded_limit(p: Profile, row: int) -> int:
    return max(shifted(row, p.y_drop, p.y_rounding), -shifted(-row, p.y_drop, p.y_rounding))


def y_limits(p: Profile) -> list[tuple[int, int]]:
    """At each level, the largest part of y, and the most that the other part can then be."""
    limits = []
    for row in row_limits(p):
        y = max(1, min(rounded_limit(p, row), ceiling(p.y_bits, signed=True)))
        both = -(-(row + (1 << p.r_bits - 1) - 1) >> p.y_drop) + (p.y_drop > 0)
        limits.append((y, (code_bits(p) - 1) * min(y, both - y)))
    return limits


def product_range(p: Profile, part: int) -> tuple[int, int]:
    """Of the real or the imaginary part of a row of M times s."""
    m, s = 1 << p.m_bits - 1, 1 << p.s_bits - 1
    lowest, highest = -max(m * (s - 1), (m - 1) * s), m * s
    if p.tree == "complex":
        lowest, highest = (2 * lowest, 2 * highest) if part else (lowest - highest, highest - lowest)
    return inputs(p) * lowest, inputs(p) * highest


def v_limit(p: Profile, part: int = -1) -> int:
    """M s may be too small to fill v. By default, of the part that grows larger."""
    top = 1 << p.v_bits - 1
    return min(top, product_range(p, part)[1]) if p.mrt == "engine" else top


@functools.cache
def node_limits(p: Profile) -> list[tuple[int, int, int, int]]:
    """The largest n, a, rest and den at each level."""
    v, n, a, limits = v_limit(p), 0, 0, []
    for level, (y, other) in reversed(list(enumerate(y_limits(p)))):
        n = min(n + y * y + other**2, ceiling(p.n_bits))
        a = min(a + v * (y + other if p.bound == "projection" else 2), ceiling(p.a_bits, signed=True))
        if p.bound == "projection":
            rest = code_bits(p) * v * v * level
            limits.append((n, a, rest, a * a + rest * n))
        else:
            limits.append((n, a, 2 * v * level, (a + 2 * v * level) ** 2))
    return limits[::-1]


def whole_sums(p: Profile) -> tuple[int, int]:
    """The largest n and a without their limits."""
    return node_limits(dataclasses.replace(p, n_bits=None, a_bits=None))[0][:2]


def num_limit(p: Profile, level: int = 0) -> int:
    """The eigenbound's future is added after n's limit."""
    return node_limits(dataclasses.replace(p, n_bits=None) if p.bound == "eigen" else p)[level][0]


def y_is_whole(p: Profile) -> bool:
    return not narrows_y(p) or (not p.y_drop and row_limits(p)[0] <= ceiling(p.y_bits, signed=True))


def n_is_even(p: Profile) -> bool:
    """A rounding or a limit breaks the parity of y's parts, and n's own limit is odd."""
    return p.tree == "complex" and y_is_whole(p) and whole_sums(p)[0] <= ceiling(p.n_bits)


def leaves_agree_modulo_4(p: Profile) -> bool:
    """Whether all leaves have the same n and a^2 modulo 4. No symbol changes a parity, but a limit does."""
    return n_is_even(p) and whole_sums(p)[1] <= ceiling(p.a_bits, signed=True)


def n_can_be_zero(p: Profile) -> bool:
    """The top row's sum is its diagonal, which is at least 1."""
    return any(shifted(one, p.y_drop, p.y_rounding) == 0 for one in (1, -1))


def start_shows_a(p: Profile) -> bool:
    """Without the first radius, the start vector counts only if returned: with v = 0, or cut off early."""
    return p.initial_radius or (p.node_budget or levels(p)) < levels(p)


def start_adds_up(p: Profile) -> str:
    """Why no term of a is negative along the start vector, if none is."""
    return "the start vector has the signs of v" * (p.mrt == "engine" and p.bound != "projection")


def start_is_zero(p: Profile) -> str:
    """Why only a start vector of zeros reaches the result, if no other does."""
    unseen = y_is_whole(p) and not (start_shows_a(p) or p.n_bits or p.a_bits)
    return "the start vector is returned only for v = 0, whose signs are all 0" * (
        p.mrt == "engine" and unseen
    )
