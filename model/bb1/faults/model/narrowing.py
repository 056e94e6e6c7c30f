"""The faulty model's narrow words: a rounding, a limit, max(n, 1) and the flag `saturated`.

The flag is one bit for a whole search, so a fault in it shows only if nothing else raises it. A run adds up
what rightly did in `raised`, and counts what the fault changed in `missed` and `spurious`.
"""

from typing import Any

from bb1.faults.catalog.sites import ANY_SUM_FLAG_SITES, FLAG_SITES, Child, Dropped, Effect, Rounding, Site
from bb1.faults.model.operations import inject_part, is_broken, is_faulty, note_shortfall, wrapped
from bb1.support.jit import inlined_no_alloc, subroutine


@subroutine
def round_by(value: int, dropped: int, mode: int) -> int:
    kept, half = value >> dropped, (1 << dropped) >> 1
    lost = value - (kept << dropped)
    if lost == 0 or mode == Rounding.FLOOR:
        up = False
    elif mode == Rounding.TOWARD_ZERO:
        up = value < 0
    elif lost != half:
        up = lost > half
    elif mode == Rounding.HALF_EVEN:
        up = (kept & 1) == 1
    else:
        up = mode == Rounding.HALF_UP or value > 0
    return kept + 1 if up else kept


@inlined_no_alloc
def _drops(what: int, kept: int, lost: int, half: int) -> bool:
    if lost == 0:
        return what == Dropped.NOTHING
    if lost < half:
        return what == Dropped.UNDER_HALF
    if lost > half:
        return what == Dropped.OVER_HALF
    return what == Dropped.TIE or what == (Dropped.TIE_ABOVE_ODD if kept & 1 else Dropped.TIE_ABOVE_EVEN)


@subroutine
def _misrounded(run: Any, value: int, dropped: int, mode: int, right: int) -> int:
    effect, kept, half = run.effect, value >> dropped, (1 << dropped) >> 1
    lost, wrong, shortfall = value - (kept << dropped), right, 1.0
    if effect == Effect.OTHER_MODE:
        wrong = round_by(value, dropped, run.variant)
    elif effect == Effect.OTHER_WAY:
        if value != 0 and run.sign * value >= 0 and _drops(run.variant, kept, lost, half):
            wrong = kept if right > kept else kept + 1
    elif effect == Effect.MISSES_HIGH_BIT:
        wrong = round_by(value & ~half, dropped, mode)
    elif effect == Effect.MISSES_BIT and run.bit < dropped - 1:
        wrong = round_by(value & ~(1 << run.bit), dropped, mode)
    elif effect == Effect.LOSES_CARRY:
        if right > kept and (right & ((1 << run.bit) - 1)) == 0:
            wrong = right - (1 << run.bit)
    elif effect == Effect.CARRY_WRAPS:
        shortfall = abs(kept - run.amount) / (run.amount + 1)
        if right > kept and kept == run.amount:
            wrong = -right
    elif effect == Effect.CUT and value < 0:
        wrong = right + (1 << (run.width - dropped))
    note_shortfall(run, max(shortfall, 1e-9) if wrong == right else 0.0)
    return wrong


@inlined_no_alloc
def rounded(run: Any, site: int, part: int, place: int, value: int, dropped: int, mode: int) -> int:
    right = round_by(value, dropped, mode)
    if is_faulty(run, site, place) and part == run.part:
        return _misrounded(run, value, dropped, mode, right)
    return right


