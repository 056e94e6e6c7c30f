"""What a search has measured so far, and how it gets from one profile to the next."""

import dataclasses
import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from bb1.profiles import load_profile
from bb1.spec.profile import Profile, narrows_y
from bb1.spec.signal_widths import can_saturate, is_exact
from bb1.studies.explorer.candidates import Candidate
from bb1.studies.explorer.engine import Engines, Rating, rate, size
from bb1.studies.explorer.loss import Loss, unmeasured
from bb1.studies.explorer.meter import Meter
from bb1.studies.sweeps.tally import Tally
from bb1.support.errors import InputError

BUDGETS = [nodes << shift for shift in range(2, 29) for nodes in (2, 3)]
RIVAL = 4  # a bound that costs this many times the best one is not tuned further
SLOW_CYCLES = 5000  # above this mean, the paper's bounds can be simulated only through the shortcut
PROBE_TRIALS = 16
FLAG_SHARE = 16  # of the trials, on which a search looks for the flag of a chip
# A limit on the search gives up the invariant, and a fixed binary point suits one channel gain alone. Each
# must cut the cost to this share.
WORTH = 0.98

# An exact search's optimum ignores these.
_EXACT_KEYS = ("cost_bits", "exact_leaf", "t_bits", "t_frac", "lambda_bits")
_REACH_DB = 2  # how far past the budget a hopeless candidate's loss is followed
_TOO_SLOW = unmeasured("its searches are far longer than those of the first candidate")


@dataclass
class Search:
    meter: Meter
    engines: Engines
    pinned: frozenset[str]
    found: dict[Profile, Candidate] = field(default_factory=dict)
    efforts: dict[Profile, Tally] = field(default_factory=dict)
    ratings: dict[Profile, Rating] = field(default_factory=dict)
    slow: set[Profile] = field(default_factory=set)  # their searches were cut short, and have no loss
    notes: list[str] = field(default_factory=list)  # what was left out, and why
    cycle_trials: dict[str, int] = field(default_factory=dict)  # by bound

    def changed(self, p: Profile, **changes: Any) -> Profile:
        """With those changes that are not pinned, or as it is if they would make no profile."""
        try:
            return load_profile(p, **{key: value for key, value in changes.items() if key not in self.pinned})
        except InputError:
            return p

    def stepped(self, p: Profile, keys: tuple[str, ...], step: int) -> Profile:
        return self.shifted(p, dict.fromkeys(keys, step))

    def shifted(self, p: Profile, steps: Mapping[str, int]) -> Profile:
        changes = {key: getattr(p, key) + step for key, step in steps.items() if getattr(p, key) is not None}
        for table in "rvm":
            # A fixed binary point keeps its range, and the word gains or loses at the other end.
            frac = getattr(p, f"{table}_frac")
            if f"{table}_bits" in steps.keys() - self.pinned and frac is not None:
                changes[f"{table}_frac"] = frac + steps[f"{table}_bits"]
        return self.changed(p, **changes)

    def size(self, p: Profile) -> int:
        return size(self.engines(p), p)

    def cost(self, p: Profile) -> float:
        return self.rating(p).cost

    def rating(self, p: Profile) -> Rating:
        if p not in self.ratings:
            self.ratings[p] = rated(self.meter, self.engines, p, self.effort(p))
        return self.ratings[p]

    def effort(self, p: Profile) -> Tally:
        if p not in self.efforts:
            self.efforts[p] = self._guarded_effort(p)
        return self.efforts[p]

    def _guarded_effort(self, p: Profile) -> Tally:
        """A profile that could take hours is stopped at a few times the first candidate's longest search.

        Coarse words tie a large tree's leaves, and saturated ones weaken every bound.
        """
        trials = self.cycle_trials[p.bound]
        first = next(
            (one.effort["cycles"] for one in self.found.values() if one.profile.bound == p.bound), None
        )
        at_risk = p.tree == "real" or narrows_y(p) or can_saturate(p)
        if p.node_budget or p.k_best or first is None or not at_risk:
            return self.meter.effort(p, trials)
        guarded = dataclasses.replace(p, node_budget=min(RIVAL * max(first.worst, SLOW_CYCLES), BUDGETS[-1]))
        effort = self.meter.effort(guarded, min(PROBE_TRIALS, trials))
        if not effort["budget_hit"].total:
            effort = self.meter.effort(guarded, trials)
        if effort["budget_hit"].total or effort["cycles"].mean > RIVAL * first.mean:
            self.slow.add(p)
        return effort

    def measured(self, p: Profile, closely: bool = True) -> Candidate:
        if p not in self.found:
            effort = self.effort(p)
            loss = _TOO_SLOW if p in self.slow else self._loss(p, closely)
            self.found[p] = Candidate("search", p, loss, effort, self.rating(p))
        return self.found[p]

    def _loss(self, p: Profile, closely: bool) -> Loss:
        """With four times the trials, again and again, until the interval is clear of the budget."""
        if p.factor == "engine" and (flagged := self.meter.imprecision(p, self.meter.goal.share(FLAG_SHARE))):
            return flagged
        # On the real tree each further dB takes several times as long, unless the effort has a limit.
        reach_db = 0 if p.tree == "real" and not (p.node_budget or p.k_best) else _REACH_DB
        goal, near, exact = self.meter.goal, 0.0, is_exact(p)
        # Narrow cost operands make the model slow, and change only which of two tied leaves wins.
        quick: dict[str, Any] = defaults(_EXACT_KEYS) | {"cost_bits": quick_cost_bits(p)}
        same = dataclasses.replace(p, **quick) if exact else p
        for divisor in (64, 16, 4) if closely else (64, 16):
            loss = self.meter.loss(same, goal.share(divisor), reach_db, near)
            near = max(loss.low, 0)
            # A limit fails on rare draws: the first look is too short to meet them, and the second
            # must clear the budget by twice its margin.
            safe = loss.high if exact else 2 * loss.high - loss.db if divisor < 64 else math.inf
            if loss.low > goal.loss_db or safe <= goal.loss_db:
                break
        return loss

    def holds(self, p: Profile) -> bool:
        return self.measured(p).holds(self.meter.goal.loss_db)

    def ranked(self) -> list[Candidate]:
        """Those that hold, cheapest first."""
        holding = (one for one in self.found.values() if one.holds(self.meter.goal.loss_db))
        return sorted(holding, key=lambda one: one.cost * handicap(one.profile))


def rated(meter: Meter, engines: Engines, p: Profile, effort: Tally) -> Rating:
    return rate(engines(p), p, effort["cycles"], meter.scenario.symbols_per_channel)


def quick_cost_bits(p: Profile) -> int | None:
    """Enough that rounded keys hardly lengthen a search. The leaves of a large array lie closer together."""
    return load_profile("massive" if p.tree == "real" and p.antennas > 16 else "fast").cost_bits


def defaults(keys: tuple[str, ...]) -> dict[str, Any]:
    return {key: getattr(Profile(), key) for key in keys}


def handicap(p: Profile) -> float:
    """What a profile's cost is multiplied by, for the drawbacks that it has."""
    drawbacks = sum(value is not None for value in (p.node_budget, p.stack_depth, p.r_frac, p.v_frac))
    if can_saturate(p):
        drawbacks += 1
    return WORTH**-drawbacks
