"""The operations of the faulty factorizer. Each is right unless the run's fault is at its site."""

from typing import NamedTuple

import numpy as np

from bb1.faults.factor.sites import ANYWHERE, WRAPS, Effect, Site
from bb1.kernels.factor import rounded
from bb1.support.jit import inlined_no_alloc, subroutine

ONES, ZEROS, LOWEST, HIGHEST = range(4)  # the columns of `Run.seen`
_LONGEST_SHIFT = 62


class Run(NamedTuple):
    """An `Injection`. A run without a fault notes the bits and the range of each site's values."""

    site: int
    effect: int
    amount: int
    place: int
    seen: np.ndarray  # (sites, 4)


@inlined_no_alloc
def wrapped(value: int, bits: int) -> int:
    return (value << (64 - bits)) >> (64 - bits)


@subroutine
def _faulty(effect: int, amount: int, value: int) -> int:
    if effect == Effect.CLEAR:
        return value & ~amount
    if effect == Effect.SET:
        return value | amount
    if effect == Effect.WRAP:
        return wrapped(value, amount)
    if effect == Effect.ADD:
        return value + amount
    if effect == Effect.CARRY:
        return (value + amount) if abs(value) > abs(amount) else value
    return min(value, amount) if effect == Effect.CAP else amount


@subroutine
def _note(seen: np.ndarray, site: int, value: int) -> None:
    seen[site, ONES] |= value
    seen[site, ZEROS] |= ~value
    seen[site, LOWEST] = min(seen[site, LOWEST], value)
    seen[site, HIGHEST] = max(seen[site, HIGHEST], value)


@inlined_no_alloc
def tap(run: Run, site: int, value: int, place: int = 0) -> int:
    if run.site == Site.NOWHERE:
        _note(run.seen, site, value)
    elif run.site == site and (run.place == ANYWHERE or run.place == place):
        return _faulty(run.effect, run.amount, value)
    return value


@inlined_no_alloc
def is_reached(seen: np.ndarray, site: int) -> bool:
    return seen[site, LOWEST] <= seen[site, HIGHEST]


@inlined_no_alloc
def is_excited(run: Run) -> bool:
    """Whether the fault could change a value of the run that filled `seen`."""
    ones, zeros, lowest, highest = run.seen[run.site]
    if not is_reached(run.seen, run.site):
        return False
    if run.effect == Effect.CLEAR:
        return (ones & run.amount) != 0
    if run.effect == Effect.SET:
        return (zeros & run.amount) != 0
    if run.effect == Effect.WRAP:
        return wrapped(lowest, run.amount) != lowest or wrapped(highest, run.amount) != highest
    return run.effect != Effect.CAP or highest > run.amount


@inlined_no_alloc
def round_off(run: Run, site: int, value: int, dropped: int, rounding: int, place: int = 0) -> int:
    return rounded(value, max(dropped, -_LONGEST_SHIFT), tap(run, site, rounding, place))


@inlined_no_alloc
def with_sticky(run: Run, site: int, value: int, dropped: int) -> int:
    """The bits below the highest dropped one become a single bit, which tells a tie from more than half."""
    if not 2 <= dropped <= _LONGEST_SHIFT:
        return value
    below_guard = (1 << (dropped - 1)) - 1
    sticky = 1 if value & tap(run, site, below_guard) else 0
    return (value & ~below_guard) | sticky


@inlined_no_alloc
def saturate(run: Run, top: int, whole: int, highest: int, place: int = 0) -> int:
    """`top` is the site of the upper end."""
    if abs(whole) < highest:
        return whole
    limit = tap(run, top + (1 if whole < 0 else 0), highest, place)
    if limit == WRAPS:
        return ((whole + highest + 1) & ((2 * highest) + 1)) - (highest + 1)
    return min(max(whole, -limit), limit)


@inlined_no_alloc
def raises_flag(run: Run, site: int, excess: int, place: int = 0) -> bool:
    return excess >= 0 and excess >= tap(run, site, 1, place)


@inlined_no_alloc
def at_least(run: Run, site: int, value: int, least: int) -> int:
    return value if value > least else max(value, tap(run, site, least, least - value))


@inlined_no_alloc
def larger(run: Run, site: int, first: int, second: int) -> int:
    return max(tap(run, site, first, 0), tap(run, site, second, 1))


@inlined_no_alloc
def running_max(run: Run, site: int, new: int, held: int) -> int:
    """A fault is in the comparator alone."""
    return new if tap(run, site, new, 0) > tap(run, site, held, 1) else held


@inlined_no_alloc
def magnitude(run: Run, site: int, value: int, place: int) -> int:
    """`site` is that of the words that are not negative."""
    return tap(run, site + (1 if value < 0 else 0), abs(value), place)
