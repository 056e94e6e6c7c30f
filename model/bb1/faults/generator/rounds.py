"""Generate directed vectors until each fault changes the result word of one.

Each fault is first simulated on the vectors so far. If none of them changes x, it is targeted with a climb of
its own, which starts from those vectors and from the recipes' problems. Each round does that for the faults
that are still open, with more effort than the one before.
"""

from dataclasses import dataclass

import numpy as np

from bb1.faults.catalog.control_faults import inner_nodes
from bb1.faults.catalog.derive import faults
from bb1.faults.catalog.fault import Fault
from bb1.faults.catalog.sites import Site
from bb1.faults.generator import fixed_steps
from bb1.faults.generator.close_calls import close_calls
from bb1.faults.generator.effort import ALL_DRAWS, ANY_FIELD, Round, allowance, needs_wide_values
from bb1.faults.generator.hill_climb import X_MASK, Efforts
from bb1.faults.generator.long_searches import at_least, at_the_budget, counts, cut_off, staircases
from bb1.faults.generator.problems import Rng, images
from bb1.faults.generator.sequences import leftovers, shared_channels
from bb1.faults.generator.simulator import (
    MOST_SIMULATED,
    TOGETHER,
    UNTIL_ANY_FIELD,
    Simulated,
    Simulator,
    Steps,
    on_threads,
)
from bb1.faults.generator.starts import drawn
from bb1.kernels import search_all
from bb1.spec.profile import Profile, has_fixed_steps, levels
from bb1.spec.tables import Batch
from bb1.support.progress import stage

_MOST_CLIMBED_FOR = 256  # nodes. Longer searches for the node counter are built
_LADDER = (1 << 12, 1 << 16)  # shorter long searches, for simulators that are too slow for the longest
_FEW_OPEN = 8  # a second try at so many takes a few seconds
_IMAGES = 7  # of one problem, at most


@dataclass(frozen=True)
class Directed:
    tables: Batch
    labels: list[str]  # what each vector was made for
    changed: list[int]  # for each of the profile's faults, the mask of the result's fields that it changes


def generate(p: Profile, longest: int, seed: int = 0, jobs: int | None = None) -> Directed:
    """`longest` limits the nodes of a search. The long ones come last."""
    if has_fixed_steps(p):
        return for_fixed_steps(p, seed)
    with stage("drawing problems to start from"):
        made = _Generator(p, longest, seed, jobs)
    with stage("solving for close calls"):
        made.add_close_calls()
    made.run_rounds(mirror_finds=made.allowed.retries)
    for problem, label in leftovers(made.simulator, made.vectors):
        made.keep(problem, label)
    if p.mrt == "engine":
        for problem, label in shared_channels(made.simulator, made.vectors, longest):
            made.keep(problem, label)
    made.simulate_the_uncaught()
    with stage("building long searches"):
        made.add_long_searches()
    first = Directed(made.simulator.keep_only(made.vectors), made.labels, made.changed)
    if made.allowed.retries and len(_left(p, first)) <= _FEW_OPEN:
        return topped_up(p, first, longest, seed + 1, jobs)
    return first


def for_fixed_steps(p: Profile, seed: int = 0, thoroughness: int = 1) -> Directed:
    """Such a search is never long, and has a generator of its own."""
    tables, labels = fixed_steps.generate(p, seed, thoroughness)
    return Directed(tables, labels, fixed_steps.catches(p, tables, faults(p))[0].tolist())


def topped_up(
    p: Profile, made: Directed, longest: int, seed: int, jobs: int | None = None, further: bool = False
) -> Directed:
    """With vectors in front from another try at the open faults, and at the `further` aims if asked."""
    if not (left := _left(p, made, further)):
        return made
    with stage("trying another seed"):
        again = _Generator(p, longest, seed, jobs)
        again.changed = [0 if k in left else X_MASK for k in range(len(made.changed))]
        again.run_rounds(mirror_finds=False)
    changed = [again.changed[k] if k in left else before for k, before in enumerate(made.changed)]
    tables = Batch.joined([again.simulator.keep_only(again.vectors), made.tables])
    return Directed(tables, again.labels + made.labels, changed)


def _left(p: Profile, made: Directed, further: bool = False) -> set[int]:
    return {
        k
        for k, fault in enumerate(faults(p))
        if not (made.changed[k] or fault.impossible or (fault.further and not further))
    }


