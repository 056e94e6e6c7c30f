"""Searches of a chosen number of nodes, for the node counter and the budget."""

import dataclasses
import itertools
from collections.abc import Iterator

import numpy as np

from bb1.faults.generator.problems import Problem, legal, y_unit
from bb1.faults.generator.variation import vary
from bb1.faults.model.state import Parts, new_run
from bb1.kernels import search_all
from bb1.spec.profile import Profile, has_a, levels
from bb1.spec.tables import Batch

_BROOD, _ATTEMPTS = 24, 24
_AIMING_STEPS, _STEPS_A_CALL = 80_000_000, 10_000


def cut_off(p: Profile, most: int) -> Profile:
    """Its searches end soon after `most` nodes, whatever the profile's own budget."""
    if p.k_best:
        return dataclasses.replace(p, k_best=min(p.k_best, int(most)))
    return dataclasses.replace(p, node_budget=min(int(most), (1 << 31) - 1))


def counts(p: Profile, tables: Batch, most: int) -> dict[str, np.ndarray]:
    return search_all(tables, cut_off(p, most), 1).fields()


def _free(p: Profile, free: int, both: bool) -> Problem:
    """Every choice on the last `free` levels costs the same, and with `both` so do two of the root's."""
    B = levels(p)
    r, v, pinned = np.eye(B, dtype=complex) * y_unit(p), np.zeros(B, complex), np.arange(free, B - 1)
    r[pinned, pinned], r[pinned, -1] = (1 << (p.r_bits - 1)) - 1, 1 - (1 << (p.r_bits - 1))
    v[-1] = 1 if both else 1 + 1j
    if not has_a(p):  # v pins the top level
        r[-1, -1] = v[-1] = (1 << (p.r_bits - 1)) - 1
    return r, v, np.full(B, 1 + 1j)


def at_least(p: Profile, nodes: int) -> tuple[Batch, dict[str, np.ndarray]] | None:
    """A search of that many nodes, and of at most three times as many, with its outcome."""
    # Each of these about doubles the nodes. With a full stack the first is the one.
    first = max(0, nodes.bit_length() - 1)
    for doublings in range(first, min(first + 40, 2 * p.antennas)):
        free = doublings if p.tree == "real" else (doublings + 2) // 2
        problem = legal(p, [_free(p, min(free, levels(p) - 1), doublings % 2 == 1)])
        found = counts(p, problem, min(3 * nodes, p.node_budget or 3 * nodes))
        if found["nodes"][0] >= min(nodes, p.node_budget or nodes):
            whole = not found["budget_hit"][0] or found["nodes"][0] == p.node_budget
            return (problem, found) if whole else None
    return None


def staircases(p: Profile) -> Batch:
    """Searches with more nodes than the tree has inner ones: leaf after leaf beats the one before.

    An inner node's children all tie, so they come in code order. Row 0 adds to a in that order.
    """
    B, r_top, problems = levels(p), (1 << (p.r_bits - 1)) - 1, []
    choices = itertools.product((3.0, 4.0), (0.0, 0.5), (2, 4, 8), (2, 3), (1, 2 + 1j))
    for ratio, root, lift, full, slope in choices:
        r = np.eye(B, dtype=complex) * r_top
        weights = np.cumprod(np.full(B, ratio))[:-1]
        weights *= r_top / 2 / weights[max(0, B - full)]
        r[0, 0], r[0, 1:] = 1, np.rint(weights * ((-1 + 2j) if slope == 1 else (-1.75 + 1.375j)))
        r[0, -1] = -r_top * root
        v = np.zeros(B, complex)
        v[0], v[-1] = slope, lift * 1j
        problems.append((r, v, np.full(B, 1 + 1j)))
    return legal(p, problems)


def at_the_budget(p: Profile, starts: Batch, seed: int) -> Iterator[Batch]:
    """Searches that, without the budget, have just as many nodes as it, or a few more.

    Each generation keeps the problem that is nearest to the aim, and tries small changes to it. One that is
    just at the budget is of most use if it drops a node after its last visit, so that property is kept.
    """
    budget, spent = p.node_budget or 0, 0
    runs, state = new_run(p), np.array([seed], np.uint64)

    def search(tables: Batch, most: int) -> dict[str, np.ndarray]:
        nonlocal spent
        found = counts(p, tables, most)
        spent += int(found["steps"].sum()) + _STEPS_A_CALL
        return found

    def nearest(tables: Batch, aim: int, miss: int) -> tuple[int, int] | None:
        """The place and the miss of the best problem, unless it misses by more than `miss`."""
        found = search(tables, aim + miss + 1)
        misses = abs(found["nodes"] - aim)
        for k in np.argsort(misses, kind="stable")[: (misses <= miss).sum()].tolist():
            nodes, steps = found["nodes"][k], found["steps"][k]
            if aim > budget or nodes < 2 or search(tables.take([k]), nodes - 1)["steps"][0] < steps:
                return k, int(misses[k])
        return None

    unused = np.argsort(abs(search(starts, 2 * budget + 8)["nodes"] - budget), kind="stable").tolist()
    aims = [budget, budget, budget + 1, budget + 2, budget + 1, budget + 5]
    for _ in range(min(_ATTEMPTS, len(unused))):
        aim, idle = aims[0], 0
        first, miss = nearest(starts.take(unused[:24]), aim, budget + 8) or (0, budget + 8)
        tables = starts.take([unused.pop(first)] * (1 + _BROOD))
        while miss and idle < 15 and spent < _AIMING_STEPS:
            parts = Parts.of(tables)
            for place in range(1, 1 + _BROOD):
                vary(runs, state, parts, 0, place)
            idle += 1
            if best := nearest(tables.take(slice(1, None)), aim, miss):
                idle = idle if best[1] == miss else 0
                tables, miss = tables.take([1 + best[0]] * (1 + _BROOD)), best[1]
        if miss <= 1:
            yield tables.take([0])
        aims = [*aims[1:], aim] if miss else aims[1:]
        if not aims or spent >= _AIMING_STEPS:
            return
