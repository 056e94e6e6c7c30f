"""The compiled K-best search, for integer tables and for floating-point ones."""

import numpy as np

from bb1.kernels.lanes import splat, stopped
from bb1.kernels.nodes import (
    RECORD,
    SATURATED,
    A,
    N,
    begin,
    finish,
    form_children,
    lay_out,
    lay_out_eigen,
    less,
    parts,
    passes,
    row_stride,
    workspace,
)
from bb1.kernels.rules import Rules
from bb1.kernels.wide import Parts
from bb1.support.jit import inlined, inlined_no_alloc, jit


@inlined_no_alloc
def bound_of(values: np.ndarray, entry: int) -> Parts:
    return values[entry, 2], values[entry, 3], values[entry, 4]


@inlined
def ranking(rules: Rules, values: np.ndarray, count: int, order: np.ndarray, spare: np.ndarray) -> np.ndarray:
    """Entries 0..count by key, in one of the two index arrays. A merge sort, so equals keep their order."""
    for k in range(count):
        order[k] = k
    run = 1
    while run < count:
        for first in range(0, count, 2 * run):
            middle, end = min(first + run, count), min(first + 2 * run, count)
            left, right = first, middle
            for k in range(first, end):
                if left == middle or (
                    right < end
                    and less(
                        rules,
                        bound_of(values, order[right]),
                        bound_of(values, order[left]),
                        rules.cost_bits,
                        False,
                    )
                ):
                    spare[k], right = order[right], right + 1
                else:
                    spare[k], left = order[left], left + 1
        order, spare, run = spare, order, 2 * run
    return order


@jit
def k_best(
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
    """Fill the arrays of `Outcomes` for each problem."""
    antennas, room = start.shape[1], 4 * rules.depth
    stride = row_stride(antennas)
    levels, columns, terms = workspace(rules, antennas)
    # The children of a level and their parents: paths, and n, a and the parts of the bound.
    paths, parent_paths = np.zeros(room, np.int64), np.zeros(room, np.int64)
    values, parent_values = np.zeros((room, 5)), np.zeros((room, 5))
    order, spare, path = np.zeros(room, np.int64), np.zeros(room, np.int64), np.zeros(antennas, np.int64)

    for problem in range(len(start)):
        lay_out(rules, r[problem], v[problem], levels, columns)
        lay_out_eigen(rules, lam[problem], t[problem], levels, terms)
        radius, saturated = begin(
            rules, r[problem], v[problem], start[problem], codes[problem], costs[problem]
        )
        ranked, listed, steps, nodes, peak, overflow = order, 1, 1, 0, 0, 0
        ranked[0], paths[0], values[0, 0], values[0, 1] = 0, 0, 0.0, 0.0

        for level in range(antennas - 1, -1, -1):
            if stopped(stop):
                return
            paths, parent_paths, values, parent_values = parent_paths, paths, parent_values, values
            count = 0
            for parent in ranked[:listed]:
                row = 0j
                for k in range(antennas - 1, level, -1):
                    path[k] = 4 * k + ((parent_paths[parent] >> (2 * k)) & 3)
                    place = path[k] * stride + 2 * level
                    row += complex(columns[place], columns[place + 1])
                n, a = parent_values[parent, 0], parent_values[parent, 1]
                form_children(rules, levels, terms, path, level, n, a, row, (splat(1.0), splat(0.0)))
                for code in range(rules.root_children if level == antennas - 1 else 4):
                    slot = level * RECORD + code
                    bound = parts(levels, slot)
                    if passes(rules, bound, radius, False):
                        paths[count] = parent_paths[parent] | (code << (2 * level))
                        values[count, 0], values[count, 1] = levels[slot + N], levels[slot + A]
                        values[count, 2], values[count, 3], values[count, 4] = bound
                        count += 1
            ranked, listed = ranking(rules, values, count, order, spare), min(count, rules.depth)
            overflow, peak, steps = overflow | (count > listed), max(peak, listed), steps + listed
            nodes += listed if level else 0

        for leaf in ranked[:listed]:
            if passes(rules, bound_of(values, leaf), radius, True):
                nodes, radius = nodes + 1, bound_of(values, leaf)
                costs[problem, 0], costs[problem, 1] = values[leaf, 0], values[leaf, 1]
                for k in range(antennas):
                    codes[problem, k] = (paths[leaf] >> (2 * k)) & 3
        counted = nodes, peak, overflow, 0, steps, int(saturated or levels[SATURATED] > 0)
        finish(codes[problem], 3, costs[problem], counts[problem], counted)
