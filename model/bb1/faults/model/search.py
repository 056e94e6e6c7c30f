"""The faulty model's search: docs/datapath.md's rules, each of which a fault can break.

With no fault it is the readable model. It is written apart so that the specification stays plain.
"""

from typing import Any

import numpy as np

from bb1.faults.catalog.sites import ANYWHERE, Phase, Rounding, Site, Unformed
from bb1.faults.model.mrt import form_v
from bb1.faults.model.narrowing import at_least_one, final_flag, tally
from bb1.faults.model.nodes import NODE, code_at, fill_rests, form_children, key, set_den, square
from bb1.faults.model.operations import (
    FIELDS,
    RUN,
    X_WORDS,
    broken,
    less,
    low,
    magnitude,
    narrowed,
    note,
    signal,
    wide,
    wide_signal,
)
from bb1.kernels.wide import ALL_BITS
from bb1.spec.profile import Profile, code_bits, inputs, levels, limits_sums, narrows_y
from bb1.spec.signal_widths import (
    ceiling,
    future_shift,
    gap_limit,
    lambda_frac,
    largest_shift,
    root_children,
    stack_depth,
    widths,
)
from bb1.support.jit import inlined_no_alloc, subroutine

NODES_FIELD, BUDGET_FIELD = 3, 6  # of a result
_ROOMY = 62  # bits that no sum or limit fills
# The named entries of the array of nodes. The stack, or the K-best lists, follow them.
_CHILDREN, _NODE, _BEST, _RADIUS, _LIMIT, _OLD_LIMIT, _STACK = 0, 4, 5, 6, 7, 8, 9


def new_run(p: Profile) -> np.ndarray:
    """One RUN with the profile's settings."""
    runs, w = np.zeros(1, RUN), widths(p)
    settings = {
        **{name: getattr(p, name) for name in ("initial_radius", "exact_leaf", "t_frac")},
        **{name: getattr(p, name) for name in ("r_bits", "v_bits", "t_bits", "m_bits", "s_bits", "y_drop")},
        **{name: Rounding[getattr(p, name).upper()] for name in ("y_rounding", "v_rounding")},
        **{rule.__name__: rule(p) for rule in (narrows_y, limits_sums, inputs, largest_shift)},
        **{name: p.bound == name for name in ("projection", "eigen")},
        **{
            rule.__name__: rule(p)
            for rule in (levels, code_bits, root_children, lambda_frac, gap_limit, future_shift)
        },
        "cost_bits": p.cost_bits or ALL_BITS,
        "depth": p.k_best or stack_depth(p),
        "k_best": bool(p.k_best),
        "node_budget": p.node_budget or -1,
        "v_wraps": p.v_overflow == "wrap",
        # A sum wraps at its width, unless it is limited there.
        "n_bits": _ROOMY if w.n.bits == p.n_bits else w.n.bits,
        "num_bits": _ROOMY if w.n.bits == p.n_bits else w.num.bits,
        "a_bits": _ROOMY if w.a.bits == p.a_bits else w.a.bits,
        "y_ceiling": ceiling(min(p.y_bits or _ROOMY, _ROOMY), signed=True),
        "n_ceiling": ceiling(min(p.n_bits or _ROOMY, _ROOMY)),
        "a_ceiling": ceiling(min(p.a_bits or _ROOMY, _ROOMY), signed=True),
    }
    for name, value in settings.items():
        runs[name] = value
    return runs


def new_nodes(p: Profile) -> np.ndarray:
    """A fault may add 4 to the room of a list, and each entry of a list has four children."""
    return np.zeros(_STACK + 8 + (5 * (p.k_best + 4) if p.k_best else 4 * levels(p)), NODE)


