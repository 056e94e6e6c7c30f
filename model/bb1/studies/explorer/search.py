"""Which profiles to measure: a descent through the settings, one group at a time.

Every candidate sees the same draws, so the cheapest that seems to hold has been picked partly for its luck.
`bb1.studies.explorer.run` confirms it on others.
"""

import bisect
import dataclasses
import logging
import math
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

from bb1.profiles import load_profile
from bb1.spec.profile import MAX_ANTENNAS, MAX_WORD_BITS, MIN_WORD_BITS, Profile
from bb1.spec.signal_widths import full_stack_depth, is_exact
from bb1.studies.explorer.candidates import AreaModel, Candidate, estimate, label, size
from bb1.studies.explorer.loss import unmeasured
from bb1.studies.explorer.measure import scaling
from bb1.studies.explorer.meter import Meter
from bb1.studies.sweeps.tally import Tally
from bb1.support.errors import InputError

SEARCHED = (
    *("bound", "r_bits", "v_bits", "r_rounding", "v_rounding", "r_frac", "v_frac", "cost_bits"),
    *("t_bits", "t_frac", "lambda_bits", "stack_depth", "node_budget"),
    *("tree", "loading", "column_order"),
)
_BOUNDS = ("projection", "eigen", "basic")
# An exact search's optimum ignores these.
_EXACT_KEYS = ("cost_bits", "exact_leaf", "t_bits", "t_frac", "lambda_bits")
_BUDGETS = [nodes << shift for shift in range(2, 29) for nodes in (2, 3)]

_REACH_DB = 2  # how far past the budget a hopeless candidate's loss is followed
_RIVAL = 4  # a bound that costs this many times the best one is not tuned further
_SLOW_CYCLES = 5000  # above this mean, the paper's bounds can be simulated only through the shortcut
_HOPELESS_CYCLES = 1 << 21
PROBE_TRIALS = 16
# A limit on the search gives up the invariant, and a fixed binary point suits one channel gain alone. Each
# must cut the cost to this share.
_WORTH = 0.98

_log = logging.getLogger("bb1")


@dataclass
class Search:
    meter: Meter
    area_model: AreaModel
    pinned: frozenset[str]
    found: dict[Profile, Candidate] = field(default_factory=dict)
    efforts: dict[Profile, Tally] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)  # what was left out, and why
    cycle_trials: dict[str, int] = field(default_factory=dict)  # by bound

    def changed(self, p: Profile, **changes: Any) -> Profile:
        """With those changes that are not pinned, or as it is if they would make no profile."""
        try:
            return load_profile(p, **{key: value for key, value in changes.items() if key not in self.pinned})
        except InputError:
            return p

    def cost(self, p: Profile) -> float:
        return size(p, estimate(self.area_model, p)) * self.effort(p)["cycles"].mean

    def effort(self, p: Profile) -> Tally:
        if p not in self.efforts:
            self.efforts[p] = self.meter.effort(p, self.cycle_trials[p.bound])
        return self.efforts[p]

    def measured(self, p: Profile, closely: bool = True) -> Candidate:
        """With four times the trials, again and again, until the interval is clear of the budget."""
        if p not in self.found and (probe := self._too_slow(p)):
            loss = unmeasured("its searches are far longer than those of the first candidate")
            self.found[p], self.efforts[p] = Candidate("search", p, loss, probe, None), probe
        if p not in self.found:
            # On the real tree each further dB takes several times as long.
            reach_db = 0 if p.tree == "real" else _REACH_DB
            goal, near, exact = self.meter.goal, 0.0, is_exact(p)
            # Narrow cost operands make the model slow, and change only which of two tied leaves wins.
            quick: dict[str, Any] = _defaults(_EXACT_KEYS) | {"cost_bits": quick_cost_bits(p)}
            same = dataclasses.replace(p, **quick) if exact else p
            for divisor in (64, 16, 4) if closely else (64, 16):
                loss = self.meter.loss(same, goal.share(divisor), reach_db, near)
                near = max(loss.low, 0)
                # A limit fails on rare draws: the first look is too short to meet them, and the second
                # must clear the budget by twice its margin.
                safe = loss.high if exact else 2 * loss.high - loss.db if divisor < 64 else math.inf
                if loss.low > goal.loss_db or safe <= goal.loss_db:
                    break
            self.found[p] = Candidate("search", p, loss, self.effort(p), estimate(self.area_model, p))
        return self.found[p]

    def _too_slow(self, p: Profile) -> Tally | None:
        """The effort of a profile whose loss could take hours. Coarse words tie a large tree's leaves."""
        if p.tree != "real" or p.node_budget or not self.found:
            return None
        first = next(iter(self.found.values())).effort["cycles"]
        budget = min(_RIVAL * max(first.worst, _SLOW_CYCLES), _BUDGETS[-1])
        probe = self.meter.effort(dataclasses.replace(p, node_budget=budget), self.cycle_trials[p.bound])
        return probe if probe["budget_hit"].total or probe["cycles"].mean > _RIVAL * first.mean else None

    def holds(self, p: Profile) -> bool:
        return self.measured(p).holds(self.meter.goal.loss_db)

    def ranked(self) -> list[Candidate]:
        """Those that hold, cheapest first."""
        holding = (one for one in self.found.values() if one.holds(self.meter.goal.loss_db))
        return sorted(holding, key=lambda one: one.cost / _WORTH ** _drawbacks(one.profile))


