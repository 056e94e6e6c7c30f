"""A word of the stimulus is stored in the wrong place, or not at all, and so reads as 0."""

import itertools
from collections.abc import Iterator

from bb1.faults.catalog.fault import TABLES, Fault, parts
from bb1.faults.catalog.proofs import start_is_zero
from bb1.faults.catalog.sites import ANYWHERE, COLUMNS, Injection, Site, Span
from bb1.spec.profile import Profile, has_fixed_steps, inputs, levels

# Beyond these, a table's faults are whole rows and columns.
_MOST_LEVELS_OF_R, _MOST_WORDS_OF_M = 32, 256


def _zero(name: str, injection: Injection, why: str = "") -> Fault:
    return Fault(TABLES, f"{name} reads as 0", injection, why)


def _word(table: str, site: Site, row: int, column: int) -> Fault:
    return _zero(f"{table}[{row}][{column}]", Injection(site, place=(COLUMNS * row) + column, level=row))


def _line(table: str, site: Site, span: Span, place: int) -> Fault:
    injection = Injection(site, place=place, variant=span, level=place if span == Span.ROW else ANYWHERE)
    return _zero(f"{span.name.lower()} {place} of {table}", injection)


def table_faults(p: Profile) -> Iterator[Fault]:
    """Of the tables that the search reads."""
    B = levels(p)
    for level in range(B):
        if not has_fixed_steps(p):
            yield _zero(
                f"the start code of level {level}", Injection(Site.START, place=level), start_is_zero(p)
            )
        for part, name in parts(p):
            yield _zero(f"{name} v[{level}]", Injection(Site.V, part=part, place=level, level=level))
        yield _zero(f"R[{level}][{level}]", Injection(Site.DIAGONAL, place=level, level=level))
        if B <= _MOST_LEVELS_OF_R:
            yield from (_word("R", Site.R_WORD, level, column) for column in range(level + 1, B))
        elif level > 0:
            yield _line("R", Site.R_WORD, Span.ROW, level - 1)
            yield _line("R", Site.R_WORD, Span.COLUMN, level)
    for level in range(1, B) if p.bound == "eigen" else ():
        yield _zero(f"lambda[{level}]", Injection(Site.LAMBDA, place=level))
        yield _line("T", Site.T_WORD, Span.ROW, level - 1)
        yield _line("T", Site.T_WORD, Span.COLUMN, level)


def mrt_table_faults(p: Profile) -> Iterator[Fault]:
    """Of those from which an engine forms v."""
    rows, columns = range(levels(p)), range(inputs(p))
    if len(rows) * len(columns) <= _MOST_WORDS_OF_M:
        yield from (_word("M", Site.M_WORD, row, column) for row, column in itertools.product(rows, columns))
    else:
        yield from (_line("M", Site.M_WORD, Span.ROW, row) for row in rows)
        yield from (_line("M", Site.M_WORD, Span.COLUMN, column) for column in columns)
    for column, (part, name) in itertools.product(columns, parts(p)):
        yield _zero(f"{name} s[{column}]", Injection(Site.S, part=part, place=column))
    yield _zero("the shift", Injection(Site.SHIFT))
