"""The steps of a search that size the factorizer of a chip. They leave any other profile as it is."""

import dataclasses
import logging

from bb1.spec.profile import MAX_WORD_BITS, Profile, has_a
from bb1.studies.explorer.candidates import label
from bb1.studies.explorer.inner_words import best_rounding
from bb1.studies.explorer.meter import Meter
from bb1.studies.explorer.search_state import FLAG_SHARE, Search

FACTOR_ROUNDINGS = ("h_rounding", "p_rounding", "root_rounding")

_log = logging.getLogger("bb1")


def factor_words(p: Profile) -> tuple[str, ...]:
    if p.factor == "host":
        return ()
    return ("h_bits", "p_bits", "root_bits", *(() if has_a(p) else ("gain_bits",)))


def wider_factorizer(state: Search, p: Profile, bits: int) -> Profile:
    """With up to so many more bits in each word, and then a P that raises no flag."""
    if p.factor == "host":
        return p
    for key in factor_words(p) * bits:
        p = state.stepped(p, (key,), 1)
    return with_enough_p(state.meter, p, state.meter.goal.share(FLAG_SHARE), state.pinned)


def with_enough_p(meter: Meter, p: Profile, trials: int, pinned: frozenset[str] = frozenset()) -> Profile:
    """With P widened until none of these draws raises the flag, or until it can grow no more."""
    while "p_bits" not in pinned and p.p_bits < MAX_WORD_BITS and meter.imprecision(p, trials):
        p = dataclasses.replace(p, p_bits=p.p_bits + 1)
    return p


def narrow_factorizer(state: Search, p: Profile, roundings: bool) -> Profile:
    """A bit from each word in turn. These save little, so the search's words come first."""
    waiting = list(factor_words(p))
    if waiting:
        _log.info(f"searching the factorizer's words, from {label(p)}")
    if waiting and roundings:
        for key in FACTOR_ROUNDINGS:
            p = best_rounding(state, p, key)
    while waiting:
        key = waiting.pop(0)
        less = state.stepped(p, (key,), -1)
        # An equal size is worth going on from, since a table in block RAM shrinks only in steps.
        if less != p and state.size(less) <= state.size(p) and state.holds(less):
            p = less
            waiting.append(key)
    return p
