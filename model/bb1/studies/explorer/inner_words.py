"""The steps of a search that narrow y, n and a: the LSBs dropped from y, and a limit on each word."""

import dataclasses
import itertools

from bb1.spec.profile import Profile, choices
from bb1.spec.signal_widths import widths
from bb1.studies.explorer.measure import saturated
from bb1.studies.explorer.search_state import PROBE_TRIALS, WORTH, Search, handicap
from bb1.studies.sweeps.tally import Tally

LIMITS = ("y_bits", "n_bits", "a_bits")
Needs = dict[str, int]  # by limit: the bits that the searches needed, less those of `_scale`

_PROBE_BUDGET = 1024


def fitted(state: Search, p: Profile) -> Profile:
    """With y and v made coarser until they fit the limits that are pinned."""

    def probe(one: Profile) -> Tally:
        return state.meter.effort(dataclasses.replace(one, node_budget=_PROBE_BUDGET), PROBE_TRIALS)

    def fits(one: Profile) -> bool:
        return one == _unlimited(one) or _same_searches(probe(one), probe(_unlimited(one)))

    while not fits(p):
        moves = [state.stepped(p, ("y_drop",), 1), state.stepped(p, ("r_bits",), -1)]
        if fits(dataclasses.replace(p, a_bits=None)):  # a alone is too short, so its wider factor gives way
            v_first = p.bound != "projection" or p.v_bits > _scale(p, "y_bits")
            moves.insert(0 if v_first else len(moves), state.stepped(p, ("v_bits",), -1))
        if (coarser := next((one for one in moves if one != p), None)) is None:
            break
        p = coarser
    return p


def needed_bits(state: Search, p: Profile) -> Needs:
    """The narrowest limit of each word at which no search saturates or goes otherwise."""
    keys = [key for key in LIMITS if key not in state.pinned]
    if {"node_budget", "stack_depth"} <= state.pinned and not (p.node_budget or p.stack_depth):
        keys = [key for key in keys if key == "y_bits"]  # the user wants an exact search
    needs = {}
    for key in keys:
        bits = getattr(widths(p), key[0]).bits
        while (less := state.changed(p, **{key: bits - 1})) != p:
            if not _same_searches(state.effort(less), state.effort(p)):
                break
            bits -= 1
        needs[key] = bits - _scale(p, key)
    return needs


def trimmed(state: Search, p: Profile, needs: Needs) -> Profile:
    """With those limits that save more than they take."""
    subsets = (keys for count in range(len(needs) + 1) for keys in itertools.combinations(needs, count))
    options = (state.changed(p, **{key: needs[key] + _scale(p, key) for key in keys}) for keys in subsets)
    return min(options, key=lambda one: state.size(one) * handicap(one))


def rounded_rows(state: Search, p: Profile, needs: Needs) -> Profile:
    """Drop LSBs of y while the cost falls, with R as it is or up to two bits wider. It sets no limit."""

    def size(one: Profile) -> int:
        return state.size(trimmed(state, one, needs))

    def better(one: Profile) -> bool:
        if one.y_drop <= p.y_drop or size(one) >= size(p) or not state.holds(one):
            return False
        return size(one) * state.found[one].cycles < size(p) * state.found[p].cycles

    while True:
        dropped = state.stepped(p, ("y_drop",), 1)
        options = (state.stepped(dropped, ("r_bits", "y_drop"), wider) for wider in range(3))
        if (found := next(filter(better, options), None)) is None:
            return best_rounding(state, p, "y_rounding") if p.y_drop else p
        p = found


def cut_further(state: Search, p: Profile) -> Profile:
    """Into the bits that some searches use, where that saves enough and the loss still holds."""
    for key in LIMITS:
        while (less := state.stepped(p, (key,), -1)) != p and state.size(less) < WORTH * state.size(p):
            if not (state.holds(less) and state.cost(less) < WORTH * state.cost(p)):
                break
            p = less
    return p


def best_rounding(state: Search, p: Profile, key: str) -> Profile:
    """Another value of this rounding that the profile allows, if it is smaller or loses clearly less."""
    own = state.found[p].loss
    for other in dict.fromkeys(state.changed(p, **{key: mode}) for mode in choices(key)):
        loss = state.measured(other, closely=False).loss
        clearly_less = loss.high < own.high and loss.db < own.low
        if (clearly_less or state.size(other) < state.size(p)) and state.holds(other):
            p, own = other, loss
    return p


def _same_searches(limited: Tally, whole: Tally) -> bool:
    # Searches that a budget ends all take as long, so their results must tell. An old checkpoint has none.
    if "mse" in limited.keys() & whole.keys() and limited["mse"].mean != whole["mse"].mean:
        return False
    return saturated(limited) == saturated(whole) and limited["cycles"].total == whole["cycles"].total


def _unlimited(p: Profile) -> Profile:
    return dataclasses.replace(p, y_bits=None, n_bits=None, a_bits=None)


def _scale(p: Profile, key: str) -> int:
    """How a word's values grow with the word lengths, so that what one profile needs holds for others."""
    y = p.r_bits - p.y_drop
    a = p.v_bits + y if p.bound == "projection" else p.v_bits
    return {"y_bits": y, "n_bits": 2 * y, "a_bits": a}[key]
