"""Generate directed vectors until each fault changes the result word of one.

Each fault first meets the vectors so far. If none of them changes x, it gets a hunt of its own, which starts
from those vectors and from the recipes' problems. The faults that are still open then get longer hunts.
Effort is counted in steps and never in seconds, so a profile always gets the same vectors.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from bb1.faults.catalog.control_faults import inner_nodes
from bb1.faults.catalog.derive import faults
from bb1.faults.catalog.fault import WORDS, Fault
from bb1.faults.catalog.sites import How, Site, Strike
from bb1.faults.generator.aiming import in_parts
from bb1.faults.generator.close_calls import close_calls
from bb1.faults.generator.long_searches import at_least, at_the_budget, counts, cut_off, staircases
from bb1.faults.generator.problems import Dice, images, legal
from bb1.faults.generator.simulator import FAR, Hunted, Trials, side_by_side
from bb1.faults.generator.starts import drawn
from bb1.kernels import search_all
from bb1.spec.profile import Profile, levels
from bb1.spec.tables import Batch

_TOGETHER = 16  # hunts that run side by side, and so cannot use each other's finds
_DRAWS, _FEWEST_DRAWS = 64, 12  # from each recipe
_MOST_VECTORS = 800
_HUNTED_COUNT = 256  # longer searches for the node counter are built, and not hunted for
_LADDER = (1 << 12, 1 << 16)  # shorter long searches, for simulators that are too slow for the longest
_FEW_OPEN = 8  # a second try at so many takes a few seconds
_SHARED_CHANNELS, _SHARED_NODES = 4, 1000
_ROUND_EFFORT = 75_000_000  # what the later rounds may each spend; the faults that are open share it


def _wide(fault: Fault) -> bool:
    return fault.kind == WORDS or fault.strike.how in (How.CUT, How.CLEAR_LEFT, How.CLEAR_RIGHT)


def _needed(fault: Fault) -> bool:
    return fault.kind == WORDS or not fault.further


class _Round(NamedTuple):
    takes: Callable[[Fault], bool]
    draws: int  # from each recipe, to start from
    # The next are for each antenna. An effort of 1 is about the work of forming a child.
    steps: int  # of a search
    effort: int  # of one hunt
    effort_for_x: int  # once another field has changed
    patience: int  # with one start
    far: bool = False  # a search may go on to FAR steps if the fault changes a value in time


_ROUNDS = (
    _Round(lambda fault: True, 6, 8, 2_000, 1_000, 1_000),
    _Round(lambda fault: True, 24, 16, 15_000, 1_000, 4_000),
    _Round(_wide, _DRAWS, 4, 15_000, -1, 5_000, far=True),
    _Round(lambda fault: True, _DRAWS, 30, 100_000, 1_000, 12_000),
    _Round(lambda fault: fault.kind == WORDS, _DRAWS, 400, 0, -1, 0, far=True),
    _Round(_needed, _DRAWS, 100, 600_000, -1, 50_000),
    _Round(lambda fault: fault.kind == WORDS and fault.further, _DRAWS, 30, 6_000_000, -1, 200_000),
    _Round(lambda fault: _wide(fault) or not fault.further, _DRAWS, 20, 3_000_000, -1, 100_000),
)


@dataclass(frozen=True)
class Directed:
    tables: Batch
    labels: list[str]  # what each vector was made for
    changed: list[int]  # for each of the profile's faults, the mask of the result's fields that it changes


class _Generator:
    def __init__(self, p: Profile, longest: int, seed: int, jobs: int | None, calls: bool = True) -> None:
        self.longest = longest
        self.p, self.seed, self.jobs, self.faults = p, seed, jobs, faults(p)
        starts = drawn(p, Dice(seed), max(_FEWEST_DRAWS, min(_DRAWS, 10_000 // p.antennas**2)))
        if p.mrt == "host":  # some start from their optimum: the tightest radius there is
            some = starts.take(np.s_[::13])
            some.start[:] = search_all(some, cut_off(p, 500 + 4 * levels(p)), 1).codes
        self.drawn, self.trials = len(starts.v), Trials(p, 2 * len(starts.v) + 2 * _MOST_VECTORS)
        self.trials.add(starts)
        for nodes in (16, 64, 256, min(p.node_budget or 0, FAR) + 2):
            if sized := at_least(p, nodes):
                self.trials.add(*sized)
        if levels(p) > 1 and inner_nodes(p) <= max(_HUNTED_COUNT, min(p.node_budget or 0, FAR)):
            self.trials.add(staircases(p))
        if 0 < (p.node_budget or 0) <= FAR:
            for problem in at_the_budget(p, self.trials.tables.take(slice(self.trials.count)), seed):
                self.trials.add(problem)
        self.vectors: list[int] = []  # places among the trials, whose other problems are only starts
        self.labels: list[str] = []
        for problem, label in close_calls(p, Dice(seed)) if calls else ():
            outcome = counts(p, problem, p.node_budget or longest + 1)
            if outcome["nodes"][0] <= longest:
                self.keep(problem, label, outcome)
        self.calls = np.array(self.vectors, np.int64)
        self.changed, self.met = [0] * len(self.faults), [len(self.calls)] * len(self.faults)

    def keep(self, problem: Batch, label: str, known: dict[str, np.ndarray] | None = None) -> None:
        self.vectors += self.trials.add(problem, known)
        self.labels.append(label)

    def meet(self, k: int, far: bool = False) -> np.ndarray:
        """Try fault k on the vectors that it has not met, and return those that catch it."""
        fault, unmet, self.met[k] = self.faults[k], self.vectors[self.met[k] :], len(self.vectors)
        patience = (76 if self.changed[k] or far else 2_000) + 2 * levels(self.p) + 4 * fault.nodes
        longest = max(patience, 2 * FAR * (not self.changed[k] and _wide(fault)))
        order = self.trials.shortest(unmet, longest)
        if self.changed[k] & 1 or not len(order):
            return order[:0]
        fields = self.trials.hunt(fault, order, patience, longest, (0, -far, 0)).fields
        self.changed[k] |= int(np.bitwise_or.reduce(fields))
        return np.flatnonzero(fields)

    def seek(self, k: int, turn: _Round, share: int) -> Hunted | None:
        fault, B, catchers = self.faults[k], levels(self.p), self.meet(k, turn.far)
        if self.changed[k] & 1 or (self.changed[k] and turn.effort_for_x < 0):
            return None
        patience = 16 + turn.steps * B + 4 * fault.nodes
        longest = max(patience, FAR * turn.far)
        if turn is _ROUNDS[0] and not self.changed[k]:
            # The close calls are many, and seldom change x, so one that catches the fault is enough.
            fields = self.trials.hunt(fault, self.calls, patience, patience, (0, -1, 0)).fields
            self.changed[k], catchers = int(np.bitwise_or.reduce(fields)), np.flatnonzero(fields)
            if self.changed[k] & 1 or (self.changed[k] and fault.further):
                return None
        if self.changed[k]:
            order = self.trials.shortest(catchers, patience)[:4]
        else:
            starts = np.r_[: self.drawn * turn.draws // _DRAWS, self.drawn : self.trials.count]
            order = self.trials.shortest(starts, longest)
            order = order[
                : np.searchsorted(np.minimum(self.trials.steps[order], patience).cumsum(), share // 4)
            ]
        scale = B + fault.nodes // 8
        efforts = min(turn.effort * scale, share), min(turn.effort_for_x * B, share), turn.patience * scale
        return self.trials.hunt(
            fault, order, patience, longest, efforts, self.seed << 48 ^ k << 28 ^ sum(turn[1:])
        )

    def play(self, turn: _Round) -> None:
        waiting = [
            k
            for k, fault in enumerate(self.faults)
            if self.is_open(k) and fault.nodes <= FAR and turn.takes(fault)
        ]
        # Many levels make each trial dear. The early rounds gain from more effort there, and the late do not.
        rank = _ROUNDS.index(turn)
        effort = _ROUND_EFFORT * (max(1, levels(self.p) // 32) if rank < 4 else 1) * (1 if rank else 8)
        share = effort // max(1, len(waiting))
        for first in range(0, len(waiting), _TOGETHER):
            group = waiting[first : first + _TOGETHER]
            finds = side_by_side(lambda k: self.seek(k, turn, share), group, self.jobs)
            for k, hunted in zip(group, finds, strict=True):
                if hunted and hunted.found and len(self.vectors) < _MOST_VECTORS:
                    self.meet(k, turn.far)
                    if not self.changed[k] or hunted.found & ~self.changed[k] & 1:
                        self.adopt(k, hunted)

    def adopt(self, k: int, hunted: Hunted) -> None:
        outcome = counts(self.p, hunted.problem, self.p.node_budget or self.longest + 1)
        if outcome["nodes"][0] <= self.longest:
            self.changed[k] |= hunted.found
            self.keep(hunted.problem, self.faults[k].name, outcome)

    def is_open(self, k: int) -> bool:
        fault = self.faults[k]
        return not (
            self.changed[k]
            or fault.impossible
            or (fault.strike.site == Site.NODES and fault.nodes > _HUNTED_COUNT)
        )

    def add_sequels(self) -> None:
        """Follow a search that leaves flags or entries behind with one that has none, and would pop them."""
        p, trials, B = self.p, self.trials, levels(self.p)
        nothing = legal(p, [(np.eye(B), np.zeros(B), np.full(B, 1 + 1j))])
        order = trials.shortest(self.vectors, 2 * FAR)
        found = search_all(trials.tables.take(order), p, 1).fields()
        # This fault changes a cut-off search only if its stack is empty.
        probe = Fault("", "", Strike(Site.BUDGET_FLAG_NEEDS_STACK))
        cut = order[found["budget_hit"] > 0]
        cut = cut[
            [
                not trials.hunt(probe, cut[k : k + 1], 2 * FAR, 2 * FAR, (0, 0, 0)).found
                for k in range(len(cut))
            ]
        ]
        for places, label in (
            (order[found["stack_peak"] > 1], "a short search that pushes"),
            (order[found["stack_overflow"] > 0], "a search that overflows"),
            (cut, "a search cut off with a stack"),
            (order[found["saturated"] > 0], "a search that saturates"),
        ):
            if len(places):
                self.keep(trials.tables.take(places[:1]), label)
                self.keep(nothing, "nothing left over from it")

    def add_shared_channels(self) -> None:
        """Other symbols on the channels of a few vectors, and then channels that differ in a single word."""
        p, trials, top = self.p, self.trials, 1 << self.p.s_bits - 1
        order = trials.shortest(self.vectors, _SHARED_NODES)
        order = order[np.argsort(-np.count_nonzero(trials.tables.m[order], axis=(1, 2)), kind="stable")]
        for place in order[:_SHARED_CHANNELS]:
            group = trials.tables.take([place] * 8)
            m, s = in_parts(group.m), in_parts(group.s)
            s[1], s[2], s[3], s[4] = np.minimum(-s[0], top - 1), 0, np.roll(s[0], 1, axis=0), -top
            m[6:, -1, -1] = -1 - m[0, -1, -1]
            group.shift[7] = abs(group.shift[0] - 1)
            group.form_v(p)
            labels = ["symbols on a shared channel"] * 6 + ["a channel that differs in one word"] * 2
            most = min(_SHARED_NODES, self.longest)
            for k in np.flatnonzero(counts(p, group, p.node_budget or most + 1)["nodes"] <= most).tolist():
                self.keep(group.take([k]), labels[k])

    def add_long_searches(self) -> None:
        longest = self.longest

        def settle() -> None:
            for k, fault in enumerate(self.faults):
                self.changed[k] |= max(self.trials.long_catchers(fault, self.vectors).values(), default=0)

        settle()
        for limit in (*_LADDER, longest):
            # Only these need no more of a search than its length.
            sought = [
                fault
                for k, fault in enumerate(self.faults)
                if not self.changed[k]
                and fault.strike.site in (Site.NODES, Site.BUDGET)
                and not (fault.impossible or (fault.further and fault.nodes > inner_nodes(self.p)))
            ]
            for fault in sorted(sought, key=lambda fault: -fault.nodes):
                aim = fault.nodes + (fault.strike.site == Site.BUDGET)
                sized = at_least(self.p, aim) if aim <= min(limit, longest) else None
                if sized and sized[1]["nodes"][0] <= longest:
                    self.keep(sized[0], fault.name, sized[1])
                    settle()
                    break


def generate(p: Profile, longest: int, seed: int = 0, jobs: int | None = None) -> Directed:
    """`longest` limits the nodes of a search. The long ones come last."""
    made = _Generator(p, longest, seed, jobs)
    for turn in _ROUNDS:
        before = len(made.vectors)
        made.play(turn)
        room = (len(made.trials.steps) - made.trials.count - _MOST_VECTORS) // 7
        if turn is not _ROUNDS[0] and (news := made.vectors[before:][: max(0, room)]):
            made.trials.add(images(p, made.trials.tables.take(news)))
    made.add_sequels()
    if p.mrt == "engine":
        made.add_shared_channels()
    uncaught = [k for k, fault in enumerate(made.faults) if not (fault.impossible or made.changed[k])]
    side_by_side(made.meet, uncaught, jobs)
    made.add_long_searches()
    first = Directed(made.trials.tables.take(made.vectors), made.labels, made.changed)
    return topped_up(p, first, longest, seed + 1, jobs) if len(_left(p, first)) <= _FEW_OPEN else first


def _left(p: Profile, made: Directed, further: bool = False) -> set[int]:
    return {
        k
        for k, fault in enumerate(faults(p))
        if not (made.changed[k] or fault.impossible or (fault.further and not further))
    }


def topped_up(
    p: Profile, made: Directed, longest: int, seed: int, jobs: int | None = None, further: bool = False
) -> Directed:
    """With vectors in front from another try at the open faults, and at the `further` aims if asked."""
    if not (left := _left(p, made, further)):
        return made
    again = _Generator(p, longest, seed, jobs, calls=False)
    again.changed = [int(k not in left) for k in range(len(made.changed))]
    for turn in _ROUNDS:
        again.play(turn)
    changed = [again.changed[k] if k in left else before for k, before in enumerate(made.changed)]
    tables = Batch.joined([again.trials.tables.take(again.vectors), made.tables])
    return Directed(tables, again.labels + made.labels, changed)
