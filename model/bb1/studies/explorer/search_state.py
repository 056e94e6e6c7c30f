"""What a search has measured so far, and how it gets from one profile to the next."""

import dataclasses
import math
from dataclasses import dataclass, field
from typing import Any

from bb1.profiles import load_profile
from bb1.spec.profile import Profile, narrows_y
from bb1.spec.signal_widths import can_saturate, is_exact
from bb1.studies.explorer.candidates import AreaModels, Candidate, estimate, size
from bb1.studies.explorer.loss import unmeasured
from bb1.studies.explorer.meter import Meter
from bb1.studies.sweeps.tally import Tally
from bb1.support.errors import InputError

BUDGETS = [nodes << shift for shift in range(2, 29) for nodes in (2, 3)]
RIVAL = 4  # a bound that costs this many times the best one is not tuned further
SLOW_CYCLES = 5000  # above this mean, the paper's bounds can be simulated only through the shortcut
PROBE_TRIALS = 16
# A limit on the search gives up the invariant, and a fixed binary point suits one channel gain alone. Each
# must cut the cost to this share.
WORTH = 0.98

# An exact search's optimum ignores these.
_EXACT_KEYS = ("cost_bits", "exact_leaf", "t_bits", "t_frac", "lambda_bits")
_REACH_DB = 2  # how far past the budget a hopeless candidate's loss is followed


@dataclass
class Search:
    meter: Meter
    area_models: AreaModels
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

    def stepped(self, p: Profile, keys: tuple[str, ...], step: int) -> Profile:
        changes = {key: getattr(p, key) + step for key in keys if getattr(p, key) is not None}
        for table in "rvm":
            # A fixed binary point keeps its range, and the word gains or loses at the other end.
            frac = getattr(p, f"{table}_frac")
            if f"{table}_bits" in set(keys) - self.pinned and frac is not None:
                changes[f"{table}_frac"] = frac + step
        return self.changed(p, **changes)

    def size(self, p: Profile) -> int:
        return size(estimate(self.area_models, p))

    def cost(self, p: Profile) -> float:
        return self.size(p) * self.effort(p)["cycles"].mean

    def effort(self, p: Profile) -> Tally:
        if p not in self.efforts:
            self.efforts[p] = self.meter.effort(p, self.cycle_trials[p.bound])
        return self.efforts[p]

    def measured(self, p: Profile, closely: bool = True) -> Candidate:
        """With four times the trials, again and again, until the interval is clear of the budget."""
        if p not in self.found and (probe := self._too_slow(p)):
            loss = unmeasured("its searches are far longer than those of the first candidate")
            resources = estimate(self.area_models, p)
            self.found[p], self.efforts[p] = Candidate("search", p, loss, probe, resources), probe
        if p not in self.found:
            # On the real tree each further dB takes several times as long.
            reach_db = 0 if p.tree == "real" else _REACH_DB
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
            self.found[p] = Candidate("search", p, loss, self.effort(p), estimate(self.area_models, p))
        return self.found[p]

    def _too_slow(self, p: Profile) -> Tally | None:
        """The effort of a profile whose loss could take hours.

        Coarse words tie a large tree's leaves, and saturated ones weaken every bound.
        """
        if p.node_budget or not self.found or not (p.tree == "real" or narrows_y(p) or can_saturate(p)):
            return None
        first = next(iter(self.found.values())).effort["cycles"]
        budget = min(RIVAL * max(first.worst, SLOW_CYCLES), BUDGETS[-1])
        probe = self.meter.effort(dataclasses.replace(p, node_budget=budget), self.cycle_trials[p.bound])
        return probe if probe["budget_hit"].total or probe["cycles"].mean > RIVAL * first.mean else None

    def holds(self, p: Profile) -> bool:
        return self.measured(p).holds(self.meter.goal.loss_db)

    def ranked(self) -> list[Candidate]:
        """Those that hold, cheapest first."""
        holding = (one for one in self.found.values() if one.holds(self.meter.goal.loss_db))
        return sorted(holding, key=lambda one: one.cost * handicap(one.profile))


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
