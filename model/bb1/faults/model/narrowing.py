"""The faulty model's narrow words: a rounding, a limit, max(n, 1) and the flag `saturated`.

The flag is one bit for a whole search, so a fault in it shows only if nothing else raises it. A run adds up
what rightly did in `raised`, and counts what the fault changed in `missed` and `spurious`.
"""

from typing import Any

from bb1.faults.catalog.sites import Child, Dropped, How, Rounding, Site
from bb1.faults.model.operations import applies, broken, note, signal
from bb1.support.jit import inlined_no_alloc, subroutine


@subroutine
def round_by(value: int, dropped: int, mode: int) -> int:
    kept, half = value >> dropped, 1 << dropped >> 1
    lost = value - (kept << dropped)
    if not lost or mode == Rounding.FLOOR:
        return kept
    if mode == Rounding.TOWARD_ZERO:
        return kept + (value < 0)
    if lost != half:
        return kept + (lost > half)
    return kept + (
        1 if mode == Rounding.HALF_UP else int(value > 0) if mode == Rounding.HALF_AWAY else kept & 1
    )


@subroutine
def _misrounded(run: Any, value: int, dropped: int, mode: int, right: int) -> int:
    how, size, kept, half = run.how, run.size, value >> dropped, 1 << dropped >> 1
    lost, wrong, shortfall = value - (kept << dropped), right, 1.0
    if how == How.OTHER_MODE:
        wrong = round_by(value, dropped, size)
    elif how == How.OTHER_WAY:
        if not lost:
            met = size == Dropped.NOTHING
        elif lost == half:
            met = size == Dropped.TIE or size == Dropped.TIE_ABOVE_EVEN + (kept & 1)
        else:
            met = size == Dropped.UNDER_HALF + (lost > half)
        wrong = 2 * kept + 1 - right if met and run.sign * value >= 0 and value else right
    elif how == How.MISSES_BIT:
        missed = half if size < 0 else (1 << size) * (size < dropped - 1)
        wrong = round_by(value & ~missed, dropped, mode)
    elif how == How.MANTISSA_CARRY:
        wrong = right - (1 << size) if right > kept and not right & (1 << size) - 1 else right
    elif how == How.CARRY_WRAPS:
        wrong, shortfall = -right if right > kept == size else right, abs(kept - size) / (size + 1)
    elif how == How.CUT and value < 0:
        wrong = right + (1 << size - dropped)
    note(run, max(shortfall, 1e-9) if wrong == right else 0.0)
    return wrong


@inlined_no_alloc
def rounded(run: Any, site: int, place: int, value: int, dropped: int, mode: int) -> int:
    right = round_by(value, dropped, mode)
    return (
        _misrounded(run, value, dropped, mode, right) if site == run.site and applies(run, place) else right
    )


@inlined_no_alloc
def wrapped(value: int, bits: int) -> int:
    return value << 64 - bits >> 64 - bits


@subroutine
def _mislimited(run: Any, value: int, lowest: int, highest: int, right: int) -> int:
    how, size, way = run.how, run.size, run.sign
    edge, other = (lowest, highest) if way < 0 else (highest, lowest)
    offset = highest + 1 if lowest else 0
    cut = (value + offset & offset + highest) - offset
    excess, wrong = (value - edge) * way, right
    distance = max(1 - excess, 0)
    if how == How.ADD:
        wrong = edge + way * size if excess >= size else right
    elif how == How.TIE:
        wrong, distance = cut if excess == 1 else right, abs(excess - 1)
    elif how == How.MISSES_BIT:
        magnitude = value if way > 0 else ~value
        distance = max((highest + 1 << size) - magnitude, magnitude - (highest + 1 << size) - highest, 0)
        wrong = right if distance else cut
    elif how == How.CUT_SIGNED:
        distance = max((1 << size - 1) + (way < 0) - value * way, 0)
        wrong = right if distance else min(max(wrapped(value, size), lowest), highest)
    elif excess > 0:
        wrong = cut if how == How.CUT else other if how == How.OTHER_WAY else value
        wrong = edge if how == How.SATURATED else wrong
    note(run, max(distance / (highest + 1), 1e-30) if wrong == right else 0.0)
    return wrong


@subroutine
def limited(run: Any, site: int, place: int, value: int, lowest: int, highest: int, wraps: bool) -> int:
    right = (value - lowest & highest - lowest) + lowest if wraps else min(max(value, lowest), highest)
    return (
        _mislimited(run, value, lowest, highest, right) if site == run.site and applies(run, place) else right
    )


@subroutine
def narrow_row(run: Any, part: int, code: int, total: int) -> int:
    """One part of y."""
    total = signal(run, Site.TOTAL_RE + part, code, total)
    y, most = rounded(run, Site.Y_ROUNDING_RE + part, code, total, run.y_drop, run.y_rounding), run.y_ceiling
    if run.site == Site.FLAG_BY_Y:
        run.spurious, run.nearest = run.spurious + (abs(y) > most), min(run.nearest, 1 - abs(y) / (most + 1))
    return limited(run, Site.Y_LIMIT_RE + part, code, y, -most, most, False)


@subroutine
def excess(run: Any, site: int, code: int, value: int, most: int) -> int:
    """0 if this sum does not raise the flag. Otherwise it grows with how far the sum is beyond its limit."""
    beyond = abs(value) - most
    if site == run.site and applies(run, code):
        over = value * run.sign - most
        distance = max(1 - over, 0) if run.how == How.BROKEN else abs(over - run.size)
        run.nearest = min(run.nearest, distance / most)
        if not distance:
            run.missed, run.spurious = run.missed + (over > 0), run.spurious + (over == 0)
            return 0
    elif run.site == Site.FLAG_LOST or run.site == Site.FLAG_EXTRA or run.site == Site.FLAG_CLEARED:
        run.nearest = min(run.nearest, max(1 - beyond, 0) / most)
    return 16 + int(min(16 * (beyond / most), 64.0)) if beyond > 0 else 0


@subroutine
def tally(run: Any, child: Any, code: int, kept: bool) -> None:
    """A child of an expanded node has saturated."""
    kinds = (Child.KEPT if kept else Child.PRUNED) | (Child.INNER if child.level else Child.LEAF)
    if run.site == Site.FLAG_LOST and run.size & kinds and applies(run, code):
        run.missed += 1
    else:
        run.raised += child.excess


@inlined_no_alloc
def final_flag(run: Any) -> bool:
    if Site.FLAG_BY_N <= run.site <= Site.FLAG_CLEARED:
        hidden = run.raised / (run.raised + 64)
        note(run, hidden if run.missed or run.spurious else 1 + max(run.nearest, 0.0) + hidden / 16)
    return run.raised > 0 or run.spurious > 0


@inlined_no_alloc
def at_least_one(run: Any, site: int, place: int, n: int) -> int:
    """max(n, 1). Where y keeps its LSBs, only a fault makes n zero, and an engine has no such logic."""
    if n or not run.y_drop:
        if site == run.site:
            note(run, 1 + n / (n + 64))
        return n
    return int(not broken(run, site, place))
