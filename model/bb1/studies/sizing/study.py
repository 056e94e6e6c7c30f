"""Measure each architecture's profiles on a few draws, and confirm the cheapest design on many others."""

import dataclasses
import functools
import itertools
import logging
import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from bb1.channels.scenario import Scenario
from bb1.profiles import load_profile
from bb1.spec.profile import Profile, levels
from bb1.studies.explorer.counts import factors_each_vector
from bb1.studies.explorer.factor_words import with_enough_p
from bb1.studies.explorer.loss import Loss
from bb1.studies.explorer.meter import Meter, Unmet
from bb1.studies.sizing.designs import Design, Unit, Variants, codebook, codebook_entries, searching, units
from bb1.studies.sizing.requirement import Requirement
from bb1.studies.sweeps.tally import Histogram
from bb1.support.errors import InputError
from bb1.support.limits import MAX_CODEBOOK_ENTRIES
from bb1.support.progress import stage

ATTEMPTS = 3  # each is one more chance to confirm a design by luck
MOST_BUDGET = 1 << 15

_LONG_BUDGET = 1 << 11
_SCREEN_SHARE = 16  # of the confirmation's trials
_LEAST_SCREEN = 1024
_GLANCE_VECTORS = 512
_EFFORT_VECTORS = 1024
_REACH_DB, _SLOW_REACH_DB = 6, 2  # how far past the budget a loss is followed

_log = logging.getLogger("bb1")


@dataclass(frozen=True)
class Request:
    scenario: Scenario
    need: Requirement
    variants: Variants
    s_bits: int  # that the modulation needs


class Architecture(NamedTuple):
    """A row of the comparison."""

    name: str
    profiles: Sequence[Profile] = ()
    build: Callable[[Unit, Requirement], Design] = searching
    lack: str = ""  # why it has no profile


@dataclass
class Study:
    request: Request
    meter: Meter  # on draws of its own. A confirmation takes the user's seed
    factor: str = "host"  # of every architecture
    architectures: list[Architecture] = field(default_factory=list)
    losses: dict[Profile, Loss] = field(default_factory=dict)  # the best known
    confirmations: dict[Profile, Loss] = field(default_factory=dict)
    known_units: dict[Profile, list[Unit]] = field(default_factory=dict)

    def holds(self, p: Profile) -> bool:
        return self.losses[p].high <= self.request.need.loss_db

    def may_hold(self, p: Profile) -> bool:
        """Whether it holds the loss, or is worth a confirmation."""
        if p in self.confirmations:
            return self.holds(p)
        return self.losses[p].db <= self.request.need.loss_db

    def units(self, p: Profile) -> list[Unit]:
        if p not in self.known_units:
            cycles = Histogram.of(np.ones(1))  # K-best's time does not depend on the data
            if not p.k_best:
                cycles = self.meter.effort(p, _trials_of(self, _EFFORT_VECTORS))["cycles"]
            self.known_units[p] = units(self.request.variants, p, cycles)
        return self.known_units[p]

    def designs(
        self, rows: Iterable[Architecture], wanted: Callable[[Profile], bool], need: Requirement | None = None
    ) -> list[Design]:
        """Those of the wanted profiles, the cheapest first."""
        found = [
            row.build(unit, need or self.request.need)
            for row in rows
            for p in filter(wanted, row.profiles)
            for unit in self.units(p)
        ]
        return sorted(found, key=lambda one: (one.cost, one.engines, one.latency_us))

    def fresh_loss(self, p: Profile, trials: int) -> Loss:
        """On draws that had no part in choosing the profile."""
        meter = self.meter.reseeded(self.request.scenario.seed)
        meter = dataclasses.replace(meter, goal=dataclasses.replace(meter.goal, trials=trials))
        _log.info(f"confirming {search_text(p)} on {trials:,} fresh draws")
        with stage("confirming"):
            return meter.loss(p, trials, _REACH_DB, self.losses[p].db)

    def first_confirmed(self, designs: Iterable[Design]) -> Design | None:
        """The first whose interval, on fresh draws, ends within the budget."""
        queue = [one for one in designs if self.may_hold(one.profile)]
        for attempts_left in reversed(range(ATTEMPTS)):
            if not queue:
                break
            design = queue[0]
            if not attempts_left:
                design = next((one for one in queue if self.holds(one.profile)), design)
            p = design.profile
            if p not in self.confirmations:
                self.losses[p] = self.confirmations[p] = self.fresh_loss(p, self.meter.goal.trials)
            if self.holds(p):
                return design
            queue = [one for one in queue if one.profile != p]
        return None

    def cheapest(self) -> Design | None:
        designs = self.designs(self.architectures, self.may_hold)
        return self.first_confirmed(one for one in designs if not one.misses(self.request.need))


def search_text(p: Profile) -> str:
    return f"K = {p.k_best}" if p.k_best else f"a budget of {p.node_budget:,} nodes"


