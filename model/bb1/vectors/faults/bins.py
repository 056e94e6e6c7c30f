"""The functional coverage model: what should happen in some search of a set, and what did in one."""

import dataclasses
import itertools
import math
from collections.abc import Iterator

from bb1.kernels import search_all
from bb1.spec.profile import Profile
from bb1.spec.signal_widths import full_stack_depth, future_shift, gap_limit, stack_depth, widths
from bb1.spec.tables import Batch, Tables
from bb1.spec.tree_search import (
    Cost,
    Node,
    Outcome,
    Step,
    centres,
    child,
    code_at,
    gap,
    less,
    limit,
    narrow_low,
    rest,
    root,
    round_up,
    row_sum,
    run,
)
from bb1.spec.word_format import Word

_SIDES = ("equal", "lsb_inside", "lsb_outside")


def bins(p: Profile) -> list[str]:
    """The bins that apply to a profile."""
    B, w = p.antennas, widths(p)
    deep, eigen, stacked = B > 1, p.bound == "eigen" and B > 1, not p.k_best
    narrowed = deep and p.cost_bits is not None and p.cost_bits + 3 < w.n.bits
    projection = p.bound == "projection"
    spare = full_stack_depth(p) - stack_depth(p)
    groups = [
        (True, ["v_most_negative", "v_most_positive", "diagonal_one", "diagonal_largest"]),
        (deep, ["r_most_negative", "r_most_positive"]),
        (eigen, ["t_most_negative", "lambda_widest", "level_without_future"]),
        (True, ["widest_y_positive", "widest_y_negative", "widest_n", "widest_a_positive", "widest_den"]),
        (projection or B & B - 1, ["widest_a_negative"]),  # -2^k needs a bit less than 2^k
        (projection and deep, ["widest_num"]),
        (deep, ["widest_rest"]),
        (eigen, ["widest_centre", "widest_distance", "gap_zero", "gap_clipped"]),
        (eigen and future_shift(p) > 0, ["future_rounds_down"]),
        (True, ["zero_v", "zero_den_child", "zero_den_start", "start_returned", "sign_flip", "no_sign_flip"]),
        (p.initial_radius, ["start_optimal", "start_optimal_flipped"]),
        (deep, [f"kept_{count}" for count in range(5)]),
        (deep, [f"order_{''.join(order)}" for order in itertools.permutations("0123")]),
        (deep, [f"tie_children_{first}{second}" for first, second in itertools.combinations(range(4), 2)]),
        (deep, ["tie_leaves"]),
        (deep, [f"child_{side}" for side in _SIDES] + [f"leaf_{side}" for side in _SIDES]),
        (stacked and B > 2, [f"popped_{side}" for side in _SIDES]),
        (narrowed, ["narrowed_lsb_inside", "narrowed_lsb_outside", "narrowing_reorders"]),
        (narrowed and (projection or _a_square_carries(p)), ["round_up_carries"]),
        (narrowed and p.exact_leaf, ["narrowing_keeps", "exact_test_refuses", "exact_test_accepts"]),
        (stacked and deep, [f"backtrack_from_{level}" for level in range(B)]),
        (stacked, [f"backtrack_to_{level}" for level in range(1, B)]),
        (True, ["stack_full"]),
        (stacked, [f"stack_loses_{lost}" for lost in range(1, min(spare, 3) + 1)]),
        (not stacked and (p.k_best or 0) < 4 ** (B - 1), ["list_overflows"]),
        (bool(p.node_budget), ["budget_just_enough", "budget_refuses_last_node", "budget_refuses_more"]),
    ]
    return [name for applies, names in groups if applies for name in names]


def _a_square_carries(p: Profile) -> bool:
    """The paper's den is a square, and squares may all stay clear of the powers of two."""
    powers = (1 << bits for bits in range(widths(p).den.bits))
    return any(round_up(math.isqrt(power - 1) ** 2, p.cost_bits) == power for power in powers)


def hits(p: Profile, problem: Batch) -> set[str]:
    """The bins that the search of one problem hits. Some may not apply to the profile."""
    tables = problem.integers(0)
    steps, outcome = run(p, tables)
    walked = [root(p)]
    for code in reversed(tables.start):
        walked.append(child(p, tables, walked[-1], code))
    return {
        *(_words(p, tables) if outcome.nodes else ()),
        *_widest(p, tables, steps, walked[1:], outcome),
        *_results(p, tables, steps, walked[-1], outcome),
        *(name for step in steps for name in _comparisons(p, step)),
        *(name for step in steps for name in _futures(p, tables, step)),
        *_traversal(p, steps, outcome),
        *(_budget(p, problem, outcome) if p.node_budget else ()),
    }


