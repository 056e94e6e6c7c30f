"""The faults of an engine that forms v, but for the widths of its signals, which `word_faults` has."""

import itertools
from collections.abc import Iterator

from bb1.faults.catalog.fault import (
    EVERY_COPY,
    NEGATIONS,
    ORDER,
    ROUNDINGS,
    SATURATION,
    WORDS,
    Fault,
    because,
    parts,
)
from bb1.faults.catalog.narrowing_faults import SIGNS, Limit, Rounder
from bb1.faults.catalog.proofs import start_is_zero
from bb1.faults.catalog.sites import IM, MULTIPLIER_SITES, Dropped, Effect, Injection, SignOf, Site
from bb1.faults.catalog.table_faults import mrt_table_faults
from bb1.faults.catalog.word_faults import TITLES
from bb1.spec.profile import Profile, has_a, has_fixed_steps, inputs
from bb1.spec.ranges import product_range
from bb1.spec.signal_widths import largest_shift, signals

_MOST_COLUMNS = 16  # with more, no column has a multiplier's faults of its own


def mrt_faults(p: Profile) -> Iterator[Fault]:
    if p.mrt == "engine":
        for rule in (mrt_table_faults, _columns, _signs, _shifts, _overflows):
            yield from rule(p)
        if not has_fixed_steps(p):
            yield from _start(p)


def _multipliers(p: Profile) -> dict[str, Injection]:
    """Of one word of M by one of s."""
    names = {site: Site(site).name.lower() for site in MULTIPLIER_SITES}
    return {TITLES[name]: Injection(site) for site, name in names.items() if signals(p)[name].used}


def _columns(p: Profile) -> Iterator[Fault]:
    columns, bits = range(inputs(p) if 1 < inputs(p) <= _MOST_COLUMNS else 0), p.m_bits + p.s_bits
    for column, (name, site) in itertools.product(columns, _multipliers(p).items()):
        short = site._replace(effect=Effect.CUT_SIGNED, place=column, width=bits - 1)
        unsigned = site._replace(effect=Effect.CUT, place=column, width=bits)
        yield Fault(WORDS, f"{name} loses its top bit, in column {column}", short)
        yield Fault(WORDS, f"{name} loses its sign, in column {column}", unsigned)


def _signs(p: Profile) -> Iterator[Fault]:
    tables = (("M", Site.M, p.m_bits), ("s", Site.S, p.s_bits))
    effects = (("has the wrong sign", Effect.MOST_NEGATIVE), ("is one too small", Effect.SATURATED))
    for (table, site, bits), (part, name), (what, effect) in itertools.product(tables, parts(p), effects):
        yield Fault(
            NEGATIONS, f"the most negative {name} {table} {what}", Injection(site, effect, part, width=bits)
        )
    terms = _multipliers(p)
    if p.tree == "complex":
        for name, site in (("Im M", Site.M), ("Im s", Site.S), ("Im of M s", Site.PRODUCT)):
            terms[name] = Injection(site, part=IM)
    for name, term in terms.items():
        yield Fault(NEGATIONS, f"{name} has the wrong sign", term._replace(effect=Effect.NEGATED))


def _shifts(p: Profile) -> Iterator[Fault]:
    """An engine may shift by a multiplexer, so each value of the shift has faults of its own."""
    shifts = range(largest_shift(p) + 1)
    for shift in shifts:
        other = abs(shift - 1)
        injection = Injection(Site.SHIFT, Effect.ADD, place=shift, amount=other - shift)
        yield Fault(ROUNDINGS, f"a shift of {shift} acts as {other}", injection)
    limit = signals(p)["v"].word.highest if p.v_overflow == "saturate" else None
    for part, name in parts(p):
        site = Injection(Site.V_ROUNDING, part=part)
        rounder = Rounder(f"{name} v", site, p.v_rounding, *product_range(p, part), shifts, limit)
        yield from rounder.faults([EVERY_COPY])
        for shift in shifts:
            yield from _at_one_shift(p, rounder, shift)


def _at_one_shift(p: Profile, rounder: Rounder, shift: int) -> Iterator[Fault]:
    def fault(what: str, effect: Effect, why: str = "", **needs: int) -> Fault:
        return rounder.fault(f"{what}, at a shift of {shift}", effect, why, place=shift, **needs)

    if rounder.highest >= (1 << shift):
        yield fault("adds one to an exact value", Effect.OTHER_WAY, variant=Dropped.NOTHING)
    if shift > 0:
        why = because(rounder.highest < (1 << (shift - 1)), "no sum is large enough")
        yield fault("goes the other way for a tie", Effect.OTHER_WAY, why, variant=Dropped.TIE)
        width = signals(p)["product"].word.bits
        why = because(p.v_overflow == "wrap" and width - shift >= p.v_bits, "v wraps below them")
        yield fault("shifts zeros in for the sign", Effect.CUT, why, width=width)


def _overflows(p: Profile) -> Iterator[Fault]:
    word = signals(p)["v"].word
    for part, name in parts(p):
        lowest, highest = product_range(p, part)
        for sign, edge, reach in ((1, word.highest, highest), (-1, -word.lowest, -lowest)):
            limit = Limit(f"{name} v", Injection(Site.V_LIMIT, part=part, sign=sign), word, edge, reach)
            if p.v_overflow == "saturate":
                yield from limit.faults([EVERY_COPY])
                continue
            for what, effect in (("saturates", Effect.SATURATED), ("is not cut to its width", Effect.BROKEN)):
                title = f"a {SIGNS[sign]} {name} v {what} where it should wrap"
                yield Fault(SATURATION, title, limit.site._replace(effect=effect), limit.never_beyond())


def _start(p: Profile) -> Iterator[Fault]:
    unread = "" if has_a(p) else start_is_zero(p)
    for part, name in parts(p):
        wraps = p.v_overflow == "wrap" and product_range(p, part)[1] > signals(p)["v"].word.highest
        same = because(p.v_rounding == "floor" and not wraps, "v keeps the sign of its sum")
        ways = [
            (f"takes a zero {name} v for negative", SignOf.V_LESS_ONE, ""),
            (f"has the sign of {name} of M s", SignOf.SUM, same),
        ]
        if wraps:
            ways.append((f"has the sign of {name} v before it wraps", SignOf.ROUNDED, ""))
        for what, which, why in ways:
            yield Fault(
                ORDER,
                f"the start vector {what}",
                Injection(Site.START_SIGN, part=part, variant=which),
                why or unread,
            )
