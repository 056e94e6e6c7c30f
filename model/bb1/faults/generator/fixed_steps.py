"""Directed vectors for a search with fixed steps, and the faults that any vectors catch in it.

Each problem is built for one open fault, and for as many others as fit into its levels. It is kept if it
catches enough new ones. At the end, those that later ones have made needless are dropped.
"""

import dataclasses
from collections.abc import Sequence

import numpy as np

from bb1.faults.catalog.derive import faults
from bb1.faults.catalog.fault import Fault
from bb1.faults.catalog.selection_faults import MOST_RANKS
from bb1.faults.catalog.sites import ANYWHERE, Injection, Site
from bb1.faults.generator.problems import Rng
from bb1.faults.generator.sequences import on_one_channel
from bb1.faults.generator.simulator import MOST_SIMULATED
from bb1.faults.generator.steering import Plan, Workspace, build
from bb1.faults.generator.targets import Targets
from bb1.faults.model.fixed_steps import Lists, as_records, try_faults
from bb1.faults.model.state import X_FIELD, Parts, new_run
from bb1.spec.profile import Profile, levels
from bb1.spec.tables import Batch
from bb1.support.progress import stage

_X_MASK = 1 << X_FIELD
_CATCHES_FOR_X = 4  # a fault of one level that so many problems catch, none by x, is not tried further
_SHARED_CHANNELS = 2

# An effort of 1 is about the work of forming a child, so 30 million take about a second.
_EFFORT = 1_500  # for each fault and each survivor, of which 4 to MOST_RANKS count
_MOST_VECTORS, _MOST_WORDS = 800, 25_000_000  # the words are those of R, with its zeros
_TRIES, _TRIES_FOR_THE_AIM = 24, 400  # rows for one level
# Problems for one fault: for a further aim, for a change of x once another field has changed, and otherwise
_ATTEMPTS_FURTHER, _ATTEMPTS_FOR_X, _ATTEMPTS = 6, 2, 48
_HEAD_START = 0.25  # of its attempts, a fault by rule has these before any further aim has one


class _Simulator:
    def __init__(self, p: Profile, wanted: Sequence[Fault]) -> None:
        self.runs, self.lists = new_run(p), Lists.of(p)
        self.faults = as_records([*(fault.injection for fault in wanted), Injection(Site.NOWHERE)])
        self.level = self.faults["level"][:-1].copy()
        self.shared = self.level == ANYWHERE  # by every level

    def changes(self, tables: Batch, k: int, tried: np.ndarray) -> np.ndarray:
        return try_faults(self.runs, self.lists, Parts.of(tables), k, self.faults, tried)


def _is_too_long(p: Profile) -> bool:
    return min(p.k_best or 1, 1 << levels(p)) * levels(p) > MOST_SIMULATED


def catches(p: Profile, tables: Batch, wanted: Sequence[Fault]) -> tuple[np.ndarray, np.ndarray]:
    """For each fault, the fields that it changes, and a problem that catches it: by x if any does, or -1."""
    fields, catcher, count = np.zeros(len(wanted), np.int64), np.full(len(wanted), -1), np.zeros(len(wanted))
    if _is_too_long(p):
        return fields, catcher
    simulator, tried = _Simulator(p, wanted), np.arange(len(wanted))
    with stage("counting the caught faults", len(tables.v), "vectors") as progress:
        for k in range(len(tables.v)):
            changed = simulator.changes(tables, k, tried)
            catcher[tried[((changed > 0) & (fields[tried] == 0)) | ((changed & _X_MASK) > 0)]] = k
            fields[tried] |= changed
            count[tried] += changed > 0
            enough = (count[tried] >= _CATCHES_FOR_X) & ~simulator.shared[tried]
            tried = tried[((fields[tried] & _X_MASK) == 0) & ~enough]
            progress.done += 1
    return fields, catcher


def generate(p: Profile, seed: int, thoroughness: int = 1) -> tuple[Batch, list[str]]:
    """The vectors and their labels. `thoroughness` multiplies the effort, but not the number of vectors."""
    if _is_too_long(p):
        return generate(dataclasses.replace(p, k_best=MOST_RANKS), seed)
    made = _Generator(p, seed, thoroughness)
    with stage("building vectors", unit="so far") as progress:
        while made.may_go_on() and (aim := made.next_aim()) is not None:
            made.attempt(aim)
            progress.done = len(made.vectors)
    needed = made.needed()
    problems, labels = [made.vectors[k] for k in needed], [made.labels[k] for k in needed]
    for problem in problems[-_SHARED_CHANNELS:] if p.mrt == "engine" else []:
        group, names = on_one_channel(p, problem)
        problems.append(group)
        labels += names
    made.vectors.clear()
    return Batch.joined(problems), labels