def _true(**conditions: object) -> Iterator[str]:
    return (name for name, holds in conditions.items() if holds)


def _fills(word: Word, value: int) -> bool:
    """Whether the value would not fit one bit less."""
    return (~value if value < 0 else value).bit_length() + word.signed >= word.bits


def _words(p: Profile, tables: Tables) -> Iterator[str]:
    above = [word for i, row in enumerate(tables.r) for word in row[i + 1 :]]
    for name, words, bits in (("r", above, p.r_bits), ("v", tables.v, p.v_bits)):
        for end, value in (("negative", Word(bits, True).lowest), ("positive", Word(bits, True).highest)):
            if (value, value) in words:
                yield f"{name}_most_{end}"
    diagonal = [row[i][0] for i, row in enumerate(tables.r)]
    yield from _true(
        diagonal_one=1 in diagonal,
        diagonal_largest=Word(p.r_bits, True).highest in diagonal,
        lambda_widest=any(_fills(Word(p.lambda_bits), word) for word in tables.lam),
        level_without_future=0 in tables.lam[1:],
    )


def _widest(
    p: Profile, tables: Tables, steps: list[Step], walked: list[Node], outcome: Outcome
) -> Iterator[str]:
    """Only values that can show at a port: those of kept children, and of the start vector if it counts."""
    w = widths(p)
    formed = [node for step in steps for node in step.children]
    beaten = any(step.visited and not step.node.level for step in steps)
    # A start vector that is beaten still shows, if its radius prunes a child that is not infinite.
    first = (step for step in steps if step.radius is steps[0].radius and p.initial_radius)
    prunes = any(len(step.kept) < sum(one.key.den > 0 for one in step.children) for step in first)
    for node in [node for step in steps for node in step.kept] + (walked if prunes or not beaten else []):
        y = row_sum(tables.r[node.level][node.level :], node.x, node.level)
        yield from _true(
            widest_y_positive=max(y) > 0 and _fills(w.y, max(y)),
            widest_y_negative=min(y) < 0 and _fills(w.y, min(y)),
            widest_n=_fills(w.n, node.n),
            widest_a_positive=node.a > 0 and _fills(w.a, node.a),
            widest_a_negative=node.a < 0 and _fills(w.a, node.a),
            widest_den=_fills(w.den, node.bound.den),
        )
    bounded = [step.node for step in steps if step.visited and tables.lam and tables.lam[step.node.level]]
    yield from _true(
        widest_centre=any(
            _fills(w.centre, one) for node in bounded for one in centres(p, tables, node.x, node.level)
        ),
        widest_num=any(_fills(w.num, node.bound.num) and node.bound.den for node in formed),
        widest_rest=outcome.nodes and _fills(w.rest, rest(p, tables, p.antennas - 1)),
    )