class _Generator:
    """A fault goes by its index k, and a problem by its place in the simulator."""

    def __init__(self, p: Profile, longest: int, seed: int, jobs: int | None) -> None:
        self.p, self.longest, self.seed, self.jobs = p, longest, seed, jobs
        self.faults, self.allowed = faults(p), allowance(p)
        self.vectors: list[int] = []  # the simulator's other problems are only starts
        self.labels: list[str] = []
        self.close_calls = np.zeros(0, np.int64)
        self.changed = [0] * len(self.faults)
        self.simulated = [0] * len(self.faults)  # on how many of the vectors
        self.changes_x: dict[int, np.ndarray] = {}  # on which problems, in each fault's latest simulation

        starts = drawn(p, Rng(seed), self.allowed.draws)
        if p.mrt == "host":  # some start from their optimum: the tightest radius there is
            some = starts.take(np.s_[::13])
            some.start[:] = search_all(some, cut_off(p, 500 + (4 * levels(p))), 1).codes
        self.drawn = len(starts.v)
        self.simulator = Simulator(p, 2 * (self.drawn + self.allowed.most_vectors))
        self.simulator.add(starts)
        self._add_starts_by_length()

    def _add_starts_by_length(self) -> None:
        p, simulator = self.p, self.simulator
        budget = min(p.node_budget or 0, MOST_SIMULATED)
        for nodes in (16, 64, 256, budget + 2):
            if sized := at_least(p, nodes):
                simulator.add(*sized)
        if levels(p) > 1 and inner_nodes(p) <= max(_MOST_CLIMBED_FOR, budget):
            simulator.add(staircases(p))
        if p.node_budget == budget:
            for problem in at_the_budget(p, simulator.tables.take(slice(simulator.count)), self.seed):
                simulator.add(problem)

    def keep(self, problem: Batch, label: str, known: dict[str, np.ndarray] | None = None) -> None:
        for place in self.simulator.add(problem, known):
            self.vectors.append(place)
            self.labels.append(label)

    def keep_unless_long(self, problem: Batch, label: str) -> bool:
        outcome = counts(self.p, problem, self.p.node_budget or self.longest + 1)
        if outcome["nodes"][0] > self.longest:
            return False
        self.keep(problem, label, outcome)
        return True

    def add_close_calls(self) -> None:
        for problem, label in close_calls(self.p, Rng(self.seed)):
            self.keep_unless_long(problem, label)
        self.close_calls = np.array(self.vectors, np.int64)
        self.simulated = [len(self.vectors)] * len(self.faults)  # only the first round tries them

    def is_open(self, k: int) -> bool:
        fault = self.faults[k]
        is_built = fault.injection.site == Site.NODES and fault.nodes > _MOST_CLIMBED_FOR
        return not (self.changed[k] or fault.impossible or is_built)

    def simulate(self, k: int, long: bool = False) -> np.ndarray:
        """Try fault k on the vectors that are new to it, and return those that catch it."""
        fault, new = self.faults[k], self.vectors[self.simulated[k] :]
        self.simulated[k] = len(self.vectors)
        to_activate = (76 if self.changed[k] or long else 2_000) + (2 * levels(self.p)) + (4 * fault.nodes)
        at_length = needs_wide_values(fault) and not self.changed[k]
        steps = Steps(to_activate, max(to_activate, 2 * MOST_SIMULATED) if at_length else to_activate)
        order = self.simulator.likeliest(self.simulator.shortest(new, steps.in_all))
        if (self.changed[k] & X_MASK) or not len(order):
            return order[:0]
        efforts = UNTIL_ANY_FIELD if long else Efforts(screen_for_x=self.allowed.for_x)
        return self._note(k, self.simulator.run(fault.injection, order, steps, efforts))

    def _note(self, k: int, simulated: Simulated) -> np.ndarray:
        self.changed[k] |= int(np.bitwise_or.reduce(simulated.fields))
        self.changes_x[k] = np.flatnonzero(simulated.fields & X_MASK)
        return np.flatnonzero(simulated.fields)

    def simulate_the_uncaught(self) -> None:
        uncaught = [k for k, fault in enumerate(self.faults) if not (fault.impossible or self.changed[k])]
        with stage("simulating the open faults", len(uncaught), "faults") as progress:
            on_threads(self.simulate, uncaught, self.jobs, progress)

    def target(self, k: int, this: Round, share: int) -> Simulated | None:
        """Look for a new problem for fault k, unless a vector does well enough. `share` limits the effort."""
        fault, B, catchers = self.faults[k], levels(self.p), self.simulate(k, this.long)
        if (self.changed[k] & X_MASK) or (self.changed[k] and this.effort_for_x == ANY_FIELD):
            return None
        to_activate = 16 + (this.steps * B) + (4 * fault.nodes)
        steps = Steps(to_activate, max(to_activate, MOST_SIMULATED) if this.long else to_activate)
        if this is self.allowed.rounds[0] and not self.changed[k]:
            # The close calls are many, and seldom change x, so one that catches the fault is enough.
            catchers = self._note(
                k, self.simulator.run(fault.injection, self.close_calls, steps, UNTIL_ANY_FIELD)
            )
            if (self.changed[k] & X_MASK) or (self.changed[k] and fault.further):
                return None

        if self.changed[k]:
            starts = self.simulator.shortest(catchers, to_activate)[:4]
        else:
            starts = self._starts(this, steps, most_steps=share // 4)
        scale = B + (fault.nodes // 8)
        for_x = 0 if this.effort_for_x == ANY_FIELD else self.allowed.for_x
        efforts = Efforts(
            screen_for_x=for_x,
            climb=min(this.effort * scale, share),
            climb_for_x=min(max(this.effort_for_x, 0) * B, share, for_x),
            per_start=this.per_start * scale,
        )
        seed = (self.seed << 48) ^ (k << 28) ^ this.seed
        return self.simulator.run(fault.injection, starts, steps, efforts, seed)

    def _starts(self, this: Round, steps: Steps, most_steps: int) -> np.ndarray:
        """Of the round's draws and all later problems, the shortest, up to so many steps in all."""
        one_of_each = self.drawn // self.allowed.draws
        places = np.r_[
            : max((self.drawn * this.draws) // ALL_DRAWS, one_of_each), self.drawn : self.simulator.count
        ]
        order = self.simulator.shortest(places, steps.in_all)
        spent = np.minimum(self.simulator.steps[order], steps.to_activate).cumsum()
        return order[: np.searchsorted(spent, most_steps)]

    def run_rounds(self, mirror_finds: bool) -> None:
        simulator, rounds = self.simulator, self.allowed.rounds
        for number, this in enumerate(rounds, 1):
            before = len(self.vectors)
            self.run_round(this, f"round {number} of {len(rounds)}")
            # What was hard to find is a good start for the same fault in another child.
            room = max(0, simulator.room - self.allowed.most_vectors) // _IMAGES
            if mirror_finds and number > 1 and (finds := self.vectors[before:][:room]):
                simulator.add(images(self.p, simulator.tables.take(finds)))

    def run_round(self, this: Round, title: str) -> None:
        waiting = [
            k
            for k, fault in enumerate(self.faults)
            if self.is_open(k) and fault.nodes <= MOST_SIMULATED and this.takes(fault)
        ]
        total = this.total * self.allowed.growth if this.grows else this.total
        share = total // max(1, len(waiting))
        with stage(title, len(waiting), "faults") as progress:
            for first in range(0, len(waiting), TOGETHER):
                group = waiting[first : first + TOGETHER]
                finds = on_threads(lambda k: self.target(k, this, share), group, self.jobs, progress)
                for k, find in zip(group, finds, strict=True):
                    if self.allowed.promotes and k in self.changes_x:
                        self.simulator.promote(self.changes_x[k])
                    if find and find.found and len(self.vectors) < self.allowed.most_vectors:
                        self._adopt(k, find, this)

    def _adopt(self, k: int, find: Simulated, this: Round) -> None:
        """Unless a vector that its group has just kept does as well."""
        self.simulate(k, this.long)
        is_better = not self.changed[k] or (find.found & ~self.changed[k] & X_MASK)
        if is_better and self.keep_unless_long(find.problem, self.faults[k].name):
            self.changed[k] |= find.found
            if self.allowed.promotes and (find.found & X_MASK):
                self.simulator.promote(self.vectors[-1:])

    def add_long_searches(self) -> None:
        self._note_long_catchers()
        for most in (*_LADDER, self.longest):
            for fault in sorted(self._open_to_length(), key=lambda fault: -fault.nodes):
                aim = fault.nodes + 1 if fault.injection.site == Site.BUDGET else fault.nodes
                sized = at_least(self.p, aim) if aim <= min(most, self.longest) else None
                if sized and sized[1]["nodes"][0] <= self.longest:
                    self.keep(sized[0], fault.name, sized[1])
                    self._note_long_catchers()
                    break

    def _open_to_length(self) -> list[Fault]:
        """The open faults that need no more of a search than its length."""
        return [
            fault
            for fault, changed in zip(self.faults, self.changed, strict=True)
            if fault.injection.site in (Site.NODES, Site.BUDGET)
            and not (changed or fault.impossible or (fault.further and fault.nodes > inner_nodes(self.p)))
        ]

    def _note_long_catchers(self) -> None:
        for k, fault in enumerate(self.faults):
            self.changed[k] |= max(
                self.simulator.long_catchers(fault.injection, self.vectors).values(), default=0
            )
