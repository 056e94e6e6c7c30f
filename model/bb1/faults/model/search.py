"""The faulty model's search: the rules of spec/tree_search.py, each of which a fault can break.

With no fault it is the specification, and with a fault in a value it is the specification under a probe.
"""

from typing import Any

import numpy as np

from bb1.faults.catalog.sites import ANYWHERE, BUDGET_SITES, Phase, Site, Unformed
from bb1.faults.model import stack
from bb1.faults.model.costs import less, narrowed
from bb1.faults.model.mrt import form_v
from bb1.faults.model.narrowing import at_least_one, final_flag
from bb1.faults.model.nodes import fill_rests, form_children
from bb1.faults.model.operations import inject, inject_wide, is_broken, magnitude, note_shortfall
from bb1.faults.model.state import (
    A_FIELD,
    BEST,
    BUDGET_FIELD,
    CHILDREN,
    FIELDS,
    LIMIT,
    N_FIELD,
    NODE,
    NODES_FIELD,
    OLD_LIMIT,
    OVERFLOW_FIELD,
    PEAK_FIELD,
    RADIUS,
    SATURATED_FIELD,
    STACK,
    X_FIELD,
    X_WORDS,
    code_at,
    key,
    set_den,
)
from bb1.faults.model.wide_words import low, square, wide
from bb1.support.jit import inlined_no_alloc, subroutine


@subroutine
def search(run: Any, nodes: np.ndarray) -> bool:
    """Fill the run's result. False, with only the nodes so far in it, if the run's steps were not enough."""
    _reset(run, nodes)
    if run.inputs:
        form_v(run)
    _walk(run, nodes)

    run.now = Phase.SEARCH.value
    fill_rests(run)
    codes = (1 << inject(run, Site.ROOT_CHILDREN, ANYWHERE, run.root_children)) - 1
    _form_needlessly(run, nodes, Unformed.OF_THE_ROOT, nodes[NODE], _every_code(run) ^ codes)
    finished = _breadth_first(run, nodes, codes) if run.k_best else _depth_first(run, nodes, codes)
    if finished:
        _write_result(run, nodes[BEST])
    else:
        run.results[run.side, NODES_FIELD] = run.visited
    return finished


@inlined_no_alloc
def _reset(run: Any, nodes: np.ndarray) -> None:
    run.now = run.best_phase = Phase.WALK.value
    run.steps = 1  # the root's
    run.visited = run.entries = run.peak = run.overflow = run.budget_hit = run.radius_is_new = 0
    run.raised = run.missed = run.spurious = run.logged = 0
    run.shortfall, run.nearest = np.inf, 1.0
    root = nodes[NODE]
    root.level, root.n, root.a = run.levels, 0, 0
    for word in range(X_WORDS):
        root.x[word] = 0


@inlined_no_alloc
def _walk(run: Any, nodes: np.ndarray) -> None:
    """The start vector's leaf is the first best."""
    nodes[BEST] = nodes[NODE]
    for level in range(run.levels - 1, -1, -1):
        code = inject(run, Site.START, level, run.start[level])
        _form_needlessly(run, nodes, Unformed.BESIDE_THE_WALK, nodes[BEST], _every_code(run) ^ (1 << code))
        form_children(run, nodes[BEST], 1 << code, nodes)
        nodes[BEST] = nodes[CHILDREN + code]
        run.raised += nodes[BEST].excess
    infinite = run.initial_radius == 0
    _set_radius(run, nodes, infinite != is_broken(run, Site.FIRST_RADIUS, ANYWHERE))


@inlined_no_alloc
def _depth_first(run: Any, nodes: np.ndarray, codes: int) -> bool:
    while not _out_of_steps(run):
        count = _expand(run, nodes, codes, STACK + run.entries, 0) if codes else 0
        if count:
            stack.push(run, nodes, count)
        elif run.entries:
            run.entries -= 1
            stack.read_back(run, nodes, STACK + run.entries)
        else:
            return True
        codes = _step(run, nodes)
        if run.budget_hit:
            return True
    return False


