"""The points at which the faulty model injects a fault into a value or a rule.

Each is right unless the run's site is its own. At that site it also notes how near the operands came to
showing the fault, for the generator to steer by.
"""

from typing import Any

from bb1.faults.catalog.sites import ANYWHERE, COLUMNS, RE, Effect, Phase, Span
from bb1.faults.model.wide_words import as_float, equal, low_bits, wide
from bb1.support.jit import inlined_no_alloc, subroutine


@inlined_no_alloc
def note_shortfall(run: Any, shortfall: float) -> None:
    run.shortfall = min(run.shortfall, shortfall)


@inlined_no_alloc
def is_faulty(run: Any, site: int, place: int) -> bool:
    """Whether the fault is at this site, in this place and in the present phase."""
    if site != run.site:
        return False
    return (run.phase == Phase.BOTH or run.phase == run.now) and (run.place == ANYWHERE or run.place == place)


@inlined_no_alloc
def is_broken(run: Any, site: int, place: int) -> bool:
    """`is_faulty`, for a rule. To apply it in another place counts as a near miss."""
    if site != run.site:
        return False
    here = is_faulty(run, site, place)
    note_shortfall(run, 0.0 if here else 0.5)
    return here


@inlined_no_alloc
def reads_as_zero(run: Any, site: int, row: int, column: int) -> bool:
    """Of a word of a table."""
    if run.variant == Span.WORD:
        return is_broken(run, site, (COLUMNS * row) + column)
    return is_broken(run, site, row if run.variant == Span.ROW else column)


@inlined_no_alloc
def wrapped(value: int, bits: int) -> int:
    """The low bits, with their sign extended."""
    unused = 64 - bits
    return (value << unused) >> unused


@subroutine
def corrupted(run: Any, value: int) -> int:
    half = 1 << max(run.width - 1, 0)
    wrong, shortfall = 0, 1.0
    if run.effect == Effect.CLEAR:
        wrong, shortfall = value & ~(1 << run.bit), 1 - abs(value) / (1 << run.bit)
    elif run.effect == Effect.SET:
        wrong = value | (1 << run.bit)
    elif run.effect == Effect.CUT:
        wrong, shortfall = value & ((1 << run.width) - 1), 1 - value / (1 << run.width)
    elif run.effect == Effect.CUT_SIGNED:
        wrong, shortfall = wrapped(value, run.width), 1 - abs(value) / half
    elif run.effect == Effect.MOST_NEGATIVE:
        wrong, shortfall = (half if value == -half else value), 1 + value / half
    elif run.effect == Effect.SATURATED:
        wrong, shortfall = (value + 1 if value == -half else value), 1 + value / half
    elif run.effect == Effect.ADD:
        wrong = value + run.amount
    elif run.effect == Effect.NEGATED:
        wrong = -value
    elif run.effect == Effect.ONE_VALUE:
        wrong = value ^ 1 if value == run.amount else value
    shown = wrong != value
    if run.shows_from:
        shortfall = 1 - abs(value) / (1 << run.shows_from)
        shown = shown and shortfall <= 0
    note_shortfall(run, 0.0 if shown else max(shortfall, 1e-6))
    return wrong


@subroutine
def corrupted_wide(run: Any, value: Any) -> Any:
    """Cut to `width` bits, or else with `bit` cleared."""
    if run.effect == Effect.CUT:
        weight, wrong = wide(1) << run.width, low_bits(value, run.width)
    else:
        weight = wide(1) << run.bit
        wrong = value - (value & weight)
    note_shortfall(run, max(1 - as_float(value) / as_float(weight), 1e-6) if equal(wrong, value) else 0.0)
    return wrong


@inlined_no_alloc
def inject(run: Any, site: int, place: int, value: int) -> int:
    return corrupted(run, value) if is_faulty(run, site, place) else value


@inlined_no_alloc
def inject_wide(run: Any, site: int, place: int, value: Any) -> Any:
    return corrupted_wide(run, value) if is_faulty(run, site, place) else value


@inlined_no_alloc
def inject_part(run: Any, site: int, part: int, place: int, value: int) -> int:
    return corrupted(run, value) if is_faulty(run, site, place) and part == run.part else value


@inlined_no_alloc
def inject_parts(run: Any, site: int, place: int, re: int, im: int) -> tuple[int, int]:
    if not is_faulty(run, site, place):
        return re, im
    return (corrupted(run, re), im) if run.part == RE else (re, corrupted(run, im))


@inlined_no_alloc
def magnitude(run: Any, site: int, place: int, value: int) -> int:
    if not is_faulty(run, site, place) or value >= 0:
        return abs(value)
    if run.effect == Effect.CUT_SIGNED:
        return corrupted(run, -value)
    if run.effect == Effect.SATURATED:
        return -corrupted(run, value)
    note_shortfall(run, 0.0)
    return ~value if run.effect == Effect.INVERTED else value
