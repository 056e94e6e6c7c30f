"""The search for a K-best profile: the least K that holds, its narrowest words, and then more survivors."""

import logging
from collections.abc import Iterator, Mapping, Sequence

from bb1.spec.profile import Profile
from bb1.spec.signal_widths import widths
from bb1.studies.explorer.candidates import label
from bb1.studies.explorer.engine import Engines
from bb1.studies.explorer.factor_words import narrow_factorizer, wider_factorizer
from bb1.studies.explorer.inner_words import LIMITS
from bb1.studies.explorer.meter import Meter
from bb1.studies.explorer.search_state import PROBE_TRIALS, Search

SURVIVORS = (1, 2, 3, 4, 5, 6, 7, 8, 12, 16, 24, 32, 48, 64, 128, 256)

# Each takes one bit away. Words that share a binary point move together, and so keep their ranges.
_MOVES: tuple[Mapping[str, int], ...] = (
    {"n_bits": -1},
    {"a_bits": -1},
    {"y_bits": -1},
    {"y_drop": 1, "y_bits": -1, "n_bits": -2, "a_bits": -1},
    {"r_bits": -1, "v_bits": -1, "y_drop": -1},
    {"r_bits": -1, "y_bits": -1, "n_bits": -2, "a_bits": -1},
    {"cost_bits": -2},
)
# These save little, so they get only the loss that the others leave.
_LAST_MOVES = ({"v_bits": -1}, {"m_bits": -1})
_WIDER = {"r_bits": 2, "v_bits": 3, "m_bits": 2, "y_drop": 1, "y_bits": 2, "n_bits": 4, "a_bits": 5}

_log = logging.getLogger("bb1")


def search_k_best(meter: Meter, engines: Engines, base: Profile, pinned: frozenset[str]) -> Search:
    """From the words of `base`. Its tree, loading and order are kept."""
    state = Search(meter, engines, pinned, cycle_trials={base.bound: PROBE_TRIALS})
    previous_k = None
    for given in _each_k(state, base):
        own = wider_factorizer(state, given, 0)
        starts = [own, wider_factorizer(state, _moved(state, own, _WIDER), _WIDER["r_bits"])]
        if best := next(iter(state.ranked()), None):
            if best.profile.k_best != previous_k:
                break
            # More survivors leave more of the loss to the words, but seldom enough to pay for themselves.
            same_words = state.changed(best.profile, k_best=own.k_best)
            starts = sorted([same_words, own], key=state.cost)
            if starts[0] == same_words and state.cost(_all_narrower(state, same_words)) >= best.cost:
                state.measured(same_words, closely=False)  # for a failed confirmation to fall back on
                break
        _log.info(f"measuring K = {own.k_best}")
        if first := next(filter(state.holds, starts), None):
            _log.info(f"searching the words, from {label(first)}")
            narrow = narrow_factorizer(state, _descend(state, first, _MOVES), roundings=False)
            _descend(state, narrow, _LAST_MOVES)
        previous_k = own.k_best
    return state


def _each_k(state: Search, base: Profile) -> Iterator[Profile]:
    """An engine's cost says nothing of a K that it lacks, so those are left out where it has any."""
    every = list(dict.fromkeys(state.changed(base, k_best=k) for k in SURVIVORS))
    served = [p for p in every if state.engines(p)]
    yield from served or every
    if 0 < len(served) < len(every) and not state.ranked():
        state.notes.append(
            f"The engine has no K above {served[-1].k_best}. --set k_best=K tries a larger one."
        )


def _descend(state: Search, p: Profile, moves: Sequence[Mapping[str, int]]) -> Profile:
    """A bit from each word in turn, so that they share the loss. A move that fails is dropped."""
    waiting = list(moves)
    while waiting:
        move = waiting.pop(0)
        less = _moved(state, p, move)
        if state.cost(less) < state.cost(p) and state.holds(less):
            p = less
            waiting.append(move)
    return p


def _all_narrower(state: Search, p: Profile) -> Profile:
    for move in _MOVES:
        p = _moved(state, p, move)
    return p


def _moved(state: Search, p: Profile, move: Mapping[str, int]) -> Profile:
    """A limit's own move starts from the word's width, since the limit may be unset or above that."""
    (first, step), *others = move.items()
    if first in LIMITS and not others:
        return state.changed(p, **{first: getattr(widths(p), first[0]).bits + step})
    return state.shifted(p, move)