@inlined_no_alloc
def _breadth_first(run: Any, nodes: np.ndarray, codes: int) -> bool:
    """nodes[head:end] is what is left of a level's list. The `count` children so far follow it."""
    head = end = STACK
    count = 0
    while not _out_of_steps(run):
        if codes:
            count = _expand(run, nodes, codes, end, count)
        if head == end:
            count, lost = stack.fit(run, nodes, end, count, run.depth)
            if lost:
                run.overflow = 1
            if count == 0:
                return True
            for place in range(count):
                nodes[STACK + place] = nodes[end + place]
            run.peak = max(run.peak, count)
            head, end, count = STACK, STACK + count, 0
        stack.read_back(run, nodes, head)
        head += 1
        codes = _step(run, nodes)
    return False


@inlined_no_alloc
def _out_of_steps(run: Any) -> bool:
    dormant = run.site != Site.NOWHERE and run.shortfall > 0
    return run.steps > (run.patience if dormant else run.longest)


@inlined_no_alloc
def _every_code(run: Any) -> int:
    """As a mask."""
    return (1 << (1 << run.code_bits)) - 1


@subroutine
def _expand(run: Any, nodes: np.ndarray, codes: int, first: int, count: int) -> int:
    """Form these children of the node, and `keep` those that are inside."""
    if run.site == Site.FLAG_CLEARED:
        run.missed, run.raised = run.missed + run.raised, 0
    form_children(run, nodes[NODE], codes, nodes)
    return stack.keep(run, nodes, codes, first, count)


@subroutine
def _step(run: Any, nodes: np.ndarray) -> int:
    """Drop the node, refuse it or visit it. Returns the mask of the children that are to be formed."""
    node = nodes[NODE]
    run.steps, run.effort = run.steps + 1, run.effort + 1
    passes = _passes(run, nodes)
    run.radius_is_new = 0
    if _refused(run, node, passes):
        run.budget_hit = 1
        _form_needlessly(run, nodes, Unformed.OF_A_REFUSED_NODE, node, _every_code(run))
        if node.level == 0 and is_broken(run, Site.BUDGET_TAKES_LEAF, ANYWHERE):
            nodes[BEST] = node
        return 0
    if not passes:
        _form_needlessly(run, nodes, Unformed.OF_A_DROPPED_NODE, node, _every_code(run))
        return 0
    if node.level:
        run.visited += 1
        return _every_code(run)
    if not is_broken(run, Site.LEAF_UNCOUNTED, ANYWHERE):
        run.visited += 1
    nodes[BEST] = node
    run.best_phase, run.radius_is_new = Phase.SEARCH.value, 1
    _set_radius(run, nodes, False)
    return 0


@inlined_no_alloc
def _passes(run: Any, nodes: np.ndarray) -> bool:
    node = nodes[NODE]
    if node.level == 0 and run.has_a and run.exact_leaf and not is_broken(run, Site.LEAF_BY_KEY, ANYWHERE):
        den = inject_wide(run, Site.LEAF_DEN, ANYWHERE, square(node.a))
        num = at_least_one(run, Site.ONE_IN_LEAF_TEST, ANYWHERE, node.n)
        return less(run, Site.LEAF_TEST, ANYWHERE, (num, den), key(nodes[RADIUS]))
    late = run.radius_is_new != 0 and is_broken(run, Site.LIMIT_LATE, ANYWHERE)
    return less(run, Site.NODE_TEST, ANYWHERE, key(node), key(nodes[OLD_LIMIT if late else LIMIT]))


@inlined_no_alloc
def _refused(run: Any, node: Any, passes: bool) -> bool:
    """By the budget."""
    if run.node_budget < 0:
        return False
    budget = run.node_budget + (run.amount if run.site == Site.BUDGET else 0)
    if run.site == Site.BUDGET and passes and run.visited >= min(budget, run.node_budget):
        note_shortfall(run, 0.0)
    if run.visited < budget:
        return False
    place = 1 if node.level == 0 else 0
    if passes:
        return not is_broken(run, Site.BUDGET_SKIPPED, place)
    return is_broken(run, Site.BUDGET_FIRST, place)


