"""Why no channel can show a fault of the factorizer. Each function gives the reason, or "" for none."""

import functools

from bb1.faults.catalog.fault import because
from bb1.faults.factor.sites import Effect, Injection, Site
from bb1.spec.factor import inverse_root, inverse_root_word, twice_radicand
from bb1.spec.factor_widths import gain_frac, largest_symbol, p_frac, q_frac, root_frac
from bb1.spec.profile import Profile, has_a, inputs
from bb1.spec.signal_widths import largest_shift

_NEVER_NEGATIVE = ("square", "index", "diagonal", "gamma", "r_diagonal")
_OF_V = (Site.C_IN_REACH, Site.MINUS_C_IN_REACH, Site.LEVEL_IN_REACH, Site.REACH, Site.V_PEAK)
_SMALL_SHIFT = "the shift is only what v needs beyond M, which is less"
_WITHOUT_SIGN = {"toward_zero": "floor", "half_away": "half_up"}  # what each does to such a value


def stuck_bit(p: Profile, name: str, bit: int, level: int) -> str:
    if name == "entry_squared":
        return because(bit == 1 and level == 0, "a square is 0 or 1, modulo 4")
    if name == "shift":
        return because(has_a(p) and level == 0 and (1 << bit) > _most_for_v(p), _SMALL_SHIFT)
    if name == "gamma_product":
        return because(
            level == 0 and bit < _least_cut(p), "a product that is not 0 loses this bit in the cut"
        )
    # No diagonal is below a half, so r_peak has at least p_frac bits.
    unread = {"r_peak": max(p.r_bits, p_frac(p)) - 1, "m_peak": p.m_bits - 1, "v_peak": p.v_bits - 1}
    unread |= {"c_peak": p.m_bits - 1} if has_a(p) else {}
    if name in unread:
        return because(bit < unread[name], "only its length counts, and only above this bit")
    return because(bit < _ignored_bits(p, name), "the rounding ignores this bit")


def _ignored_bits(p: Profile, name: str) -> int:
    """Of a signal that is only rounded, besides a test of its sign."""
    least_dropped = {
        "p_a": p_frac(p) - q_frac(p),
        "quadratic": q_frac(p),
        "q_inverse": (q_frac(p) + root_frac(p) + inverse_root(p, 1).half) - p_frac(p),
        "c_c": p_frac(p),
    }.get(name, 0)
    rounding = _WITHOUT_SIGN.get(p.p_rounding, p.p_rounding) if name == "quadratic" else p.p_rounding
    return {"floor": least_dropped, "half_up": least_dropped - 1}.get(rounding, 0)


@functools.cache
def _least_cut(p: Profile) -> int:
    """With a gain of 1, the least root and the least inverse."""
    indices = range(1 << (p.root_bits - 2), 1 << p.root_bits)
    root = min(twice_radicand(p, index) * inverse_root_word(p, index) for index in indices)
    return (root * inverse_root_word(p, indices[-1])).bit_length() - p.gain_bits


def narrow(p: Profile, name: str, row: int) -> str:
    return because(name == "a" and row >= inputs(p) // 2, "no word of this row is negated")


def lowers_v(p: Profile, injection: Injection) -> str:
    """Of any fault that can only make v's term of v_fits smaller."""
    site, effect, amount, place = injection
    of_v = site in _OF_V or (site == Site.V_FITS_TERM and place == 0)
    lowers = effect == Effect.CLEAR or (effect != Effect.SET and amount <= 0)
    return because(of_v and lowers and _most_for_v(p) == 0, "v fits whenever M does")


def _most_for_v(p: Profile) -> int:
    """The most by which v_fits exceeds m_fits: v_peak is at most 2U times m_peak times the largest symbol."""
    growth = ((inputs(p) * largest_symbol(p)) - 1).bit_length()
    return max(growth + p.m_bits - p.v_bits, 0)


def other_rounding(p: Profile, name: str, right: str, wrong: str) -> str:
    if name in _NEVER_NEGATIVE and _WITHOUT_SIGN.get(right, right) == _WITHOUT_SIGN.get(wrong, wrong):
        return "they differ only for negative values"
    most_dropped = {"square": q_frac(p), "diagonal": (root_frac(p) + 1 - inverse_root(p, 1).half) - p_frac(p)}
    return because(most_dropped.get(name, 1) <= 0, "no bit is dropped")


def clamp(p: Profile, site: Site) -> str:
    if site == Site.SHIFT_CLAMP:
        return because(has_a(p) and _most_for_v(p) < largest_shift(p), _SMALL_SHIFT)
    if site == Site.CUT_CLAMP:
        is_hidden = _least_cut(p) > 0 and _least_v_drop_without_gain(p) > largest_shift(p)
        return because(is_hidden, "only a gain of 0 meets it, and then M is 0 and the shift at its largest")
    never_fits = site == Site.R_FITS_CLAMP and p_frac(p) >= p.r_bits
    return because(never_fits, "no diagonal is below a half, so R always loses a bit")


def _least_v_drop_without_gain(p: Profile) -> int:
    """From the least r_fits, the largest d and the least trace."""
    odd, largest_d = p_frac(p) & 1, (1 << (2 * p.h_bits)) - 1
    d_frac = root_frac(p) + 1 - inverse_root(p, largest_d).half
    trace_frac = (root_frac(p) + inverse_root(p, 1 << odd).half) - ((p_frac(p) + odd) // 2)
    return max(p_frac(p) - (p.r_bits - 1), 0) + gain_frac(p) + d_frac + trace_frac


def q_fits(p: Profile) -> str:
    return because(inputs(p) == 2, "with one user, q stays below its limit for any P")


def flag(p: Profile, site: Site, excess: int) -> str:
    """A word of P's diagonal loses c^2 in each step, and never grows. `excess` is what raises the flag."""
    if site == Site.Q_FLAG:
        return q_fits(p)
    if site == Site.C_FLAG:
        return "a c at its limit leaves at most an LSB on P's diagonal, which raises the flag too"
    # With the flag low, each row's squares of c add up to at most 1. By Cauchy-Schwarz, so do the products.
    bounded = site == Site.P_FLAG and excess > 1 and p.p_rounding != "floor"
    return because(
        bounded, "P saturates only if a word of its diagonal ends small, which raises the flag too"
    )
