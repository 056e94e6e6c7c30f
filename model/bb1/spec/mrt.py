"""How an engine forms v from a channel's M and the symbols, with `mrt = "engine"`."""

import dataclasses

from bb1.spec.profile import Profile
from bb1.spec.tables import Complex, Tables
from bb1.spec.word_format import Word, shifted


def product(row: list[Complex], s: list[Complex]) -> Complex:
    """One row of M times s, exactly."""
    terms = [(a * c - b * d, a * d + b * c) for (a, b), (c, d) in zip(row, s, strict=True)]
    return sum(re for re, _ in terms), sum(im for _, im in terms)


def v_word(p: Profile, total: int, shift: int) -> int:
    word, value = Word(p.v_bits, signed=True), shifted(total, shift, p.v_rounding)
    return word.decode(value) if p.v_overflow == "wrap" else min(max(value, word.lowest), word.highest)


def formed(p: Profile, tables: Tables) -> Tables:
    """The tables with v, and with its signs as the start vector."""
    sums = [product(row, tables.s) for row in tables.m]
    v = [(v_word(p, re, tables.shift), v_word(p, im, tables.shift)) for re, im in sums]
    return dataclasses.replace(tables, v=v, start=[(re < 0) + 2 * (im < 0) for re, im in v])
