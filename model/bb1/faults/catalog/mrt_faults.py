"""The faults of an engine that forms v, but for the widths of its words, which `signals` has."""

import itertools
from collections.abc import Iterator

from bb1.faults.catalog.fault import NEGATIONS, ORDER, ROUNDINGS, SATURATION, TABLES, WORDS, Fault
from bb1.faults.catalog.narrowing_faults import ALONE, SIGNS, Limit, Shortened
from bb1.faults.catalog.ranges import product_range
from bb1.faults.catalog.signals import parts, product_sites
from bb1.faults.catalog.sites import COLUMNS, Dropped, How, SignOf, Site, Strike
from bb1.spec.profile import Profile, code_bits, inputs, levels
from bb1.spec.signal_widths import largest_shift
from bb1.spec.word_format import Word

_SINGLE_WORDS = 256  # with more, M's faults are whole rows and columns
_SINGLE_INPUTS = 16  # with more, no column has a multiplier's faults of its own


def mrt_faults(p: Profile) -> Iterator[Fault]:
    if p.mrt == "engine":
        for rule in (_words, _signs, _shifts, _fits, _start):
            yield from rule(p)


def _words(p: Profile) -> Iterator[Fault]:
    def fault(name: str, site: int, place: int, size: int = 0) -> Fault:
        return Fault(TABLES, f"{name} reads as 0", Strike(site, size=size, place=place))

    B, U = levels(p), inputs(p)
    if B * U <= _SINGLE_WORDS:
        for level, u in itertools.product(range(B), range(U)):
            yield fault(f"M[{level}][{u}]", Site.M_WORD, COLUMNS * level + u)
    else:
        yield from (fault(f"row {level} of M", Site.M_WORD, level, 1) for level in range(B))
        yield from (fault(f"column {u} of M", Site.M_WORD, COLUMNS + u, 1) for u in range(U))
    for u, (k, part) in itertools.product(range(U), enumerate(parts(p))):
        yield fault(f"{part} s[{u}]", Site.S_RE + k, u)
    yield Fault(TABLES, "the shift reads as 0", Strike(Site.SHIFT))
    for u, (name, site) in itertools.product(range(U * (1 < U <= _SINGLE_INPUTS)), product_sites(p).items()):
        bits = p.m_bits + p.s_bits
        yield Fault(
            WORDS, f"{name} loses its top bit, in column {u}", Strike(site, How.CUT_SIGNED, bits - 1, place=u)
        )
        yield Fault(WORDS, f"{name} loses its sign, in column {u}", Strike(site, How.CUT, bits, place=u))


def _signs(p: Profile) -> Iterator[Fault]:
    for (name, site, bits), (k, part) in itertools.product(
        (("M", Site.M_RE, p.m_bits), ("s", Site.S_RE, p.s_bits)), enumerate(parts(p))
    ):
        for what, how in (("has the wrong sign", How.MOST_NEGATIVE), ("is one too small", How.SATURATED)):
            yield Fault(NEGATIONS, f"the most negative {part} {name} {what}", Strike(site + k, how, bits))
    terms = product_sites(p)
    if p.tree == "complex":
        terms |= {"Im M": Site.M_IM, "Im s": Site.S_IM, "Im of M s": Site.PRODUCT_IM}
    for name, site in terms.items():
        yield Fault(NEGATIONS, f"{name} has the wrong sign", Strike(site, How.NEGATED))


def _shifts(p: Profile) -> Iterator[Fault]:
    """An engine may shift by a multiplexer, so each value of the shift has faults of its own."""
    drops = range(largest_shift(p) + 1)
    for shift in drops:
        other = abs(shift - 1)
        strike = Strike(Site.SHIFT, How.ADD, other - shift, place=shift)
        yield Fault(ROUNDINGS, f"a shift of {shift} acts as {other}", strike)
    for k, part in enumerate(parts(p)):
        site, (lowest, highest) = Site(Site.V_ROUNDING_RE + k), product_range(p, k)
        limit = ((1 << p.v_bits - 1) - 1) * (p.v_overflow == "saturate")
        yield from Shortened(f"{part} v", site, p.v_rounding, lowest, highest).faults(drops, limit, ALONE)
        for shift in drops:

            def fault(what: str, how: How, size: int, why: str) -> Fault:
                strike = Strike(site, how, size, place=shift)  # noqa: B023 (called within the turn)
                return Fault(ROUNDINGS, f"rounding {part} v {what}, at a shift of {shift}", strike, why)  # noqa: B023

            small = "no sum is large enough"
            if highest >> shift:
                yield fault("adds one to an exact value", How.OTHER_WAY, Dropped.NOTHING, "")
            if shift:
                yield fault(
                    "goes the other way for a tie",
                    How.OTHER_WAY,
                    Dropped.TIE,
                    small * (highest < 1 << shift - 1),
                )
                unseen = p.v_overflow == "wrap" and len(drops) - shift >= p.v_bits
                yield fault(
                    "shifts zeros in for the sign", How.CUT, len(drops), "v wraps below them" * unseen
                )


def _fits(p: Profile) -> Iterator[Fault]:
    word = Word(p.v_bits, signed=True)
    for (k, part), sign in itertools.product(enumerate(parts(p)), SIGNS):
        edge, reach = word.highest + (sign < 0), abs(product_range(p, k)[sign > 0])
        limit = Limit(f"{part} v", Site(Site.V_LIMIT_RE + k), word, sign, edge, reach)
        if p.v_overflow == "saturate":
            yield from limit.faults(ALONE)
            continue
        for what, how in (("saturates", How.SATURATED), ("is not cut to its width", How.BROKEN)):
            name = f"a {SIGNS[sign]} {part} v {what} where it should wrap"
            yield Fault(SATURATION, name, Strike(limit.site, how, sign=sign), limit.never(1))


def _start(p: Profile) -> Iterator[Fault]:
    for k in range(code_bits(p)):
        wraps = p.v_overflow == "wrap" and product_range(p, k)[1] >= 1 << p.v_bits - 1
        same = "v keeps the sign of its sum" * (p.v_rounding == "floor" and not wraps)
        ways = [
            ("takes a zero {} v for negative", SignOf.V_LESS_ONE, ""),
            ("has the sign of {} of M s", SignOf.SUM, same),
        ]
        ways += [("has the sign of {} v before it wraps", SignOf.ROUNDED, "")] * wraps
        for what, which, why in ways:
            strike = Strike(Site.START_SIGN, size=which, place=k)
            yield Fault(ORDER, f"the start vector {what.format(parts(p)[k])}", strike, why)
