"""Facts about a profile's values, beyond their ranges, on which proofs of impossibility rest."""

import dataclasses

from bb1.faults.catalog.fault import because
from bb1.spec.profile import Profile, has_a, has_fixed_steps, levels
from bb1.spec.ranges import Largest, largest_rows, largest_v, reached
from bb1.spec.signal_widths import ceiling, widths
from bb1.spec.word_format import shifted


def dropped_bits(p: Profile) -> int:
    """How many LSBs of a row's sum lie below y's binary point."""
    return widths(p).row.frac - widths(p).y.frac


def unlimited_y(p: Profile, row: int) -> int:
    """What a row's sum is rounded to."""
    return shifted(row, dropped_bits(p), p.y_rounding)


def unlimited_leaf(p: Profile) -> Largest:
    """The ranges of a leaf if neither n nor a had a limit."""
    return reached(dataclasses.replace(p, n_bits=None, a_bits=None))[0]


def y_is_whole(p: Profile) -> bool:
    return dropped_bits(p) == 0 and largest_rows(p)[0] <= ceiling(p.y_bits, signed=True)


def n_is_even(p: Profile) -> bool:
    """A rounding or a limit breaks the parity of y's parts, and n's own limit is odd."""
    return p.tree == "complex" and y_is_whole(p) and unlimited_leaf(p).n <= ceiling(p.n_bits)


def num_is_even(p: Profile) -> bool:
    """The eigenbound adds any future to the n of an inner node."""
    return n_is_even(p) and (p.bound != "eigen" or levels(p) == 1)


def den_is_square(p: Profile) -> bool:
    return p.bound != "projection" or levels(p) == 1


def leaves_agree_modulo_4(p: Profile) -> bool:
    """Whether all leaves have the same n and a^2 modulo 4. No symbol changes a parity, but a limit does."""
    return n_is_even(p) and unlimited_leaf(p).a <= ceiling(p.a_bits, signed=True)


def n_can_be_zero(p: Profile) -> bool:
    """The top row's sum is its diagonal, which is at least 1."""
    return unlimited_y(p, 1) == 0 or unlimited_y(p, -1) == 0


def walk_shows(p: Profile) -> bool:
    """Whether there is a walk along the start vector, and its n can reach the result."""
    return has_a(p) or start_shows_a(p)


def sure_n(p: Profile) -> int:
    """With beta = "channel": an n that the best leaf can have, in a search that a regression can run.

    v alone can give every node the same large y. Depth first, each such level doubles the search.
    """
    y = min(unlimited_y(p, largest_v(p) - 2), ceiling(p.y_bits, signed=True))
    heavy_levels = levels(p) if has_fixed_steps(p) else min(levels(p), 4)
    return min(heavy_levels * y * y, ceiling(p.n_bits))


def start_shows_a(p: Profile) -> bool:
    """Without the first radius, the start vector counts only if returned: with v = 0, or cut off early."""
    if has_fixed_steps(p):
        return False
    return p.initial_radius or (p.node_budget or levels(p)) < levels(p)


def start_adds_up(p: Profile) -> str:
    """Why no term of a is negative along the start vector, if none is."""
    return because(p.mrt == "engine" and p.bound != "projection", "the start vector has the signs of v")


def start_is_zero(p: Profile) -> str:
    """Why only a start vector of zeros reaches the result, if no other does."""
    if not has_a(p):
        return because(not (walk_shows(p) or p.n_bits), "any leaf replaces the start vector")
    unseen = p.mrt == "engine" and y_is_whole(p) and not (start_shows_a(p) or p.n_bits or p.a_bits)
    return because(unseen, "the start vector is returned only for v = 0, whose signs are all 0")