@subroutine
def _set_radius(run: Any, nodes: np.ndarray, infinite: bool) -> None:
    """From the best leaf."""
    best, radius, limit = nodes[_BEST], nodes[_RADIUS], nodes[_LIMIT]
    nodes[_OLD_LIMIT] = limit
    best.n, best.a = signal(run, Site.BEST_N, ANYWHERE, best.n), signal(run, Site.BEST_A, ANYWHERE, best.a)
    first = 1 if infinite else at_least_one(run, Site.ONE_IN_RADIUS, ANYWHERE, best.n)
    radius.num = signal(run, Site.RADIUS_NUM, ANYWHERE, first)
    den = wide(0) if infinite else wide_signal(run, Site.RADIUS_DEN, ANYWHERE, square(best.a))
    set_den(radius, den)
    num = low(narrowed(run, Site.ROUND_LIMIT_NUM, ANYWHERE, wide(radius.num), run.exact_leaf != 0))
    den = narrowed(run, Site.ROUND_LIMIT_DEN, ANYWHERE, den, run.exact_leaf == 0)
    limit.num = signal(run, Site.LIMIT_NUM, ANYWHERE, num)
    set_den(limit, wide_signal(run, Site.LIMIT_DEN, ANYWHERE, den))


@inlined_no_alloc
def _read_back(run: Any, node: Any) -> None:
    """A node that comes from the stack or from the list."""
    node.n, node.a = signal(run, Site.STACK_N, ANYWHERE, node.n), signal(run, Site.STACK_A, ANYWHERE, node.a)
    node.num = signal(run, Site.STACK_NUM, ANYWHERE, node.num)
    set_den(node, wide_signal(run, Site.STACK_DEN, ANYWHERE, key(node)[1]))
    if broken(run, Site.STACK_ENTRY, 4 * node.level + node.rank):
        node.a = node.den_low = node.den_high = 0


@inlined_no_alloc
def _passes(run: Any, nodes: np.ndarray, radius_is_new: bool) -> bool:
    node = nodes[_NODE]
    site, cost, edge = Site.NODE_TEST, key(node), key(nodes[_LIMIT])
    if not node.level and run.exact_leaf and not broken(run, Site.LEAF_BY_KEY, ANYWHERE):
        den = wide_signal(run, Site.LEAF_DEN, ANYWHERE, square(node.a))
        num = at_least_one(run, Site.ONE_IN_LEAF_TEST, ANYWHERE, node.n)
        site, cost, edge = Site.LEAF_TEST, (num, den), key(nodes[_RADIUS])
    elif radius_is_new and broken(run, Site.LIMIT_LATE, ANYWHERE):
        edge = key(nodes[_OLD_LIMIT])
    return less(run, site, ANYWHERE, cost, edge)


@inlined_no_alloc
def _keep(run: Any, nodes: np.ndarray, codes: int, first: int, count: int) -> int:
    """Sort the children that are inside into the `count` nodes from `first` on. Returns the new count."""
    for code in range(4):
        if not codes >> code & 1:
            continue
        child = nodes[_CHILDREN + code]
        inside = less(run, Site.CHILD_TEST, code, key(child), key(nodes[_LIMIT]))
        if child.excess:
            tally(run, child, code, inside)
        if inside:
            place = first + count
            while place > first:
                other = nodes[place - 1]
                pair = 4 * code_at(run, other, other.level) + code
                if not less(run, Site.PAIR_TEST, pair, key(child), key(other)):
                    break
                nodes[place], place = other, place - 1
            nodes[place], count = child, count + 1
    return count


@inlined_no_alloc
def _misorder(run: Any, nodes: np.ndarray, first: int, count: int) -> None:
    """The place of this fault is an order of four codes, best first in the low bits."""
    wrong = 4 - count
    for rank in range(count):
        child = nodes[first + rank]
        wrong += code_at(run, child, child.level) != (run.place >> 2 * rank & 3)
    note(run, wrong / 4)
    if not wrong:
        nodes[_CHILDREN] = nodes[first + run.size]
        nodes[first + run.size] = nodes[first + run.size + 1]
        nodes[first + run.size + 1] = nodes[_CHILDREN]


