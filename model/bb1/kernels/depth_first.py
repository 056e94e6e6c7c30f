"""The compiled depth-first search, for integer tables and for floating-point ones."""

import itertools
from typing import Any

import numpy as np

from bb1.kernels.lanes import (
    at,
    at_most,
    below,
    cut_down,
    cut_up,
    load,
    next_lane,
    opposite_lane,
    splat,
    stopped,
    store,
)
from bb1.kernels.nodes import (
    CUT_DEN,
    CUT_NUM,
    RECORD,
    SATURATED,
    A,
    N,
    aligned_zeros,
    begin,
    finish,
    form_children,
    lay_out,
    lay_out_eigen,
    leaf_cost,
    parts,
    passes,
    row_stride,
    workspace,
)
from bb1.kernels.rules import Rules
from bb1.kernels.wide import Parts, exactly_less
from bb1.support.jit import inlined, inlined_no_alloc, jit

# Bit k of an order mask says that the second child of pair k is ahead of the first.
_PAIRS = np.array([(0, 1), (1, 2), (2, 3), (3, 0), (0, 2), (1, 3)])


def _push_table() -> np.ndarray:
    """By (order mask, mask of kept children): the kept codes a byte each, worst first, then their count."""
    table, pairs = [], _PAIRS.tolist()
    for ahead, inside in itertools.product(range(64), range(16)):
        wins = [0] * 4
        for k, (first, second) in enumerate(pairs):
            if (inside >> first) & (inside >> second) & 1:
                winner = second if (ahead >> k) & 1 else first
                wins[winner] += 1
        kept = sorted((code for code in range(4) if (inside >> code) & 1), key=wins.__getitem__)
        table.append(sum(code << (8 * place) for place, code in enumerate(kept)) | (len(kept) << 32))
    return np.array(table)


_PUSHES = _push_table()


@inlined
def _close(rules: Rules, first: Any, second: Any) -> int:
    return at_most(first, second * splat(rules.cut_tolerance)) & at_most(
        second, first * splat(rules.cut_tolerance)
    )


@inlined
def _limit(rules: Rules, radius: Parts) -> tuple[Any, Any]:
    num, den = splat(radius[0]), splat(radius[1] * radius[1])
    if rules.exact_leaf:
        return cut_up(num, rules.cut), cut_down(den, rules.cut)
    return cut_down(num, rules.cut), cut_up(den, rules.cut)


@inlined_no_alloc
def _inside(
    rules: Rules, levels: np.ndarray, level: int, num: Any, den: Any, radius: Parts, limit: Any
) -> int:
    """The mask of the children inside the radius."""
    own, other = num * limit[1], limit[0] * den
    inside, unsure = below(own, other), _close(rules, own, other)
    if unsure and rules.integer:
        inside &= ~unsure
        for code in range(4):
            if (unsure >> code) & 1:
                bound = parts(levels, level * RECORD + code)
                inside |= exactly_less(bound, radius, rules.cost_bits, rules.exact_leaf) << code
    return inside


@inlined_no_alloc
def _order(rules: Rules, levels: np.ndarray, level: int, num: Any, den: Any, inside: int) -> int:
    """The order mask, right for every pair of children that are both inside."""
    own, other = num * next_lane(den), next_lane(num) * den
    ahead, unsure = below(other, own), _close(rules, own, other) & ((inside >> 1) | (inside << 3)) & inside
    own, other = num * opposite_lane(den), opposite_lane(num) * den
    ahead |= (below(other, own) & 3) << 4
    unsure |= (_close(rules, own, other) & (inside >> 2) & inside) << 4
    if unsure:
        ahead &= ~unsure
        for pair in range(6):
            if (unsure >> pair) & 1:
                first, second = _PAIRS[pair, 0], _PAIRS[pair, 1]
                earlier = parts(levels, level * RECORD + min(first, second))
                later = parts(levels, level * RECORD + max(first, second))
                overtakes = rules.integer and exactly_less(later, earlier, rules.cost_bits, False)
                ahead |= (overtakes == (second > first)) << pair
    return ahead


