"""The readable model: the search of docs/datapath.md on Python integers, in the order of the hardware.

This is the specification. The compiled model and the reference engine equal it bit for bit.
"""

from collections.abc import Generator, Iterable
from dataclasses import dataclass
from functools import cmp_to_key
from typing import NamedTuple

from bb1.spec.mrt import formed
from bb1.spec.profile import Profile, branches, code_bits, levels
from bb1.spec.signal_widths import ceiling, future_shift, gap_limit, root_children, stack_depth
from bb1.spec.tables import Complex, Tables
from bb1.spec.word_format import shifted

# By code: a set bit is a minus sign. The real tree's symbols, like its words, have no imaginary part.
SYMBOLS = {"complex": ((1, 1), (-1, 1), (1, -1), (-1, -1)), "real": ((1, 0), (-1, 0))}


class Cost(NamedTuple):
    """The fraction num / den. num is never 0, and den = 0 is infinite."""

    num: int
    den: int


@dataclass(frozen=True)
class Node:
    level: int  # levels - 1 for the root's children, 0 for a leaf
    x: int  # the symbol code of each level, level 0 in the lowest bits, and 0 below `level`
    n: int
    a: int
    bound: Cost  # no leaf below costs less
    key: Cost  # the bound, narrowed
    saturated: bool = False  # n or a was, here or at a node above


@dataclass(frozen=True)
class Step:
    """One turn of the search, and one clock cycle of the reference engine."""

    node: Node
    radius: Cost  # as the node found it, before narrowing
    depth: int  # entries on the stack as the node found it
    visited: bool
    children: tuple[Node, ...] = ()  # in symbol-code order
    kept: tuple[Node, ...] = ()  # those that passed the radius, best first


class Outcome(NamedTuple):
    x: int
    n: int
    a: int
    nodes: int
    stack_peak: int
    stack_overflow: int
    budget_hit: int
    steps: int
    saturated: int = 0


def code_at(p: Profile, x: int, level: int) -> int:
    return x >> code_bits(p) * level & branches(p) - 1


def times(word: Complex, symbol: Complex) -> Complex:
    """word * symbol: two adders, or one negation on the real tree."""
    (re, im), (x_re, x_im) = word, symbol
    return re * x_re - im * x_im, re * x_im + im * x_re


def row_sum(p: Profile, words: list[Complex], x: int, level: int) -> Complex:
    """The sum of words[k] * symbol of level + k."""
    symbols, bits = SYMBOLS[p.tree], code_bits(p)
    terms = [times(word, symbols[(x >> bits * k) % len(symbols)]) for k, word in enumerate(words, level)]
    return sum(re for re, _ in terms), sum(im for _, im in terms)


def saturate(value: int, bits: int | None, signed: bool = True) -> int:
    """Limit an inner word. Both signs have the same limit, so that x and -x cost the same."""
    return min(max(value, -ceiling(bits, signed)), ceiling(bits, signed)) if bits else value


def narrow_row(p: Profile, total: int) -> int:
    """One part of y, from the row's sum."""
    return saturate(shifted(total, p.y_drop, p.y_rounding) if p.y_drop else total, p.y_bits)


def round_down(value: int, bits: int | None) -> int:
    """The largest number not above `value` that has at most `bits` significant bits."""
    dropped = max(0, value.bit_length() - bits) if bits else 0
    return value >> dropped << dropped


def round_up(value: int, bits: int | None) -> int:
    """The smallest number not below `value` that has at most `bits` significant bits."""
    return -round_down(-value, bits)


def narrow_low(p: Profile, cost: Cost) -> Cost:
    return Cost(round_down(cost.num, p.cost_bits), round_up(cost.den, p.cost_bits))


def narrow_high(p: Profile, cost: Cost) -> Cost:
    return Cost(round_up(cost.num, p.cost_bits), round_down(cost.den, p.cost_bits))


def less(first: Cost, second: Cost) -> bool:
    return first.num * second.den < second.num * first.den


def rest(p: Profile, tables: Tables, level: int) -> int:
    """What the open rows can still add: W for the projection bound, and the future of |a| otherwise."""
    if p.bound == "projection":
        return sum(re * re + im * im for re, im in tables.v[:level])
    return sum(abs(re) + abs(im) for re, im in tables.v[:level])


def centres(p: Profile, tables: Tables, x: int, level: int) -> list[int]:
    """Both parts of T x for each open row."""
    rows = ([tables.t[level, i, j] for j in range(level, p.antennas)] for i in range(level))
    return [part for row in rows for part in row_sum(p, row, x, level)]


def gap(p: Profile, centre: int, level: int) -> int:
    """How far a centre is from the nearer of +1 and -1, at least: the margin covers T's rounding."""
    margin = p.antennas - level + 1
    return min(max(abs(abs(centre) - (1 << p.t_frac)) - margin, 0), gap_limit(p))


def future(p: Profile, tables: Tables, x: int, level: int) -> int:
    """The eigenbound: the open rows add at least this much to n."""
    distance = sum(gap(p, centre, level) ** 2 for centre in centres(p, tables, x, level))
    product, shift = tables.lam[level] * distance, future_shift(p)
    return product >> shift if shift >= 0 else product << -shift


def root(p: Profile) -> Node:
    return Node(levels(p), 0, 0, 0, Cost(1, 0), Cost(1, 0))