def screened(request: Request, meter: Meter, factor: str) -> Study:
    """With a first measure of every profile's loss."""
    found, scenario = Study(request, meter, factor), request.scenario
    where = " with the factorization on chip" if factor == "engine" else ""
    with stage(f"measuring the real-time search{where}"):
        found.architectures += _real_time(found)

    system = {"antennas": scenario.antennas, "users": scenario.users}
    once: dict[str, Any] = {**system, "s_bits": max(request.s_bits, 3)}
    if scenario.antennas > load_profile("stream").antennas:  # for whose sums the inner words were cut
        once |= dict.fromkeys(("y_bits", "n_bits", "a_bits")) | {"cost_bits": 24}
    with stage(f"measuring the exact search{where}"):
        exact = [
            _exact(found, "exact, R for each channel", "stream", once),
            _exact(found, "exact, R for each vector", "massive", system),
        ]
    found.architectures += exact

    entries, profiles = codebook_entries(scenario), [p for row in exact for p in row.profiles]
    lack = "" if profiles else f"no exact search can fill it: {exact[0].lack}"
    if not entries:
        lack, profiles = f"a channel has more than {MAX_CODEBOOK_ENTRIES:,} symbol vectors", []
    found.architectures.append(Architecture("codebook", profiles, functools.partial(codebook, entries), lack))
    return found


def _profile(found: Study, built_in: str, **settings: Any) -> Profile:
    """A chip gets a wider P where the default one would raise the flag. The error says why there is none."""
    try:
        p = load_profile(built_in, factor=found.factor, **settings)
    except InputError as lack:
        raise Unmet(f"it has no profile for this system: {lack}") from None
    if p.factor == "engine":
        p = with_enough_p(found.meter, p, _screen_trials(found))
        if found.meter.imprecision(p, _screen_trials(found)):
            raise Unmet(
                f"even a P of {p.p_bits} bits raises the flag imprecise at {found.meter.top_snr_db:g} dB"
            )
    return p


def _real_time(found: Study) -> Iterator[Architecture]:
    scenario = found.request.scenario
    system = {"antennas": scenario.antennas, "users": scenario.users, "modulation": scenario.modulation}
    near_db = 0.0
    for k_best in itertools.count(1):
        try:
            p = _profile(found, "realtime", k_best=k_best, **system)
        except Unmet as lack:
            yield Architecture("real-time" if k_best == 1 else f"real-time, K from {k_best}", lack=str(lack))
            return
        if not found.request.variants(p):
            return
        found.losses[p] = found.meter.loss(p, _screen_trials(found), _REACH_DB, near_db)
        yield Architecture(f"real-time, {search_text(p)}", [p])
        near_db = found.losses[p].db


def _exact(found: Study, name: str, built_in: str, settings: dict[str, Any]) -> Architecture:
    """Raise the node budget until the loss holds, or until more nodes cannot help."""
    if found.factor == "engine" and factors_each_vector(load_profile(built_in)):
        return Architecture(name, lack="its R depends on s, and the factorizer takes only H")
    try:
        base = _profile(found, built_in, **settings)
    except Unmet as lack:
        return Architecture(name, lack=str(lack))
    need, meter, near_db = found.request.need, found.meter, 0.0
    tried: list[Profile] = []
    glance = min(_trials_of(found, _GLANCE_VECTORS), _screen_trials(found))
    for budget in _budgets(base):
        tried.append(p := load_profile(base, node_budget=budget))
        loss = meter.loss(p, glance, _SLOW_REACH_DB, near_db)
        if loss.low <= need.loss_db:
            loss = meter.loss(p, _screen_trials(found), _SLOW_REACH_DB, loss.db)
        found.losses[p], near_db = loss, loss.db
        if found.holds(p) or not meter.effort(p, glance)["budget_hit"].total:
            break
        # Long searches take long to measure, so stop where they could no longer be chosen.
        if budget >= _LONG_BUDGET and _outdone(found, p):
            break
    return Architecture(name, tried)


def _outdone(found: Study, p: Profile) -> bool:
    """Whether the real-time search serves with less area than this budget takes, let alone a larger one."""
    need, entries = found.request.need, codebook_entries(found.request.scenario)
    own = [searching(unit, need) for unit in found.units(p)]
    if entries:
        own += [codebook(entries, unit, need) for unit in found.units(p)]
    least = min(one.cost for one in own)
    others = found.designs(found.architectures, found.holds)
    return any(one.cost < least and not one.misses(need) for one in others)


def _budgets(p: Profile) -> Iterator[int]:
    """Two in each octave, from about the nodes of one path to a leaf."""
    budget = 1 << math.ceil(math.log2(levels(p)))
    while budget < MOST_BUDGET:
        yield from (budget, (3 * budget) // 2)
        budget *= 2
    yield MOST_BUDGET


def _screen_trials(found: Study) -> int:
    goal = found.meter.goal
    return min(max(goal.share(_SCREEN_SHARE), _trials_of(found, _LEAST_SCREEN)), goal.trials)


def _trials_of(found: Study, vectors: int) -> int:
    """About so many vectors, but on enough channels to show their spread."""
    return max(vectors // found.request.scenario.symbols_per_channel, vectors // 4)