@inlined_no_alloc
def _fit(run: Any, nodes: np.ndarray, first: int, wanted: int, room: int) -> tuple[int, bool]:
    """How many of the `wanted` nodes from `first` on stay, and whether that counts as an overflow."""
    if Site.ROOM <= run.site <= Site.OVERFLOW_LOSES_BEST:
        note(run, 1 + max(room - wanted, 0))
    if wanted > room + min(run.size, 0) and broken(run, Site.ROOM, ANYWHERE):
        room = max(0, room + run.size)
    if wanted <= room:
        return wanted, 0 < wanted == room and broken(run, Site.OVERFLOW_WHEN_FULL, ANYWHERE)
    if room and broken(run, Site.OVERFLOW_LOSES_BEST, ANYWHERE):
        for place in range(first, first + room):
            nodes[place] = nodes[place + wanted - room]
    stay = 0 if room and broken(run, Site.OVERFLOW_LOSES_ALL, ANYWHERE) else room
    return stay, not broken(run, Site.OVERFLOW_UNFLAGGED, wanted - room)


@inlined_no_alloc
def _refused(run: Any, node: Any, visited: int, passes: bool) -> bool:
    if run.node_budget < 0:
        return False
    budget, leaf = run.node_budget + (run.size if run.site == Site.BUDGET else 0), int(node.level == 0)
    if visited >= min(budget, run.node_budget) and passes:
        broken(run, Site.BUDGET, ANYWHERE)
    if visited < budget:
        return False
    return not broken(run, Site.BUDGET_SKIPPED, leaf) if passes else broken(run, Site.BUDGET_FIRST, leaf)


@subroutine
def _form_too(run: Any, nodes: np.ndarray, which: int, parent: Any, codes: int) -> None:
    """With this fault, children that the specification never forms raise the flag."""
    if run.size == which and parent.level:
        form_children(run, parent, codes, nodes)
        for code in range(4):
            run.spurious += (codes >> code & 1) * nodes[_CHILDREN + code].excess