@subroutine
def _mislimited(run: Any, value: int, lowest: int, highest: int, right: int) -> int:
    effect, sign = run.effect, run.sign
    edge, other_edge = (lowest, highest) if sign < 0 else (highest, lowest)
    offset = highest + 1 if lowest else 0  # makes a signed word unsigned
    cut = ((value + offset) & (offset + highest)) - offset
    beyond, wrong = (value - edge) * sign, right
    distance = max(1 - beyond, 0)
    if effect == Effect.ADD:
        wrong = edge + (sign * run.amount) if beyond >= run.amount else right
    elif effect == Effect.AT_EXCESS:
        distance = abs(beyond - run.amount)
        wrong = right if distance else cut
    elif effect == Effect.MISSES_BIT:  # it shows where no other bit above the word is set
        ones, weight = (value if sign > 0 else ~value), 1 << run.bit
        distance = max(weight - ones, ones - weight - highest, 0)
        wrong = right if distance else cut
    elif effect == Effect.CUT_SIGNED:
        first_to_wrap = (1 << (run.width - 1)) + (1 if sign < 0 else 0)
        distance = max(first_to_wrap - (value * sign), 0)
        wrong = right if distance else min(max(wrapped(value, run.width), lowest), highest)
    elif beyond > 0:
        if effect == Effect.CUT:
            wrong = cut
        elif effect == Effect.OTHER_LIMIT:
            wrong = other_edge
        else:
            wrong = edge if effect == Effect.SATURATED else value
    note_shortfall(run, max(distance / (highest + 1), 1e-30) if wrong == right else 0.0)
    return wrong


@subroutine
def limited(run: Any, site: int, part: int, place: int, value: int, lowest: int, highest: int) -> int:
    if site == Site.V_LIMIT and run.v_wraps:
        right = wrapped(value, run.v_bits)
    else:
        right = min(max(value, lowest), highest)
    if is_faulty(run, site, place) and part == run.part:
        return _mislimited(run, value, lowest, highest, right)
    return right


@inlined_no_alloc
def raise_flag_wrongly(run: Any, overflowed: bool, shortfall: float) -> None:
    if overflowed:
        run.spurious += 1
    run.nearest = min(run.nearest, shortfall)


@subroutine
def narrow_row(run: Any, part: int, code: int, row: int) -> int:
    """One part of y."""
    row = inject_part(run, Site.ROW, part, code, row)
    y, most = rounded(run, Site.Y_ROUNDING, part, code, row, run.y_drop, run.y_rounding), run.y_ceiling
    if run.site == Site.FLAG_BY_Y:
        raise_flag_wrongly(run, abs(y) > most, 1 - abs(y) / (most + 1))
    return limited(run, Site.Y_LIMIT, part, code, y, -most, most)


@subroutine
def excess(run: Any, site: int, code: int, value: int, most: int) -> int:
    """0 if this sum does not raise the flag. Otherwise it grows with how far the sum is beyond its limit."""
    beyond = abs(value) - most
    if is_faulty(run, site, code):
        over = (value * run.sign) - most
        distance = abs(over - run.amount) if run.effect == Effect.AT_EXCESS else max(1 - over, 0)
        run.nearest = min(run.nearest, distance / most)
        if distance == 0:
            if over > 0:
                run.missed += 1
            else:
                run.spurious += 1
            return 0
    elif run.site in ANY_SUM_FLAG_SITES:
        run.nearest = min(run.nearest, max(1 - beyond, 0) / most)
    return 16 + int(min(16 * (beyond / most), 64.0)) if beyond > 0 else 0


@subroutine
def raise_flag(run: Any, child: Any, code: int, kept: bool) -> None:
    """A child of an expanded node has saturated."""
    kinds = (Child.KEPT if kept else Child.PRUNED) | (Child.INNER if child.level else Child.LEAF)
    if is_faulty(run, Site.FLAG_LOST, code) and (run.variant & kinds):
        run.missed += 1
    else:
        run.raised += child.excess


@inlined_no_alloc
def final_flag(run: Any) -> bool:
    if run.site in FLAG_SITES:
        hidden = run.raised / (run.raised + 64)
        note_shortfall(run, hidden if run.missed or run.spurious else 1 + max(run.nearest, 0.0) + hidden / 16)
    return run.raised > 0 or run.spurious > 0


@inlined_no_alloc
def at_least_one(run: Any, site: int, place: int, n: int) -> int:
    """max(n, 1). Where y keeps its LSBs, only a fault makes n zero, and an engine has no such logic."""
    if n or not run.y_drop:
        if site == run.site:
            note_shortfall(run, 1 + n / (n + 64))
        return n
    return 0 if is_broken(run, site, place) else 1
