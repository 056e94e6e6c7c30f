"""One exploration: a search and its confirmation, or a grid."""

import itertools
import logging
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from bb1.channels.scenario import Scenario
from bb1.frontend import check_users
from bb1.profiles import load_profile
from bb1.spec.profile import Profile
from bb1.studies.explorer.candidates import Candidate, label
from bb1.studies.explorer.detail import Detail, look_inside
from bb1.studies.explorer.engine import Engines
from bb1.studies.explorer.factor_words import with_enough_p
from bb1.studies.explorer.k_best import search_k_best
from bb1.studies.explorer.meter import Goal, Meter, Unmet, calibrated, check_trials
from bb1.studies.explorer.search import cycle_sample, probed_cycles, search
from bb1.studies.explorer.search_state import Search, rated
from bb1.studies.explorer.structure import preferred, weigh
from bb1.studies.sweeps.curves import check_modulation
from bb1.studies.sweeps.runner import Sweep
from bb1.support.errors import InputError

ATTEMPTS = 3  # each is one more chance to confirm a profile by luck

# The confirmation takes the user's seed, so that `bb1 ber` can repeat its draws. The search takes this one.
_SEARCH_SEED = 1 << 64
_GRID_REACH_DB = 6
_MOST_GRID_POINTS = 400

_log = logging.getLogger("bb1")


@dataclass(frozen=True)
class Request:
    scenario: Scenario
    goal: Goal
    base: Profile
    engines: Engines
    pinned: frozenset[str] = frozenset()
    grid: Mapping[str, Sequence[Any]] = field(default_factory=dict)

    def __post_init__(self) -> None:
        if (count := len(list(itertools.islice(self._corners(), _MOST_GRID_POINTS + 1)))) > _MOST_GRID_POINTS:
            raise InputError(f"--grid names more than the limit of {count - 1} points")
        profiles = self.grid_profiles()
        if len(set(profiles)) < len(profiles):
            raise InputError("--grid names a value twice")
        for p in profiles:
            if not (self.grid or p.k_best or self.engines(p)):
                raise InputError(
                    'no engine searches depth first with beta = "channel", so that has no cost: '
                    "set k_best, or measure it with --grid"
                )
            if p.antennas != self.scenario.antennas:
                raise InputError(
                    f"the system has {self.scenario.antennas} antennas and the profile {p.antennas}"
                )
            check_users(p, self.scenario.users)
            check_modulation(p, self.scenario)

    def grid_profiles(self) -> list[Profile]:
        """The last key varies fastest. With no grid, the base alone."""
        return [load_profile(self.base, **dict(zip(self.grid, at, strict=True))) for at in self._corners()]

    def _corners(self) -> "itertools.product[tuple[Any, ...]]":
        return itertools.product(*self.grid.values())


@dataclass(frozen=True)
class Study:
    request: Request
    snr_db: float | None  # where cycles are counted. None if floating point never meets the target
    candidates: Sequence[Candidate] = ()
    chosen: Candidate | None = None
    detail: Detail | None = None
    failure: str = ""
    notes: Sequence[str] = ()


def study(sweep: Sweep, request: Request) -> Study:
    seed = request.scenario.seed
    try:
        meter = calibrated(sweep, request.scenario, request.goal, seed + _SEARCH_SEED)
        if not request.grid:
            check_trials(meter)
    except Unmet as reason:
        return Study(request, None, failure=str(reason))
    _log.info(f"floating point reaches a BER of {request.goal.target_ber:g} near {meter.snr_db:g} dB")
    if request.grid:
        points = [_grid_point(meter.reseeded(seed), request.engines, p) for p in request.grid_profiles()]
        return Study(request, meter.snr_db, points)

    task, fresh = (meter, request.engines, request.base, request.pinned), meter.reseeded(seed)
    if request.base.k_best:
        weighed, searched = [], search_k_best(*task)
    else:
        weighed = weigh(*task)
        searched = search(*task, preferred(weighed, request.base).profile)
    attempts = confirm(fresh, searched)
    candidates = [*weighed, *searched.found.values(), *attempts]
    if attempts and (chosen := attempts[-1]).holds(request.goal.loss_db):
        return Study(
            request, meter.snr_db, candidates, chosen, look_inside(fresh, chosen), "", searched.notes
        )
    failure = _shortfall(attempts or list(searched.found.values()), request.goal)
    if request.scenario.receiver == "channel":
        failure += ". Floating point has the symbol receiver, so that includes the price of one gain"
    return Study(request, meter.snr_db, candidates, failure=failure, notes=searched.notes)


def confirm(fresh: Meter, searched: Search) -> list[Candidate]:
    """Measure the cheapest candidate on draws that the search never saw, and safer ones while that fails."""
    goal, attempts = fresh.goal, list[Candidate]()
    # The search has fewer trials, so a candidate that it left undecided may still be confirmed.
    undecided = (one for one in searched.found.values() if one.loss.db <= goal.loss_db < one.loss.high)
    queue = searched.ranked() or sorted(undecided, key=lambda one: one.loss.high)[:1]
    while queue:
        one = min(queue, key=lambda one: one.loss.high) if len(attempts) == ATTEMPTS - 1 else queue[0]
        p, flagged = one.profile, None
        if p.factor == "engine":  # more draws may hold a channel that needs one more bit of P
            p = with_enough_p(fresh, p, goal.trials, searched.pinned)
            searched.measured(p, closely=False)  # so that it is among the alternatives
            flagged = fresh.imprecision(p, goal.trials)
        _log.info(f"confirming {label(p)} on {goal.trials:,} fresh draws")
        loss = flagged or fresh.loss(p, goal.trials, 1, one.loss.db)
        effort = fresh.effort(p, min(8 * searched.cycle_trials[p.bound], goal.trials))
        attempts.append(Candidate("confirm", p, loss, effort, rated(fresh, searched.engines, p, effort)))
        if loss.high <= goal.loss_db or len(attempts) == ATTEMPTS:
            break
        # A near twin would fail as well: ask for as much less loss as this one was over.
        wanted = one.loss.db - min(loss.high - goal.loss_db, one.loss.db / 2)
        others = [other for other in queue if other is not one]
        safer = [other for other in others if other.loss.db <= wanted]
        queue = safer or [other for other in others if other.loss.high < one.loss.high]
    return attempts


def _grid_point(meter: Meter, engines: Engines, p: Profile) -> Candidate:
    _log.info(f"measuring {label(p)}")
    glance = meter.loss(p, meter.goal.share(16), _GRID_REACH_DB)
    loss = meter.loss(p, meter.goal.trials, _GRID_REACH_DB, min(glance.db, max(glance.low, 0) + 1))
    effort = meter.effort(p, 4 * cycle_sample(meter, probed_cycles(meter, p)))
    return Candidate("grid", p, loss, effort, rated(meter, engines, p, effort))


def _shortfall(candidates: Sequence[Candidate], goal: Goal) -> str:
    best = min(candidates, key=lambda one: (one.loss.high, one.loss.db, one.loss.low))
    said = (
        f"no profile was shown to lose at most {goal.loss_db:g} dB at a BER of {goal.target_ber:g}. "
        f"The loss of the best ({label(best.profile)}) is {best.loss}"
    )
    if best.profile.factor == "engine" and not best.loss.trials:
        return (
            f"{said}. A wider p_bits or a higher --target-ber avoids the flag, and --grid measures despite it"
        )
    return said + (". More --trials may settle it" if best.loss.low <= goal.loss_db else "")
