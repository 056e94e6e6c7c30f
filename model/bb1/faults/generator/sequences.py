"""Vectors that matter by what comes before them, for state that an engine keeps from problem to problem."""

from collections.abc import Callable, Iterator

import numpy as np

from bb1.faults.catalog.sites import Injection, Site
from bb1.faults.generator.long_searches import counts
from bb1.faults.generator.problems import legal
from bb1.faults.generator.simulator import MOST_SIMULATED, Simulator, Steps
from bb1.faults.model.state import as_parts
from bb1.kernels import search_all
from bb1.spec.profile import Profile, has_a, levels
from bb1.spec.tables import Batch
from bb1.spec.tree_search import Outcome

_SHARED_CHANNELS, _SHARED_NODES = 4, 1000


def leftovers(simulator: Simulator, vectors: list[int]) -> Iterator[tuple[Batch, str]]:
    """Follow a search that leaves flags or entries behind with one that has none, and would pop them."""
    p, B, steps = simulator.p, levels(simulator.p), Steps(2 * MOST_SIMULATED, 2 * MOST_SIMULATED)
    nothing = legal(p, [(np.eye(B), np.zeros(B) if has_a(p) else np.ones(B), np.full(B, 1 + 1j))])
    order = simulator.shortest(vectors, steps.in_all)
    outcomes = [search_all(simulator.tables.take([place]), p, 1).listed()[0] for place in order]

    def where(holds: Callable[[Outcome], object]) -> list[int]:
        return [place for place, outcome in zip(order, outcomes, strict=True) if holds(outcome)]

    def ends_with_a_stack(place: int) -> bool:
        """This fault changes a cut-off search only if its stack is empty."""
        return not simulator.run(Injection(Site.BUDGET_FLAG_NEEDS_STACK), np.array([place]), steps).found

    for places, label in (
        (where(lambda one: one.stack_peak > 1), "a short search that pushes"),
        (where(lambda one: one.stack_overflow), "a search that overflows"),
        (filter(ends_with_a_stack, where(lambda one: one.budget_hit)), "a search cut off with a stack"),
        (where(lambda one: one.saturated), "a search that saturates"),
    ):
        if (shortest := next(iter(places), None)) is not None:
            yield simulator.tables.take([shortest]), label
            yield nothing, "nothing left over from it"


def on_one_channel(p: Profile, problem: Batch) -> tuple[Batch, list[str]]:
    """Other symbols on a problem's channel, and then channels that differ in a single word. With labels."""
    labels = ["symbols on a shared channel"] * 6 + ["a channel that differs in one word"] * 2
    group, top = problem.take([0] * len(labels)), 1 << (p.s_bits - 1)
    m, s = as_parts(group.m), as_parts(group.s)
    s[1], s[2], s[3], s[4] = np.minimum(-s[0], top - 1), 0, np.roll(s[0], 1, axis=0), -top
    m[6:, -1, -1] = -1 - m[0, -1, -1]
    group.shift[7] = abs(group.shift[0] - 1)
    group.form_v(p)
    return group, labels


def shared_channels(simulator: Simulator, vectors: list[int], longest: int) -> Iterator[tuple[Batch, str]]:
    """`on_one_channel` for a few vectors, without the searches that are long."""
    p, most, order = simulator.p, min(_SHARED_NODES, longest), simulator.shortest(vectors, _SHARED_NODES)
    busiest = order[np.argsort(-np.count_nonzero(simulator.tables.m[order], axis=(1, 2)), kind="stable")]
    for place in busiest[:_SHARED_CHANNELS]:
        group, labels = on_one_channel(p, simulator.tables.take([place]))
        for k in np.flatnonzero(counts(p, group, p.node_budget or most + 1)["nodes"] <= most).tolist():
            yield group.take([k]), labels[k]
