"""Each negation and abs is done at its operand's own width, or without its carry; an abs is left out."""

import itertools
from collections.abc import Iterator

from bb1.faults.catalog.fault import IN_WALK, NEGATIONS, Copy, Fault, because, parts, phase_copies
from bb1.faults.catalog.proofs import start_is_zero, start_shows_a, walk_shows
from bb1.faults.catalog.sites import RE, Effect, Injection, Site
from bb1.spec.profile import Profile, branches, has_a, levels
from bb1.spec.ranges import product_range


def negation_faults(p: Profile) -> Iterator[Fault]:
    if levels(p) > 1:
        yield from _terms(p, "R", Injection(Site.R_NEGATION, width=p.r_bits), phase_copies(walk_shows(p)))
    if levels(p) > 1 and p.bound == "eigen":
        yield from _terms(p, "T", Injection(Site.T_NEGATION, width=p.t_bits), phase_copies(apart=False))
    for (part, name), copy in itertools.product(parts(p), phase_copies(start_shows_a(p))):
        injection = copy.of(Injection(Site.V, Effect.MOST_NEGATIVE, part, width=p.v_bits))
        what = f"the most negative {name} v has the wrong sign{copy.suffix}"
        yield Fault(NEGATIONS, what, injection, _never_most_negative(p, part))
    yield from _magnitudes(p) if has_a(p) else _subtraction_of_v(p)


def _subtraction_of_v(p: Profile) -> Iterator[Fault]:
    saturates = Injection(Site.V, Effect.SATURATED, width=p.v_bits)
    for copy in phase_copies(walk_shows(p)):
        for what, injection, why in (
            ("v is added to a row, and not subtracted", Injection(Site.V, Effect.NEGATED), ""),
            ("the subtraction of v lacks its carry", Injection(Site.V, Effect.ADD, amount=1), ""),
            ("the most negative v saturates as it is subtracted", saturates, _never_most_negative(p, RE)),
        ):
            further = injection is saturates  # one LSB, of a sum that R may be too small to bring near 0
            yield Fault(NEGATIONS, what + copy.suffix, copy.of(injection), why, further=further)


def _terms(p: Profile, table: str, site: Injection, copies: list[Copy]) -> Iterator[Fault]:
    """Each part of a word goes into each part of its term, negated for some codes."""
    negations = [
        (
            f"the most negative {source} {table}",
            f"in {target} of its term",
            site._replace(part=part, variant=into),
        )
        for (into, target), (part, source) in itertools.product(parts(p), repeat=2)
    ]
    for (word, where, negation), copy in itertools.product(negations, copies):
        injection = negation._replace(effect=Effect.SATURATED, phase=copy.phase)
        yield Fault(NEGATIONS, f"{word} saturates {where}{copy.suffix}", injection, further=True)
    for (word, where, negation), copy, code in itertools.product(negations, copies, range(branches(p))):
        injection = negation._replace(effect=Effect.MOST_NEGATIVE, phase=copy.phase, place=code)
        why = start_is_zero(p) if copy == IN_WALK and code > 0 else ""
        yield Fault(
            NEGATIONS, f"{word} has the wrong sign {where} with code {code}{copy.suffix}", injection, why
        )


def _magnitudes(p: Profile) -> Iterator[Fault]:
    operands = {"the result's a": Injection(Site.ABS_RESULT)}
    if levels(p) > 1 and p.bound != "projection":
        operands["a"] = Injection(Site.ABS_A)
        for part, name in parts(p):
            operands[f"{name} v"] = Injection(Site.ABS_V, part=part)
            wraps = Injection(Site.ABS_V, Effect.CUT_SIGNED, part, width=p.v_bits)
            saturates, why = wraps._replace(effect=Effect.SATURATED), _never_most_negative(p, part)
            yield Fault(NEGATIONS, f"abs({name} v) wraps at its own width", wraps, why)
            yield Fault(NEGATIONS, f"abs({name} v) saturates", saturates, why, further=True)
    if levels(p) > 1 and p.bound == "eigen":
        operands |= {"centre": Injection(Site.ABS_CENTRE), "abs(centre) - 1.0": Injection(Site.ABS_OFFSET)}
    for name, site in operands.items():
        yield Fault(NEGATIONS, f"abs({name}) is left out", site)
        yield Fault(
            NEGATIONS, f"abs({name}) inverts and does not negate", site._replace(effect=Effect.INVERTED)
        )


def _never_most_negative(p: Profile, part: int) -> str:
    """Why this part of v is never the most negative word, if it is not."""
    top, (lowest, highest) = 1 << (p.v_bits - 1), product_range(p, part)
    reached = p.mrt == "host" or lowest <= -top or (p.v_overflow == "wrap" and highest >= top)
    return because(not reached, "M s is too small for it")
