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
from bb1.faults.generator.steering import Plan, build
from bb1.faults.model.fixed_steps import Lists, as_records, try_faults
from bb1.faults.model.state import X_FIELD, Parts, new_run
from bb1.spec.profile import Profile, levels
from bb1.spec.tables import Batch
from bb1.support.progress import stage

_X_MASK = 1 << X_FIELD
_CATCHES_FOR_X = 4  # a fault of one level that so many problems catch, none by x, is not tried further
_SHARED_CHANNELS = 2
_TRIES, _AIM_TRIES, _EFFORT, _MOST, _ATTEMPTS = 24, 400, 300_000_000, 800, 6


class _Simulator:
    def __init__(self, p: Profile, wanted: Sequence[Fault]) -> None:
        self.runs, self.lists = new_run(p), Lists.of(p)
        self.faults = as_records([*(fault.injection for fault in wanted), Injection(Site.NOWHERE)])
        self.level = self.faults["level"][:-1]

    @property
    def effort(self) -> int:
        return int(self.runs["effort"][0])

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
            enough = (count[tried] >= _CATCHES_FOR_X) & (simulator.level[tried] != ANYWHERE)
            tried = tried[((fields[tried] & _X_MASK) == 0) & ~enough]
            progress.done += 1
    return fields, catcher


def _plan(aim: int, attempt: int, is_caught: bool, is_ghost: bool) -> Plan:
    """A fault's first problems serve many others too. Its later ones spend more on it alone."""
    return Plan(
        aim,
        for_x=is_caught,
        alone=attempt >= 1,
        inverted=is_ghost or attempt % 3 == 2,
        tries=_TRIES,
        tries_for_the_aim=_AIM_TRIES,
    )


def generate(p: Profile, seed: int) -> tuple[Batch, list[str]]:
    """The vectors and their labels."""
    if _is_too_long(p):
        return generate(dataclasses.replace(p, k_best=MOST_RANKS), seed)
    every, rng = faults(p), Rng(seed)
    simulator, state = _Simulator(p, every), np.array([seed], np.uint64)
    possible = np.array([not fault.impossible for fault in every])
    by_rule = np.array([not fault.further for fault in every])
    shared = simulator.level == ANYWHERE
    fields, attempts = np.zeros((2, len(every)), np.int64)
    shuffled = rng.between(0, (1 << 20) - 1, len(every))
    kept: list[Batch] = []
    labels: list[str] = []
    most = _MOST if levels(p) <= 128 else _MOST // 2

    with stage("building vectors", unit="so far") as progress:
        open_ = np.flatnonzero(possible)
        open_ = open_[np.argsort(simulator.level[open_], kind="stable")]
        while len(kept) < most and simulator.effort < _EFFORT:
            open_ = open_[(fields[open_] == 0) | (shared[open_] & ((fields[open_] & _X_MASK) == 0))]
            uncaught = fields[open_] == 0
            allowed = np.where(uncaught, np.where(by_rule[open_], 8 * _ATTEMPTS, _ATTEMPTS), 2)
            aims = open_[attempts[open_] < allowed]
            if not len(aims):
                break
            urgency = attempts[aims] / np.where(by_rule[aims] & (fields[aims] == 0), 8, 1)
            aim = int(aims[np.argmin(urgency + shuffled[aims] / (1 << 24) + ~by_rule[aims] / 4)])
            injection = every[aim].injection
            is_ghost = injection.site == Site.ROOM and injection.amount > 0
            plan = _plan(aim, int(attempts[aim]), bool(fields[aim]), is_ghost)
            attempts[aim] += 1
            problem = Batch.blank(p, 1)
            bounds = np.searchsorted(simulator.level[open_], np.arange(levels(p) + 1))
            build(
                simulator.runs,
                simulator.lists,
                simulator.faults,
                open_,
                bounds,
                plan,
                state,
                Parts.of(problem),
            )
            problem.form_v(p)
            changed = simulator.changes(problem, 0, open_)
            new = open_[(uncaught & (changed > 0)) | ((changed & _X_MASK) > 0)]
            if by_rule[new].any() or 2 * len(new) * (most - len(kept)) > uncaught.sum():
                fields[open_] |= changed
                kept.append(problem)
                labels.append(every[aim if aim in new else new[0]].name)
                progress.done += 1

    needed, left = [], np.flatnonzero(fields)
    for k in reversed(range(len(kept))):
        changed = simulator.changes(kept[k], 0, left)
        needs_x = shared[left] & ((fields[left] & _X_MASK) > 0)
        done = np.where(needs_x, changed & _X_MASK, changed) > 0
        if done.any():
            needed.append(k)
        left = left[~done]
    kept, labels = [kept[k] for k in needed], [labels[k] for k in needed]
    for problem in kept[:_SHARED_CHANNELS] if p.mrt == "engine" else []:
        group, names = on_one_channel(p, problem)
        kept.append(group)
        labels += names
    return Batch.joined(kept), labels
