"""With beta = "channel" nothing reads y but its square. So no fault shows that keeps y at either limit."""

import dataclasses

from bb1.faults.catalog import proofs
from bb1.faults.catalog.fault import Fault, because
from bb1.faults.catalog.sites import RE, Effect, Injection, Site
from bb1.spec.profile import Profile, has_fixed_steps, levels
from bb1.spec.ranges import largest_rows, product_range
from bb1.spec.signal_widths import ceiling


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
    words_of_r = (levels(p) - level) << (p.r_bits - 1)
    is_hidden = _is_limited(p, _least_v(p, fault) - words_of_r)
    return because(is_hidden, "R is too small to bring such a v within the limit of y")


def _least_v(p: Profile, fault: Injection) -> int:
    """The least magnitude, right or wrong, of a v that the fault changes. 0 if none is known."""
    top = 1 << (p.v_bits - 1)
    if fault.site == Site.V and fault.effect in (Effect.MOST_NEGATIVE, Effect.SATURATED):
        return top - 1
    if fault.site not in (Site.V_LIMIT, Site.V_ROUNDING) or p.v_overflow == "wrap":
        return 0
    if fault.site == Site.V_LIMIT and fault.effect in (Effect.ADD, Effect.BROKEN):
        return top - 2
    if not has_fixed_steps(p):
        return 0  # the other faults may change the sign of v, and so the start vector
    if fault.site == Site.V_ROUNDING:
        return top - 1 if fault.effect == Effect.CARRY_WRAPS else 0
    if fault.effect in (Effect.AT_EXCESS, Effect.OTHER_LIMIT):
        return top - 1
    wraps_at = 1 << (fault.width if fault.effect == Effect.CUT_SIGNED else p.v_bits)
    return min(top - 1, wraps_at - abs(product_range(p, RE)[0 if fault.sign < 0 else 1]))