def child(p: Profile, tables: Tables, parent: Node, code: int) -> Node:
    level = parent.level - 1
    x = parent.x | code << code_bits(p) * level
    y_re, y_im = (narrow_row(p, part) for part in row_sum(p, tables.r[level][level:], x, level))
    v_re, v_im = tables.v[level]
    along_re, along_im = (y_re, y_im) if p.bound == "projection" else SYMBOLS[p.tree][code]
    sums = parent.n + y_re * y_re + y_im * y_im, parent.a + v_re * along_re + v_im * along_im
    n, a = saturate(sums[0], p.n_bits, signed=False), saturate(sums[1], p.a_bits)
    num = max(n, 1)  # n is 0 if every y so far was rounded to 0
    if p.bound == "projection":
        bound = Cost(num, a * a + rest(p, tables, level) * num)
    else:
        num += future(p, tables, x, level) if p.bound == "eigen" else 0
        bound = Cost(num, (abs(a) + rest(p, tables, level)) ** 2)
    return Node(level, x, n, a, bound, narrow_low(p, bound), parent.saturated or (n, a) != sums)


def walk(p: Profile, tables: Tables, codes: list[int]) -> Node:
    """The leaf of a whole vector."""
    node = root(p)
    for code in reversed(codes):
        node = child(p, tables, node, code)
    return node


def limit(p: Profile, radius: Cost) -> Cost:
    """The radius as keys are compared with it. Rounded up, it never prunes a better leaf."""
    return narrow_high(p, radius) if p.exact_leaf else narrow_low(p, radius)


def passes(p: Profile, node: Node, radius: Cost) -> bool:
    if node.level == 0 and p.exact_leaf:
        return less(node.bound, radius)
    return less(node.key, limit(p, radius))


def children_of(p: Profile, tables: Tables, node: Node) -> tuple[Node, ...]:
    codes = range(root_children(p) if node.level == levels(p) else branches(p))
    return tuple(child(p, tables, node, code) for code in codes)


def keep(p: Profile, children: Iterable[Node], radius: Cost) -> tuple[Node, ...]:
    """Those inside the radius, best first. The sort is stable, so equals stay in code order."""
    inside = [one for one in children if less(one.key, limit(p, radius))]
    inside.sort(key=cmp_to_key(lambda one, other: less(other.key, one.key) - less(one.key, other.key)))
    return tuple(inside)


def signed_result(p: Profile, best: Node) -> tuple[int, int, int]:
    """x, n and a. x and -x cost the same, and only the one with a >= 0 has a positive precoding factor."""
    return best.x ^ (1 << 2 * p.antennas) - 1 if best.a < 0 else best.x, best.n, abs(best.a)


def depth_first(p: Profile, tables: Tables, best: Node, radius: Cost) -> Generator[Step, None, Outcome]:
    stack: list[Node] = []
    nodes = steps = stack_peak = stack_overflow = budget_hit = 0
    saturated = int(best.saturated)

    node: Node | None = root(p)
    while node:
        steps += 1
        is_root = node.level == levels(p)
        visited = not is_root and passes(p, node, radius)
        if visited and nodes == p.node_budget:
            budget_hit = 1
            yield Step(node, radius, len(stack), visited=False)
            break
        nodes += visited

        children = children_of(p, tables, node) if is_root or (visited and node.level) else ()
        saturated |= any(one.saturated for one in children)
        kept = keep(p, children, radius)
        yield Step(node, radius, len(stack), visited, children, kept)
        if visited and node.level == 0:
            best, radius = node, node.bound

        # The best child goes next and never enters the stack. A full stack turns the worst siblings away.
        siblings = kept[1:]
        room = stack_depth(p) - len(stack)
        stack_overflow |= len(siblings) > room
        stack += reversed(siblings[:room])
        stack_peak = max(stack_peak, len(stack))
        node = kept[0] if kept else stack.pop() if stack else None

    return Outcome(*signed_result(p, best), nodes, stack_peak, stack_overflow, budget_hit, steps, saturated)


def breadth_first(p: Profile, tables: Tables, best: Node, radius: Cost) -> Generator[Step, None, Outcome]:
    nodes = steps = stack_peak = stack_overflow = 0
    saturated = int(best.saturated)

    listed: tuple[Node, ...] = (root(p),)
    while listed:
        level: list[Node] = []
        for place, node in enumerate(listed):
            steps += 1
            visited = node.level < levels(p) and passes(p, node, radius)
            nodes += visited
            children = children_of(p, tables, node) if node.level else ()
            level += children
            yield Step(node, radius, len(listed) - 1 - place, visited, children, keep(p, children, radius))
            if visited and node.level == 0:
                best, radius = node, node.bound
        saturated |= any(one.saturated for one in level)
        kept = keep(p, level, radius)
        listed = kept[: p.k_best]
        stack_overflow |= len(kept) > len(listed)
        stack_peak = max(stack_peak, len(listed))

    return Outcome(*signed_result(p, best), nodes, stack_peak, stack_overflow, 0, steps, saturated)


def search(p: Profile, tables: Tables) -> Generator[Step, None, Outcome]:
    """Yield each step, the root's first, and return the result."""
    if p.mrt == "engine":
        tables = formed(p, tables)
    start = walk(p, tables, tables.start)
    radius = start.bound if p.initial_radius else Cost(1, 0)
    return (breadth_first if p.k_best else depth_first)(p, tables, start, radius)


def run(p: Profile, tables: Tables) -> tuple[list[Step], Outcome]:
    """Every step of a search, and its result."""
    steps, turns = [], search(p, tables)
    while True:
        try:
            steps.append(next(turns))
        except StopIteration as end:
            return steps, end.value