@subroutine
def search(run: Any, nodes: np.ndarray) -> bool:
    """Fill the run's result. False after `longest` steps, or `patience` with no value changed."""
    node, best, B, result = nodes[_NODE], nodes[_BEST], run.levels, run.results[run.side]
    run.now, run.shortfall, run.logged, run.steps = Phase.WALK.value, np.inf, 0, 1
    run.raised, run.missed, run.spurious, run.nearest = 0, 0, 0, 1.0
    every_code, forms_more = (1 << (1 << run.code_bits)) - 1, run.site == Site.FLAG_EXTRA
    if run.inputs:
        form_v(run)
    node.level, node.n, node.a = B, 0, 0
    for word in range(X_WORDS):
        node.x[word] = 0
    nodes[_BEST] = node
    for level in range(B - 1, -1, -1):
        code = signal(run, Site.START, level, run.start[level])
        if forms_more:
            _form_too(run, nodes, Unformed.BESIDE_THE_WALK, best, every_code ^ 1 << code)
        form_children(run, best, 1 << code, nodes)
        nodes[_BEST] = nodes[_CHILDREN + code]
        run.raised += best.excess
    _set_radius(run, nodes, (run.initial_radius != 0) == broken(run, Site.FIRST_RADIUS, ANYWHERE))
    run.now, best_phase = Phase.SEARCH.value, Phase.WALK.value
    fill_rests(run)

    # Depth first, nodes[_STACK:top] is the stack. With K-best it is the list, nodes[head:top] is what is left
    # of that, and the `count` children that its nodes have had so far follow it.
    head = top = _STACK
    visited = peak = count = 0
    overflow = budget_hit = radius_is_new = False
    codes = (1 << signal(run, Site.ROOT_CHILDREN, ANYWHERE, run.root_children)) - 1
    if forms_more:
        _form_too(run, nodes, Unformed.OF_THE_ROOT, node, every_code ^ codes)
    while True:
        if run.steps > (run.patience if run.site and run.shortfall else run.longest):
            result[NODES_FIELD] = visited
            return False
        if codes:
            if run.site == Site.FLAG_CLEARED:
                run.missed, run.raised = run.missed + run.raised, 0
            form_children(run, node, codes, nodes)
            count = _keep(run, nodes, codes, top, count)
        if run.k_best:
            if head == top:
                count, lost = _fit(run, nodes, top, count, run.depth)
                for place in range(count):
                    nodes[_STACK + place] = nodes[top + place]
                head, top, overflow, peak, count = (
                    _STACK,
                    _STACK + count,
                    overflow or lost,
                    max(peak, count),
                    0,
                )
            if head == top:
                break
            nodes[_NODE], head = nodes[head], head + 1
            _read_back(run, node)
        elif count:
            if run.site == Site.ORDER:
                _misorder(run, nodes, top, count)
            count -= count > 1 and broken(run, Site.WORST_LOST, count)
            nodes[_NODE] = nodes[top]
            pushed, lost = _fit(run, nodes, top + 1, count - 1, run.depth - (top - _STACK))
            overflow = lost or (overflow and not broken(run, Site.OVERFLOW_CLEARED, ANYWHERE))
            for rank in range(pushed):
                nodes[_CHILDREN + rank] = nodes[top + 1 + rank]
            for rank in range(pushed, 0, -1):
                nodes[top] = nodes[_CHILDREN + rank - 1]
                nodes[top].rank = rank
                if top - _STACK >= run.size and broken(run, Site.STACK_WRAPS, ANYWHERE):
                    nodes[top - run.size].den_low = nodes[top - run.size].den_high = 0  # overwritten
                top += 1
            peak, count = max(peak, top - _STACK), 0
        elif top > _STACK:
            top -= 1
            nodes[_NODE] = nodes[top]
            _read_back(run, node)
        else:
            break

        run.steps, run.effort, codes = run.steps + 1, run.effort + 1, 0
        passes, radius_is_new = _passes(run, nodes, radius_is_new), False
        refused = _refused(run, node, visited, passes)
        if forms_more and (refused or not passes):
            _form_too(run, nodes, Unformed.OF_A_DROPPED_NODE + refused, node, every_code)
        if refused:
            budget_hit = top > _STACK or not broken(run, Site.BUDGET_FLAG_NEEDS_STACK, ANYWHERE)
            if not node.level and broken(run, Site.BUDGET_TAKES_LEAF, ANYWHERE):
                nodes[_BEST] = node
            break
        if passes and node.level:
            visited, codes = visited + 1, every_code
        elif passes:
            visited += not broken(run, Site.LEAF_UNCOUNTED, ANYWHERE)
            nodes[_BEST], best_phase, radius_is_new = node, Phase.SEARCH.value, True
            _set_radius(run, nodes, False)

    if run.site >= Site.BUDGET:
        note(run, 2 + (top - _STACK) / 128 if budget_hit else 2 - visited / run.node_budget)
    if not budget_hit and visited == run.node_budget:
        budget_hit = broken(run, Site.BUDGET_FLAG_EARLY, ANYWHERE)
    run.now = best_phase
    if best.a < 0:
        inverted = not broken(run, Site.SIGN_KEPT, code_at(run, best, B - 1))
    else:
        inverted = best.a == 0 and broken(run, Site.ZERO_FLIPPED, ANYWHERE)
    for word in range(X_WORDS):
        bits = min(max(B * run.code_bits - 64 * word, 0), 64) * inverted
        result[FIELDS - 1 + word if word else 0] = best.x[word] ^ (-1 if bits == 64 else (1 << bits) - 1)
    result[1] = signal(run, Site.RESULT_N, ANYWHERE, best.n)
    result[2] = signal(run, Site.RESULT_A, ANYWHERE, magnitude(run, Site.RESULT_ABS, ANYWHERE, best.a))
    result[3], result[4] = signal(run, Site.NODES, ANYWHERE, visited), signal(run, Site.PEAK, ANYWHERE, peak)
    result[5], result[6], result[7] = overflow, budget_hit, final_flag(run)
    if run.limits_sums:  # a sum whose limit is missing still has to fit its field
        result[1], result[2] = result[1] & run.n_ceiling, result[2] & run.a_ceiling
    return True
