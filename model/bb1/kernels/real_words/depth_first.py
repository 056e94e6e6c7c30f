"""The bit-true depth-first search of the real tree.

A node is named 2 * level + code. Its n and a stay under that name while it is on the stack, because no other
children are formed at its level before it leaves. Row k of `sums` holds each lower row's y for the path from
level k up, with +1 at every level below. So code 0 changes nothing, and code 1 adds -2 times a column of R.
"""

import numpy as np

from bb1.kernels.lanes import at, stopped
from bb1.kernels.nodes import aligned_zeros, finish, passes
from bb1.kernels.real.octets import add_words, load, store
from bb1.kernels.real_words.nodes import Bound, begin, child_sums, open_rows, root_sums, target_and_weight
from bb1.kernels.rules import Rules
from bb1.kernels.wide import exactly_less
from bb1.support.jit import inlined, inlined_no_alloc, jit

_CHUNK = 32  # rows that are brought up to date together, so that the trip count seldom changes
# Each level has one record of int64: n and a of the two children last formed there, then its constants.
_N, _A, _REST, _V, _TWICE_DIAGONAL = 0, 2, 4, 5, 6
_RECORD = 8


@inlined
def _lay_out(
    rules: Rules,
    R: np.ndarray,
    v: np.ndarray,
    stride: int,
    levels: np.ndarray,
    columns: np.ndarray,
    sums: np.ndarray,
) -> None:
    """Row k of `columns` is what code 1 at level k adds. Row 0, with no row of R above it, stays zero."""
    open_rows(rules, v, levels[_REST::_RECORD])
    for k in range(len(v)):
        target, weight = target_and_weight(rules, v[k])
        levels[k * _RECORD + _V], levels[k * _RECORD + _TWICE_DIAGONAL] = weight, 2 * R[k, k]
        row = R[k]
        total = np.int32(row[k])
        for j in range(k + 1, len(v)):
            word = np.int32(at(row, j))
            total += word
            store(columns, j * stride + k, -2 * word)
        sums[len(v) * stride + k] = total - target


@inlined_no_alloc
def _bound(levels: np.ndarray, node: int) -> Bound:
    record = (node >> 1) * _RECORD
    slot = record + (node & 1)
    return max(at(levels, slot + _N), 1), abs(at(levels, slot + _A)), at(levels, record + _REST)


@inlined_no_alloc
def _form(
    rules: Rules, levels: np.ndarray, record: int, code: int, n: int, a: int, y: int
) -> tuple[tuple[float, float], bool]:
    """Store one child. Returns its num and den as doubles, and whether it saturated."""
    n, a, saturated = child_sums(rules, n, a, at(levels, record + _V), y)
    store(levels, record + _N + code, n)
    store(levels, record + _A + code, a)
    num = float(max(n, 1))
    return (num, float(a) * float(a) + float(at(levels, record + _REST)) * num), saturated


@inlined_no_alloc
def _compare(rules: Rules, first: tuple[float, float], second: tuple[float, float]) -> tuple[bool, bool]:
    """Whether the first cost is surely the less, however both are narrowed, and whether it may be."""
    own, other = first[0] * second[1], second[0] * first[1]
    return own * rules.tolerance < other, own <= other * rules.tolerance


@jit
def depth_first(
    rules: Rules,
    start: np.ndarray,
    r: np.ndarray,
    v: np.ndarray,
    stop: np.ndarray,
    codes: np.ndarray,
    costs: np.ndarray,
    counts: np.ndarray,
) -> None:
    """Fill the arrays of `Outcomes` for each problem."""
    size = start.shape[1]
    stride = (size + _CHUNK - 1) // _CHUNK * _CHUNK + 16  # an odd number of cache lines
    levels = np.zeros(size * _RECORD, np.int64)
    columns = aligned_zeros(size * stride // 2).view(np.int32)
    sums = aligned_zeros((size + 1) * stride // 2).view(np.int32)
    stack, path = np.zeros(size + 1, np.int64), np.zeros(size, np.int64)

    for problem in range(len(start)):
        _lay_out(rules, r[problem], v[problem], stride, levels, columns, sums)
        radius, saturated = begin(
            rules, r[problem], v[problem], start[problem], codes[problem], costs[problem]
        )
        limit = float(radius[0]), float(radius[1]) ** 2
        # The stack's entries below `stale` were kept against an earlier radius. The others are still inside.
        nodes = top = stale = peak = overflow = budget_hit = dropped = 0
        n, a = root_sums(rules)
        level, y, both = size - 1, sums[size * stride + size - 1], rules.root_children == 2

        while level >= 0:
            record, node = level * _RECORD, 2 * level
            plus, plus_saturated = _form(rules, levels, record, 0, n, a, y)
            minus, minus_saturated = _form(
                rules, levels, record, 1, n, a, y - at(levels, record + _TWICE_DIAGONAL)
            )
            saturated |= plus_saturated | (minus_saturated & both)
            plus_in, plus_may = _compare(rules, plus, limit)
            minus_in, minus_may = _compare(rules, minus, limit)
            ahead, ahead_may = _compare(rules, minus, plus)
            if (plus_in ^ plus_may) | (minus_in ^ minus_may) | ((ahead ^ ahead_may) & plus_in & minus_in):
                first, second = _bound(levels, node), _bound(levels, node + 1)
                if plus_in ^ plus_may:
                    plus_in = exactly_less(first, radius, rules.cost_bits, rules.exact_leaf)
                if minus_in ^ minus_may:
                    minus_in = exactly_less(second, radius, rules.cost_bits, rules.exact_leaf)
                if (ahead ^ ahead_may) & plus_in & minus_in:
                    ahead = exactly_less(second, first, rules.cost_bits, False)
            minus_in, both = minus_in & both, True

            node += minus_in & (ahead | (not plus_in))
            store(stack, top, node ^ 1)
            top += plus_in & minus_in
            if top > peak:
                overflow |= top > rules.depth
                top = peak = min(top, rules.depth)

            level, waiting = -1, plus_in | minus_in
            while waiting or top:  # until a node is to be expanded
                must_retest = False
                if not waiting:
                    top -= 1
                    node, must_retest, stale = at(stack, top), top < stale, min(stale, top)
                height, waiting = node >> 1, False
                if (must_retest or not height) and not passes(
                    rules, _bound(levels, node), radius, height == 0
                ):
                    dropped += 1
                    continue
                if nodes == rules.node_budget:
                    budget_hit = 1
                    break
                nodes += 1
                if (nodes & 0xFFF) == 0 and stopped(stop):
                    return
                store(path, height, node)
                slot = height * _RECORD + (node & 1)
                n, a = at(levels, slot + _N), at(levels, slot + _A)
                if height:
                    level, own = height - 1, height * stride
                    column = own & -(node & 1)  # row 0, all zeros, for code 0: a branch would be mispredicted
                    y = at(sums, own + stride + level) + at(columns, column + level)
                    for chunk in range(0, level, _CHUNK):
                        for k in range(chunk, chunk + _CHUNK, 8):
                            above = load(sums, own + stride + k)
                            store(sums, own + k, add_words(above, load(columns, column + k)))
                    break
                costs[problem, 0], costs[problem, 1], radius, stale = n, a, (max(n, 1), abs(a), 0), top
                limit = float(radius[0]), float(a) ** 2
                for k in range(size):
                    codes[problem, k] = path[k] & 1

        steps = 1 + nodes + dropped + budget_hit
        counted = nodes, peak, overflow, budget_hit, steps, int(saturated)
        finish(codes[problem], 1, costs[problem], counts[problem], counted)
        if stopped(stop):
            return