def _futures(p: Profile, tables: Tables, step: Step) -> Iterator[str]:
    """A corner of the eigenbound counts where getting it wrong would move a child across the limit."""
    edge, shift = limit(p, step.radius), future_shift(p)

    def inside(node: Node, future: int) -> bool:
        return less(narrow_low(p, Cost(node.n + future, node.bound.den)), edge)

    for node in step.children:
        future, kept = node.bound.num - node.n, node in step.kept
        if not future or inside(node, future + 1 if kept else 0) == kept:
            continue
        found = centres(p, tables, node.x, node.level)
        gaps = [gap(p, centre, node.level) for centre in found]
        distance, lam = sum(one * one for one in gaps), tables.lam[node.level]
        if kept:
            yield from _true(future_rounds_down=shift > 0 and lam * distance >> shift - 1 & 1)
            continue
        yield from _true(gap_zero=0 in gaps)
        low = Word(p.t_bits, True).lowest
        extreme = [
            i for (level, i, _), word in tables.t.items() if level == node.level and word == (low, low)
        ]
        for name, lost in (
            ("t_most_negative", sum(gaps[2 * i] ** 2 + gaps[2 * i + 1] ** 2 for i in set(extreme)) // 2),
            ("widest_distance", distance & 1 << widths(p).distance.bits - 1),
            ("gap_clipped", gaps.count(gap_limit(p)) * gap_limit(p) ** 2 // 2),
        ):
            yield from _true(**{name: inside(node, future * (distance - lost) // distance)})


def _results(p: Profile, tables: Tables, steps: list[Step], start: Node, outcome: Outcome) -> Iterator[str]:
    leaves = [step.node for step in steps if step.visited and step.node.level == 0]
    unbeaten = not leaves and outcome.nodes and not outcome.budget_hit
    return _true(
        zero_v=not any(re or im for re, im in tables.v),
        zero_den_child=outcome.nodes and any(not node.bound.den for step in steps for node in step.children),
        zero_den_start=not start.a and outcome.nodes,
        start_returned=not leaves,
        start_optimal=(unbeaten or (p.antennas == 1 and not leaves)) and start.a > 0,
        start_optimal_flipped=(unbeaten or (p.antennas == 1 and not leaves)) and start.a < 0,
        sign_flip=leaves and leaves[-1].a < 0,
        no_sign_flip=leaves and leaves[-1].a > 0,
        # The later leaf is another vector, so the tie rule shows in x.
        tie_leaves=leaves
        and any(
            step.node.level == 0 and step.node.x != leaves[-1].x and _equal(step.node.bound, leaves[-1].bound)
            for step in steps
        ),
    )


def _equal(first: Cost, second: Cost) -> bool:
    return first.den > 0 and not less(first, second) and not less(second, first)


def _side(cost: Cost, edge: Cost, bits: int | None) -> str | None:
    """Where a cost lies, if one LSB of its num as the comparator sees it would cross the edge."""
    lsb = 1 << max(0, cost.num.bit_length() - bits) if bits else 1
    if _equal(cost, edge):
        return "equal"
    if less(cost, edge):
        return None if less(Cost(cost.num + lsb, cost.den), edge) else "lsb_inside"
    return "lsb_outside" if cost.den and not less(edge, Cost(cost.num - lsb, cost.den)) else None


def _comparisons(p: Profile, step: Step) -> Iterator[str]:
    node, edge = step.node, limit(p, step.radius)
    if node.level == 0 and p.exact_leaf:
        yield f"leaf_{_side(node.bound, step.radius, None)}"
        by_keys = less(node.key, narrow_low(p, step.radius))
        yield from _true(
            exact_test_refuses=less(step.radius, node.bound) and less(node.key, edge),
            exact_test_accepts=step.visited and not by_keys,
        )
    elif node.level < p.antennas:
        yield f"{'popped' if node.level else 'leaf'}_{_side(node.key, edge, p.cost_bits)}"
    for one in step.children:
        side = _side(one.key, edge, p.cost_bits)
        yield f"child_{side}"
        if one.key.num != one.bound.num:
            yield f"narrowed_{side}"
    for one in step.kept:
        yield from _true(
            narrowing_keeps=less(step.radius, one.bound),
            round_up_carries=one.key.den.bit_length() > one.bound.den.bit_length(),
        )
    for first, second in itertools.combinations(step.kept, 2):
        if _equal(first.key, second.key):
            yield f"tie_children_{code_at(first.x, first.level)}{code_at(second.x, second.level)}"
        yield from _true(narrowing_reorders=less(second.bound, first.bound))
    if step.children:
        yield f"kept_{len(step.kept)}"
        if not any(_equal(first.key, second.key) for first, second in itertools.pairwise(step.kept)):
            yield "order_" + "".join(str(code_at(one.x, one.level)) for one in step.kept)


def _traversal(p: Profile, steps: list[Step], outcome: Outcome) -> Iterator[str]:
    if outcome.stack_peak == (p.k_best or stack_depth(p)) and not outcome.stack_overflow:
        yield "stack_full"
    if p.k_best:
        yield from _true(list_overflows=outcome.stack_overflow)
        return
    for step, following in itertools.pairwise(steps):
        yield f"stack_loses_{step.depth + len(step.kept[1:]) - stack_depth(p)}"
        if not step.kept:
            if step.visited:
                yield f"backtrack_from_{step.node.level}"
            if following.visited:
                yield f"backtrack_to_{following.node.level}"


def _budget(p: Profile, problem: Batch, outcome: Outcome) -> Iterator[str]:
    if outcome.budget_hit:
        one_more = search_all(problem, dataclasses.replace(p, node_budget=outcome.nodes + 1)).listed()[0]
        yield "budget_refuses_more" if one_more.budget_hit else "budget_refuses_last_node"
    elif outcome.nodes == p.node_budget:
        yield "budget_just_enough"