def starting_profile(base: Profile, pinned: frozenset[str]) -> Profile:
    """The base with every searched setting that is not pinned at its default."""
    free = _defaults(tuple(key for key in SEARCHED if key not in pinned))
    # A pinned half of T's format keeps the other half as the base has it, where the two are known to agree.
    if pinned & {"t_bits", "t_frac"}:
        free = {key: value for key, value in free.items() if key not in ("t_bits", "t_frac")}
    if base.antennas > MAX_ANTENNAS or (base.stack_depth and "stack_depth" in pinned):
        free.pop("tree", None)  # the complex tree may not hold them
    return dataclasses.replace(base, **free)


def quick_cost_bits(p: Profile) -> int | None:
    """Enough that rounded keys hardly lengthen a search. The leaves of a large array lie closer together."""
    return load_profile("massive" if p.tree == "real" and p.antennas > 16 else "fast").cost_bits


def search(
    meter: Meter, area_model: AreaModel, base: Profile, pinned: frozenset[str], first: Profile | None = None
) -> Search:
    """From `first`, which has its tree, loading and order. The other bounds keep those of the paper."""
    state, start = Search(meter, area_model, pinned), starting_profile(base, pinned)
    first = first or start
    others = (state.changed(start, bound=bound) for bound in _BOUNDS if first.tree == "complex")
    for p in dict.fromkeys([first, *(other for other in others if other.bound != first.bound)]):
        if not _probe(state, p):
            continue
        _log.info(f"searching the {p.bound} bound")
        narrow = _equal_words(state, p)
        if narrow is None:
            continue
        if state.cost(narrow) > _RIVAL * state.ranked()[0].cost:
            state.notes.append(
                f"With the {p.bound} bound only equal word lengths were tried: at the narrowest that holds "
                f"it costs {state.cost(narrow) / state.ranked()[0].cost:,.0f} times as much as the best."
            )
            continue
        narrow = _tuned(state, _rounded_and_scaled(state, _unequal_words(state, narrow)))
        if p.bound != "projection" and is_exact(narrow) and state.found[narrow].cycles > _SLOW_CYCLES:
            state.notes.append(
                f"With the {p.bound} bound no node budget or short stack was tried: such a search is not "
                "exact, so its loss needs the bit-true model, which is too slow here. --grid measures one."
            )
            continue
        _log.info(f"searching the node budget and stack depth, from {label(narrow)}")
        _node_budgets(state, narrow)
        _stack_depths(state, next(one.profile for one in state.ranked() if one.profile.bound == p.bound))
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
    return dataclasses.replace(p, node_budget=p.node_budget or 2 * _HOPELESS_CYCLES)


