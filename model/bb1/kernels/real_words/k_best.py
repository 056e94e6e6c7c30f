"""The bit-true K-best search of the real tree."""

import numpy as np

from bb1.kernels.k_best import bound_of, ranking
from bb1.kernels.lanes import stopped
from bb1.kernels.nodes import finish, passes
from bb1.kernels.real_words.nodes import begin, child_sums, open_rows, root_sums, target_and_weight
from bb1.kernels.rules import Rules
from bb1.support.jit import jit


@jit
def k_best(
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
    size, room = start.shape[1], 2 * rules.depth
    # The children of a level and their parents: signs, and n, a and the parts of the bound.
    paths, parent_paths = np.empty((room, size), np.int8), np.empty((room, size), np.int8)
    values, parent_values = np.zeros((room, 5), np.int64), np.zeros((room, 5), np.int64)
    order, spare, rest = np.zeros(room, np.int64), np.zeros(room, np.int64), np.zeros(size, np.int64)

    for problem in range(len(start)):
        R = r[problem]
        open_rows(rules, v[problem], rest)
        radius, saturated = begin(rules, R, v[problem], start[problem], codes[problem], costs[problem])
        if rules.channel_beta:
            saturated = False  # since that search has no start vector
        ranked, listed, steps, nodes, peak, overflow = order, 1, 1, 0, 0, 0
        ranked[0] = 0
        values[0, 0], values[0, 1] = root_sums(rules)

        for level in range(size - 1, -1, -1):
            if stopped(stop):
                return
            paths, parent_paths, values, parent_values = parent_paths, paths, parent_values, values
            count = 0
            target, weight = target_and_weight(rules, v[problem, level])
            for parent in ranked[:listed]:
                above = -target
                for k in range(level + 1, size):
                    above += np.int64(R[level, k]) * parent_paths[parent, k]
                for code in range(rules.root_children if level == size - 1 else 2):
                    y = above + np.int64(R[level, level]) * (1 - 2 * code)
                    past_n, past_a = parent_values[parent, 0], parent_values[parent, 1]
                    n, a, child_saturated = child_sums(rules, past_n, past_a, weight, int(y))
                    bound, saturated = (max(n, 1), abs(a), rest[level]), saturated | child_saturated
                    if passes(rules, bound, radius, False):
                        for k in range(level + 1, size):
                            paths[count, k] = parent_paths[parent, k]
                        paths[count, level], values[count, 0], values[count, 1] = 1 - 2 * code, n, a
                        values[count, 2], values[count, 3], values[count, 4] = bound
                        count += 1
            ranked, listed = ranking(rules, values, count, order, spare), min(count, rules.depth)
            overflow, peak, steps = overflow | (count > listed), max(peak, listed), steps + listed
            nodes += listed if level else 0

        for leaf in ranked[:listed]:
            if passes(rules, bound_of(values, leaf), radius, True):
                nodes, radius = nodes + 1, (values[leaf, 2], values[leaf, 3], 0)
                costs[problem, 0], costs[problem, 1] = values[leaf, 0], values[leaf, 1]
                for k in range(size):
                    codes[problem, k] = paths[leaf, k] < 0
        counted = nodes, peak, overflow, 0, steps, int(saturated)
        finish(codes[problem], 1, costs[problem], counts[problem], counted)
