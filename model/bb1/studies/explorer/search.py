"""Which profiles to measure: a descent through the settings, one group at a time.

Every candidate sees the same draws, so the cheapest that seems to hold has been picked partly for its luck.
`bb1.studies.explorer.study` confirms it on others.
"""

import bisect
import dataclasses
import logging
from collections.abc import Iterable, Iterator

from bb1.spec.profile import MAX_ANTENNAS, MAX_WORD_BITS, MIN_WORD_BITS, Profile
from bb1.spec.signal_widths import full_stack_depth, is_exact
from bb1.studies.explorer.candidates import label
from bb1.studies.explorer.engine import Engines
from bb1.studies.explorer.factor_words import (
    FACTOR_ROUNDINGS,
    factor_words,
    narrow_factorizer,
    wider_factorizer,
)
from bb1.studies.explorer.inner_words import cut_further, fitted, needed_bits, rounded_rows, trimmed
from bb1.studies.explorer.measure import scaling
from bb1.studies.explorer.meter import Meter
from bb1.studies.explorer.search_state import (
    BUDGETS,
    PROBE_TRIALS,
    RIVAL,
    SLOW_CYCLES,
    WORTH,
    Search,
    defaults,
)

SEARCHED = (
    *("bound", "r_bits", "v_bits", "r_rounding", "v_rounding", "r_frac", "v_frac", "cost_bits"),
    *("t_bits", "t_frac", "lambda_bits", "stack_depth", "node_budget"),
    *("tree", "loading", "column_order"),
    *("m_bits", "y_drop", "y_rounding", "y_bits", "n_bits", "a_bits"),
)
_BOUNDS = ("projection", "eigen", "basic")
_HOPELESS_CYCLES = 1 << 21

_log = logging.getLogger("bb1")


def starting_profile(base: Profile, pinned: frozenset[str]) -> Profile:
    """The base with every searched setting that is not pinned at its default."""
    searched: tuple[str, ...] = SEARCHED
    if base.factor == "engine":  # which has the real tree only
        searched = (*(key for key in SEARCHED if key != "tree"), *factor_words(base), *FACTOR_ROUNDINGS)
    free = defaults(tuple(key for key in searched if key not in pinned))
    # A pinned half of T's format keeps the other half as the base has it, where the two are known to agree.
    if pinned & {"t_bits", "t_frac"}:
        free = {key: value for key, value in free.items() if key not in ("t_bits", "t_frac")}
    if "y_drop" in pinned and base.y_drop >= Profile().r_bits:
        free.pop("r_bits", None)
    if base.m_frac is not None:
        free.pop("m_bits", None)  # the search starts from the range that the base gives M
    if base.antennas > MAX_ANTENNAS or (base.stack_depth and "stack_depth" in pinned):
        free.pop("tree", None)  # the complex tree may not hold them
    return dataclasses.replace(base, **free)


def search(
    meter: Meter, engines: Engines, base: Profile, pinned: frozenset[str], first: Profile | None = None
) -> Search:
    """From `first`, which has its tree, loading and order. The other bounds keep those of the paper."""
    state, start = Search(meter, engines, pinned), starting_profile(base, pinned)
    first = first or start
    others = (state.changed(start, bound=bound) for bound in _BOUNDS if first.tree == "complex")
    for p in dict.fromkeys([first, *(other for other in others if other.bound != first.bound)]):
        if not _probe(state, fitted(state, p)):
            continue
        _log.info(f"searching the {p.bound} bound")
        narrow = _equal_words(state, p)
        if narrow is None:
            continue
        if state.cost(narrow) > RIVAL * state.ranked()[0].cost:
            state.notes.append(
                f"With the {p.bound} bound only equal word lengths were tried: at the narrowest that holds "
                f"it costs {state.cost(narrow) / state.ranked()[0].cost:,.0f} times as much as the best."
            )
            continue
        narrow = _tuned(state, _rounded_and_scaled(state, _unequal_words(state, narrow)))
        if p.bound != "projection" and is_exact(narrow) and state.found[narrow].steps > SLOW_CYCLES:
            state.notes.append(
                f"With the {p.bound} bound no node budget, short stack or narrow inner word was tried: the "
                "loss of those needs the bit-true model, which is too slow here. --grid measures one."
            )
            continue
        _log.info(f"searching the inner words, from {label(narrow)}")
        needs = needed_bits(state, narrow)
        narrow = rounded_rows(state, narrow, needs)
        _log.info(f"searching the node budget and stack depth, from {label(narrow)}")
        _node_budgets(state, narrow, (trimmed(state, wider, needs) for wider in _widening(state, narrow)))
        best = next(one.profile for one in state.ranked() if one.profile.bound == p.bound)
        _stack_depths(state, narrow_factorizer(state, cut_further(state, best), roundings=True))
    return state


def cycle_sample(meter: Meter, probed_cycles: float) -> int:
    """How many trials to count cycles on, so that a slow datapath takes no longer than a quick one."""
    most = meter.goal.share(48)
    return min(most, max(PROBE_TRIALS, int(2500 * most / probed_cycles)))


def probed_cycles(meter: Meter, p: Profile) -> float:
    """Mean cycles on a few draws."""
    return meter.effort(capped(p), PROBE_TRIALS)["cycles"].mean


def capped(p: Profile) -> Profile:
    """With a node budget, so that a probe itself ends."""
    return p if p.node_budget or p.k_best else dataclasses.replace(p, node_budget=2 * _HOPELESS_CYCLES)