class _Generator:
    """A fault goes by its index."""

    def __init__(self, p: Profile, seed: int, thoroughness: int) -> None:
        self.p, self.faults, self.thoroughness = p, faults(p), thoroughness
        self.simulator = simulator = _Simulator(p, self.faults)
        state, row_state = np.array([[seed], [0]], np.uint64)
        targets, parting = Targets.beside(simulator.lists), np.zeros(levels(p), bool)
        self.workspace = Workspace(simulator.lists, targets, simulator.faults, state, row_state, parting)
        self.vectors: list[Batch] = []
        self.labels: list[str] = []
        self.most_vectors = min(_MOST_VECTORS, _MOST_WORDS // levels(p) ** 2)
        self.most_effort = thoroughness * _EFFORT * len(self.faults) * min(max(p.k_best or 1, 4), MOST_RANKS)

        self.by_rule = np.array([not fault.further for fault in self.faults])
        self.fields, self.attempts = np.zeros((2, len(self.faults)), np.int64)
        self.shuffled = Rng(seed).between(0, (1 << 20) - 1, len(self.faults)) / (1 << 20)
        # By level. A fault that all levels share stays open until it changes x.
        possible = np.flatnonzero([not fault.impossible for fault in self.faults])
        self.open = possible[np.argsort(simulator.level[possible], kind="stable")]

    def may_go_on(self) -> bool:
        return len(self.vectors) < self.most_vectors and self.simulator.runs["effort"][0] < self.most_effort

    def next_aim(self) -> int | None:
        """The open fault that has had the least of its attempts."""
        uncaught, by_rule = self.fields[self.open] == 0, self.by_rule[self.open]
        allowed = np.where(uncaught, np.where(by_rule, _ATTEMPTS, _ATTEMPTS_FURTHER), _ATTEMPTS_FOR_X)
        spent = self.attempts[self.open] / (allowed * self.thoroughness)
        waits = np.where(by_rule & uncaught, 0, _HEAD_START / self.thoroughness)
        turn = np.where(spent < 1, spent + waits + (self.shuffled[self.open] / 4096), np.inf)
        return int(self.open[np.argmin(turn)]) if (spent < 1).any() else None

    def _plan(self, aim: int) -> Plan:
        """A fault's first problem serves many others too. Its later ones are for it alone."""
        injection, attempt = self.faults[aim].injection, int(self.attempts[aim])
        only_adds_a_survivor = injection.site == Site.ROOM and injection.amount > 0
        return Plan(
            aim,
            for_x=bool(self.fields[aim]),
            alone=attempt % 2 == 1,
            inverted=only_adds_a_survivor or attempt % 6 >= 4,
            tries=_TRIES * self.thoroughness,
            tries_for_the_aim=_TRIES_FOR_THE_AIM * self.thoroughness,
        )

    def attempt(self, aim: int) -> None:
        simulator, problem, tried = self.simulator, Batch.blank(self.p, 1), self.open
        bounds = np.searchsorted(simulator.level[tried], np.arange(levels(self.p) + 1))
        build(simulator.runs, self.workspace, self._plan(aim), tried, bounds, Parts.of(problem))
        problem.form_v(self.p)
        self.attempts[aim] += 1

        changed, uncaught = simulator.changes(problem, 0, tried), self.fields[tried] == 0
        new = tried[(uncaught & (changed > 0)) | ((changed & _X_MASK) > 0)]
        # Further aims earn a place only at half the rate that would close them all in the room that is left.
        room = self.most_vectors - len(self.vectors)
        if self.by_rule[new].any() or 2 * len(new) * room > uncaught.sum():
            self.vectors.append(problem)
            self.labels.append(self.faults[aim if aim in new else new[0]].name)
            self.fields[tried] |= changed
            self.open = tried[~self._are_closed(tried, self.fields[tried])]

    def _are_closed(self, tried: np.ndarray, fields: np.ndarray) -> np.ndarray:
        return np.where(self.simulator.shared[tried], fields & _X_MASK, fields) > 0

    def needed(self) -> list[int]:
        """The vectors that do something which no later one does."""
        needed, left = [], np.flatnonzero(self.fields)
        for k in reversed(range(len(self.vectors))):
            changed = self.simulator.changes(self.vectors[k], 0, left)
            never_x = (self.fields[left] & _X_MASK) == 0
            done = self._are_closed(left, changed) | (never_x & (changed > 0))
            if done.any():
                needed.append(k)
            left = left[~done]
        return needed[::-1]