def _probe(state: Search, p: Profile) -> bool:
    cycles = probed_cycles(state.meter, p)
    if state.found and cycles > _HOPELESS_CYCLES:
        state.notes.append(f"The {p.bound} bound was left out: it takes over {cycles:,.0f} cycles a vector.")
        return False
    state.cycle_trials[p.bound] = cycle_sample(state.meter, cycles)
    return True


def _equal_words(state: Search, p: Profile) -> Profile | None:
    """The narrowest common width of R and v that holds."""
    for bits in (p.r_bits, 9, 10, 12, 14, MAX_WORD_BITS):
        if state.holds(wide := state.changed(p, r_bits=bits, v_bits=bits)):
            return _narrowed(state, wide, "r_bits", "v_bits")
    return None


def _narrowed(state: Search, p: Profile, *keys: str) -> Profile:
    while all(getattr(p, key) > MIN_WORD_BITS for key in keys if key not in state.pinned):
        less = _stepped(state, p, keys, -1)
        if less == p or not state.holds(less):
            break
        p = less
    return p


def _unequal_words(state: Search, p: Profile) -> Profile:
    """Narrow one table, with the other as it is or a bit wider."""
    options = [p]
    for narrow, other in (("r_bits", "v_bits"), ("v_bits", "r_bits")):
        options.append(_narrowed(state, p, narrow))
        traded = _stepped(state, _stepped(state, options[-1], (narrow,), -1), (other,), 1)
        if state.holds(traded):
            options.append(_narrowed(state, traded, narrow))
    return min(options, key=state.cost)


def _rounded_and_scaled(state: Search, p: Profile) -> Profile:
    """Rounding and scaling happen on the host and cost the engine nothing: take whichever loses least."""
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
            while (other := _stepped(state, p, keys, step)) != p:
                if not (state.holds(other) and state.cost(other) < state.cost(p)):
                    break
                p = other
            if p != before:
                break
    return p


def _node_budgets(state: Search, narrow: Profile) -> None:
    """The least budget for the narrowest words, then for wider ones, which leave it more of the loss."""
    if "node_budget" in state.pinned:
        return
    budgets = [nodes for nodes in _BUDGETS if nodes < 2 * state.found[narrow].effort["cycles"].worst]
    for p in _widening(state, narrow):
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
    steps = (("v_bits",), ("r_bits",), ("r_bits", "v_bits"))
    options = [p, *(_stepped(state, p, keys, 1) for keys in steps), _stepped(state, p, steps[-1], 2)]
    yield from dict.fromkeys(options)


def _stack_depths(state: Search, p: Profile) -> None:
    """A level of the complex tree at a time, or an eighth of the real one, until the loss shows."""
    if "stack_depth" in state.pinned:
        return
    step = max(p.antennas // 4, 3) if p.tree == "real" else 3
    for depth in range(full_stack_depth(p) - step, 0, -step):
        short = dataclasses.replace(p, stack_depth=depth)
        worthwhile = state.cost(short) < _WORTH * state.cost(p)
        if state.measured(short, closely=worthwhile).loss.low > state.meter.goal.loss_db:
            break


def _stepped(state: Search, p: Profile, keys: tuple[str, ...], step: int) -> Profile:
    changes = {key: getattr(p, key) + step for key in keys if getattr(p, key) is not None}
    for table in "rv":
        # A fixed binary point keeps its range, and the word gains or loses at the other end.
        frac = getattr(p, f"{table}_frac")
        if f"{table}_bits" in set(keys) - state.pinned and frac is not None:
            changes[f"{table}_frac"] = frac + step
    return state.changed(p, **changes)


def _defaults(keys: tuple[str, ...]) -> dict[str, Any]:
    return {key: getattr(Profile(), key) for key in keys}


def _drawbacks(p: Profile) -> int:
    return sum(value is not None for value in (p.node_budget, p.stack_depth, p.r_frac, p.v_frac))