def _probe(state: Search, p: Profile) -> bool:
    cycles = probed_cycles(state.meter, p)
    if state.found and cycles > _HOPELESS_CYCLES:
        state.notes.append(f"The {p.bound} bound was left out: it takes over {cycles:,.0f} cycles a vector.")
        return False
    state.cycle_trials[p.bound] = cycle_sample(state.meter, cycles)
    return True


def _words(p: Profile) -> tuple[str, ...]:
    return ("r_bits", "v_bits", "m_bits") if p.mrt == "engine" else ("r_bits", "v_bits")


def _equal_words(state: Search, p: Profile) -> Profile | None:
    """The narrowest common width of R, v and M that holds. A factorizer's words grow with them."""
    for bits in (p.r_bits, 9, 10, 12, 14, MAX_WORD_BITS):
        wide = state.changed(p, **dict.fromkeys(_words(p), bits))
        wide = fitted(state, wider_factorizer(state, wide, max(bits - Profile().r_bits, 0)))
        if state.holds(wide):
            return _narrowed(state, wide, *_words(p))
    return None


def _narrowed(state: Search, p: Profile, *keys: str) -> Profile:
    while all(getattr(p, key) > MIN_WORD_BITS for key in keys if key not in state.pinned):
        less = state.stepped(p, keys, -1)
        if less == p or not state.holds(less):
            break
        p = less
    return p


def _unequal_words(state: Search, p: Profile) -> Profile:
    """Narrow one table, with the other as it is or a bit wider."""
    if p.mrt == "engine":  # the shift leaves room in v for the worst symbols, so v needs the most bits
        p = _narrowed(state, p, "r_bits", "m_bits")
    options = [p]
    for narrow, other in (("r_bits", "v_bits"), ("v_bits", "r_bits")):
        options.append(_narrowed(state, p, narrow))
        traded = state.stepped(state.stepped(options[-1], (narrow,), -1), (other,), 1)
        if state.holds(traded):
            options.append(_narrowed(state, traded, narrow))
    best = min(options, key=state.cost)
    return _narrowed(state, best, "m_bits") if p.mrt == "engine" else best


def _rounded_and_scaled(state: Search, p: Profile) -> Profile:
    """Rounding and scaling cost the engine little or nothing: take whichever loses least."""
    automatic = state.changed(p, r_frac=None, v_frac=None)
    points = state.meter.tally(scaling, automatic, state.meter.goal.share(64))["frac"].mean
    for table, point in zip("rv", points.tolist(), strict=True):
        # The other nearest roundings differ from half_even on ties alone, which measured channels never hit.
        others = [state.changed(p, **{f"{table}_rounding": mode}) for mode in ("floor", "toward_zero")]
        others += [state.changed(p, **{f"{table}_frac": int(point // 1) + up}) for up in (0, 1)]
        best = min((state.measured(other, closely=False) for other in others), key=lambda one: one.loss.db)
        if best.loss.high < state.found[p].loss.high and best.loss.db < state.found[p].loss.low:
            p = _narrowed(state, best.profile, f"{table}_bits")
    return p


def _tuned(state: Search, p: Profile) -> Profile:
    """The operands that trade area against cycles: two bits at a time, while the cost falls."""
    eigen = [("t_bits", "t_frac"), ("t_bits",), ("lambda_bits",)] if p.bound == "eigen" else []
    for keys in (("cost_bits",), *eigen):
        for step in (-2, 2):
            before = p
            while (other := state.stepped(p, keys, step)) != p:
                if not (state.holds(other) and state.cost(other) < state.cost(p)):
                    break
                p = other
            if p != before:
                break
    return p


def _node_budgets(state: Search, narrow: Profile, words: Iterable[Profile]) -> None:
    """The least budget for the narrowest words, then for wider ones, which leave it more of the loss."""
    budgets = [nodes for nodes in BUDGETS if nodes < 2 * state.effort(narrow)["cycles"].worst]
    for p in words:
        if "node_budget" in state.pinned:
            if state.size(p) < state.size(narrow):
                state.measured(p)
            continue
        if not state.holds(p):
            continue
        limited = [dataclasses.replace(p, node_budget=nodes) for nodes in budgets]
        best = state.ranked()[0].cost
        # A larger budget costs more and loses less. Those too dear to win need no measurement of their loss.
        dear = bisect.bisect_left(limited, True, key=lambda one: state.cost(one) >= best)
        if dear and state.holds(limited[dear - 1]):
            least = bisect.bisect_left(limited, True, hi=dear - 1, key=state.holds)
            for safer in limited[least + 1 : least + 3]:  # for a failed confirmation to fall back on
                state.measured(safer, closely=False)
            budgets = budgets[: least + 1]


def _widening(state: Search, p: Profile) -> Iterator[Profile]:
    every = _words(p)
    steps = [(key,) for key in sorted(every, reverse=True)] + [
        every,
        ("r_bits", "y_drop"),
        (*every, "y_drop"),
    ]
    options = [p, *(state.stepped(p, keys, 1) for keys in steps), state.stepped(p, every, 2)]
    yield from dict.fromkeys(options)


def _stack_depths(state: Search, p: Profile) -> None:
    """A level of the complex tree at a time, or an eighth of the real one, until the loss shows."""
    if "stack_depth" in state.pinned:
        return
    step = max(p.antennas // 4, 3) if p.tree == "real" else 3
    for depth in range(full_stack_depth(p) - step, 0, -step):
        short = dataclasses.replace(p, stack_depth=depth)
        worthwhile = state.cost(short) < WORTH * state.cost(p)
        if state.measured(short, closely=worthwhile).loss.low > state.meter.goal.loss_db:
            break