@jit
def depth_first(
    rules: Rules,
    start: np.ndarray,
    r: np.ndarray,
    v: np.ndarray,
    lam: np.ndarray,
    t: np.ndarray,
    stop: np.ndarray,
    codes: np.ndarray,
    costs: np.ndarray,
    counts: np.ndarray,
) -> None:
    """Fill the arrays of `Outcomes` for each problem.

    A node is named 4 * level + code. Its values stay in its level's record while it is on the stack, because
    no other children are formed there before it leaves. The best child is pushed with its siblings and popped
    at once, which needs no branch, so the stack here holds one entry more than the hardware's.
    """
    antennas = start.shape[1]
    stride = row_stride(antennas)
    levels, columns, terms = workspace(rules, antennas)
    sums = aligned_zeros((antennas + 1) * stride)  # row k: the path's columns of R from level k up
    path, stack = np.zeros(antennas, np.int64), np.zeros(3 * antennas + 8, np.int64)

    for problem in range(len(start)):
        lay_out(rules, r[problem], v[problem], levels, columns)
        lay_out_eigen(rules, lam[problem], t[problem], levels, terms)
        radius, saturated = begin(
            rules, r[problem], v[problem], start[problem], codes[problem], costs[problem]
        )
        nodes = top = peak = overflow = budget_hit = 0
        steps, level, allowed = 1, antennas - 1, (1 << rules.root_children) - 1
        n, a, row, limit = 0.0, 0.0, 0j, _limit(rules, radius)

        while level >= 0:
            num, den = form_children(rules, levels, terms, path, level, n, a, row, limit)
            inside = _inside(rules, levels, level, num, den, radius, limit) & allowed
            pushes = at(_PUSHES, 16 * _order(rules, levels, level, num, den, inside) + inside)
            kept = pushes >> 32
            excess = top + kept - 1 - rules.depth
            if excess > 0:
                overflow, kept, pushes = 1, kept - excess, pushes >> (8 * excess)
            for place in range(4):
                stack[np.uint64(top + place)] = 4 * level + ((pushes >> (8 * place)) & 3)
            top += kept
            peak = max(peak, top - 1)

            level, allowed = -1, 15
            while top:  # until a node is to be expanded
                top -= 1
                node = at(stack, top)
                height = node >> 2
                slot = height * RECORD + (node & 3)
                steps += 1
                if (steps & 0xFFF) == 0 and stopped(stop):
                    return
                own = splat(at(levels, slot + CUT_NUM)) * limit[1] * splat(rules.cut_tolerance)
                surely = height and below(own, limit[0] * splat(at(levels, slot + CUT_DEN)))
                if not surely and not passes(rules, parts(levels, slot), radius, height == 0):
                    continue
                if nodes == rules.node_budget:
                    budget_hit = 1
                    break
                nodes += 1
                path[np.uint64(height)] = node
                n, a = at(levels, slot + N), at(levels, slot + A)
                if height:
                    level, above, column = height - 1, (height + 1) * stride, node * stride
                    row = complex(
                        at(sums, above + 2 * level) + at(columns, column + 2 * level),
                        at(sums, above + 2 * level + 1) + at(columns, column + 2 * level + 1),
                    )
                    # The whole row: a trip count that varied with the level would be mispredicted.
                    for k in range(0, stride, 4):
                        store(sums, above - stride + k, load(sums, above + k) + load(columns, column + k))
                    break
                costs[problem, 0], costs[problem, 1], radius = n, a, leaf_cost(rules, n, a)
                limit = _limit(rules, radius)
                for k in range(antennas):
                    codes[problem, k] = path[k] & 3

        counted = nodes, peak, overflow, budget_hit, steps, int(saturated or levels[SATURATED] > 0)
        finish(codes[problem], 3, costs[problem], counts[problem], counted)
        if stopped(stop):
            return