@subroutine
def _set_radius(run: Any, nodes: np.ndarray, infinite: bool) -> None:
    """And the limit, from the best leaf."""
    best, radius, limit = nodes[BEST], nodes[RADIUS], nodes[LIMIT]
    nodes[OLD_LIMIT] = limit
    best.n, best.a = inject(run, Site.BEST_N, ANYWHERE, best.n), inject(run, Site.BEST_A, ANYWHERE, best.a)
    if not run.has_a:
        limit.num, limit.den_low, limit.den_high = (1, 0, 0) if infinite else (best.n, 1, 0)
        return
    num = 1 if infinite else at_least_one(run, Site.ONE_IN_RADIUS, ANYWHERE, best.n)
    den = wide(0) if infinite else inject_wide(run, Site.RADIUS_DEN, ANYWHERE, square(best.a))
    radius.num = inject(run, Site.RADIUS_NUM, ANYWHERE, num)
    set_den(radius, den)

    num = low(narrowed(run, Site.ROUND_LIMIT_NUM, ANYWHERE, wide(radius.num), run.exact_leaf != 0))
    den = narrowed(run, Site.ROUND_LIMIT_DEN, ANYWHERE, den, run.exact_leaf == 0)
    limit.num = inject(run, Site.LIMIT_NUM, ANYWHERE, num)
    set_den(limit, inject_wide(run, Site.LIMIT_DEN, ANYWHERE, den))


@inlined_no_alloc
def _form_needlessly(run: Any, nodes: np.ndarray, which: int, parent: Any, codes: int) -> None:
    """With this fault, children that the specification never forms raise the flag."""
    if run.site == Site.FLAG_EXTRA and run.variant == which and parent.level:
        form_children(run, parent, codes, nodes)
        for code in range(4):
            if (codes >> code) & 1:
                run.spurious += nodes[CHILDREN + code].excess


@inlined_no_alloc
def _budget_flag(run: Any) -> bool:
    flag = run.budget_hit != 0
    if flag and run.entries == 0 and is_broken(run, Site.BUDGET_FLAG_NEEDS_STACK, ANYWHERE):
        flag = False
    if run.site in BUDGET_SITES:  # a search that ends just at the budget is the nearest miss
        note_shortfall(run, 2 + run.entries / 128 if flag else 2 - run.visited / run.node_budget)
    return flag or (run.visited == run.node_budget and is_broken(run, Site.BUDGET_FLAG_EARLY, ANYWHERE))


@inlined_no_alloc
def _write_result(run: Any, best: Any) -> None:
    result = run.results[run.side]
    result[OVERFLOW_FIELD], result[BUDGET_FIELD] = run.overflow, _budget_flag(run)

    run.now = run.best_phase
    if best.a < 0:
        inverted = not is_broken(run, Site.SIGN_KEPT, code_at(run, best, run.levels - 1))
    else:
        inverted = best.a == 0 and is_broken(run, Site.ZERO_FLIPPED, ANYWHERE)
    for word in range(X_WORDS):
        bits = min(max((run.levels * run.code_bits) - (64 * word), 0), 64) if inverted else 0
        signs = -1 if bits == 64 else (1 << bits) - 1
        result[FIELDS + word - 1 if word else X_FIELD] = best.x[word] ^ signs

    n = inject(run, Site.RESULT_N, ANYWHERE, best.n)
    a = inject(run, Site.RESULT_A, ANYWHERE, magnitude(run, Site.ABS_RESULT, ANYWHERE, best.a))
    if run.limits_sums:  # a sum whose limit is missing still has to fit its field
        n, a = n & run.n_ceiling, a & run.a_ceiling
    result[N_FIELD], result[A_FIELD] = n, a
    result[NODES_FIELD] = inject(run, Site.NODES, ANYWHERE, run.visited)
    result[PEAK_FIELD] = inject(run, Site.DEPTH, ANYWHERE, run.peak)
    result[SATURATED_FIELD] = final_flag(run)
