"""With beta = "channel" nothing reads y but its square. So no fault shows that keeps y at either limit."""

import dataclasses

from bb1.faults.catalog import proofs
from bb1.faults.catalog.fault import Fault, because
from bb1.faults.catalog.sites import Effect, Injection, Site
from bb1.spec.profile import Profile, has_fixed_steps, levels
from bb1.spec.ranges import largest_rows
from bb1.spec.signal_widths import ceiling

# These leave a v that is at an end of its word within 2 of an end, or beyond one.
_NEAR_AN_END = {
    Site.V_LIMIT: (Effect.ADD, Effect.AT_EXCESS, Effect.BROKEN, Effect.OTHER_LIMIT, Effect.SATURATED),
    Site.V: (Effect.MOST_NEGATIVE, Effect.SATURATED),
    Site.V_ROUNDING: (Effect.CARRY_WRAPS,),
}
_TO_THE_OTHER_END = (Effect.AT_EXCESS, Effect.OTHER_LIMIT, Effect.CARRY_WRAPS)


def with_magnitude_proof(p: Profile, fault: Fault) -> Fault:
    why = "" if fault.impossible or not p.y_bits else _why_hidden(p, fault.injection)
    return dataclasses.replace(fault, impossible=why) if why else fault


def _is_limited(p: Profile, magnitude: int) -> bool:
    """Whether a row's sum of at least this magnitude gives a y at its limit, whatever its sign."""
    least = min(proofs.unlimited_y(p, magnitude), -proofs.unlimited_y(p, -magnitude))
    return least >= ceiling(p.y_bits, signed=True)


def _why_hidden(p: Profile, fault: Injection) -> str:
    level = max(fault.level, 0)  # a fault of every level meets the largest values at level 0
    row, still_limited = largest_rows(p)[level], "y is still at a limit, and only its square counts"
    match fault.site, fault.effect:
        case (Site.Y_LIMIT, Effect.OTHER_LIMIT) | (Site.Y_ROUNDING, Effect.CARRY_WRAPS):
            return still_limited
        case Site.Y_LIMIT, Effect.CUT_SIGNED:
            least = (1 << fault.width) - abs(proofs.unlimited_y(p, fault.sign * row))
            return because(least >= ceiling(p.y_bits, signed=True), still_limited)
        case Site.ROW, Effect.CUT_SIGNED:
            least = min((1 << fault.width) - row, 1 << (fault.width - 1))
            return because(_is_limited(p, least), still_limited)
    if fault.site == Site.V_LIMIT and p.v_overflow == "wrap":
        return ""
    turns_the_start = fault.effect in _TO_THE_OTHER_END and not has_fixed_steps(p)  # which has the signs of v
    if fault.effect in _NEAR_AN_END.get(Site(fault.site), ()) and not turns_the_start:
        words_of_r = (levels(p) - level) << (p.r_bits - 1)
        least = (1 << (p.v_bits - 1)) - 2 - words_of_r
        return because(_is_limited(p, least), "R is too small to bring such a v within the limit of y")
    return ""
