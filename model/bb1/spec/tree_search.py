"""The readable model: the search of docs/datapath.md on Python integers, made of the blocks.

This is the specification. The compiled model, the C model and every engine equal it bit for bit.
"""

from collections.abc import Generator, Iterable
from dataclasses import dataclass, replace
from typing import NamedTuple

from bb1.spec import blocks
from bb1.spec.blocks import Cost, Node
from bb1.spec.probe import MRT, NO_PROBE, WALK, Probe
from bb1.spec.profile import Profile, branches, code_bits, has_a, has_fixed_steps, levels
from bb1.spec.signal_widths import root_children
from bb1.spec.tables import Tables

INFINITE = Cost(1, 0)


@dataclass(frozen=True)
class Step:
    """One turn of the search, and one cycle in a set's cycles.hex."""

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


def root(p: Profile) -> Node:
    return Node(levels(p), 0, 0, 0, INFINITE, INFINITE)


def child(p: Profile, tables: Tables, rests: list[int], parent: Node, code: int, probe: Probe) -> Node:
    level = parent.level - 1
    probe = probe.at(level=level, code=code)
    x = probe("x", parent.x | (code << (code_bits(p) * level)))
    y = blocks.row(p, tables, x, level, probe)
    n, a, saturated = blocks.sums(p, parent, y, tables.v[level], code, probe)
    future = blocks.future(p, tables, x, level, probe) if p.bound == "eigen" and level > 0 else 0
    bound = blocks.bound(p, n, a, rests[level], future, probe)
    return Node(level, x, n, a, bound, blocks.key(p, bound, probe), parent.saturated or saturated)


def children_of(p: Profile, tables: Tables, rests: list[int], node: Node, probe: Probe) -> tuple[Node, ...]:
    if node.level == 0:
        return ()
    count = root_children(p) if node.level == levels(p) else branches(p)
    return tuple(child(p, tables, rests, node, code, probe) for code in range(count))


def walk(p: Profile, tables: Tables, codes: list[int], probe: Probe = NO_PROBE) -> Node:
    """The leaf of a whole vector."""
    node, rests = root(p), blocks.rests(p, tables)
    for level in reversed(range(levels(p))):
        node = child(p, tables, rests, node, probe.at(level=level)("start", codes[level]), probe)
    return node


def new_best(p: Profile, leaf: Node, probe: Probe, infinite: bool = False) -> tuple[Node, Cost]:
    """The registers of the best leaf and of the radius, once they have taken a leaf."""
    if not has_a(p):
        best = replace(leaf, n=probe("best_n", leaf.n))
        return best, INFINITE if infinite else Cost(best.n, 1)
    best = replace(leaf, n=probe("best_n", leaf.n), a=probe("best_a", leaf.a))
    num, den = INFINITE if infinite else Cost(max(best.n, 1), best.a * best.a)
    return best, Cost(probe("radius_num", num), probe("radius_den", den))


def passes(p: Profile, node: Node, radius: Cost, probe: Probe) -> bool:
    probe = probe.at(level=node.level)
    if node.level == 0 and p.exact_leaf and has_a(p):
        whole_cost = Cost(max(node.n, 1), probe("leaf_den", node.a * node.a))
        return blocks.compare("passes", whole_cost, radius, probe)
    return blocks.compare("passes", node.key, blocks.limit(p, radius, probe), probe)


def keep(p: Profile, children: Iterable[Node], radius: Cost, probe: Probe) -> tuple[Node, ...]:
    """Those inside the radius, best first."""
    limit, inside = blocks.limit(p, radius, probe), []
    for code, one in enumerate(children):
        if blocks.compare("inside", one.key, limit, probe.at(level=one.level, code=code)):
            inside.append(one)
    return blocks.sort(inside, probe)


def result(
    p: Profile, best: Node, nodes: int, stack_peak: int, probe: Probe
) -> tuple[int, int, int, int, int]:
    """The fields before the flags. Of x and -x, only the one with a >= 0 has a positive precoding factor."""
    every_sign = (1 << (2 * p.antennas)) - 1
    x = (best.x ^ every_sign) if best.a < 0 else best.x
    n = probe("result_n", best.n)
    a = probe("result_a", abs(best.a)) if has_a(p) else 0
    if has_fixed_steps(p):
        return x, n, a, nodes, stack_peak  # of which the result word has only x and n
    return x, n, a, probe("nodes", nodes), probe("depth", stack_peak)


def depth_first(
    p: Profile, tables: Tables, best: Node, radius: Cost, probe: Probe
) -> Generator[Step, None, Outcome]:
    rests = blocks.rests(p, tables, probe)
    entries: list[Node] = []
    nodes = steps = stack_peak = stack_overflow = budget_hit = 0
    saturated = int(best.saturated)

    node: Node | None = root(p)
    while node:
        steps += 1
        is_root = node.level == levels(p)
        visited = not is_root and passes(p, node, radius, probe)
        if visited and nodes == p.node_budget:
            budget_hit = 1
            yield Step(node, radius, len(entries), visited=False)
            break
        if visited:
            nodes += 1

        children = children_of(p, tables, rests, node, probe) if is_root or visited else ()
        saturated |= any(one.saturated for one in children)
        kept = keep(p, children, radius, probe)
        yield Step(node, radius, len(entries), visited, children, kept)
        if visited and node.level == 0:
            best, radius = new_best(p, node, probe)

        node, lost = blocks.stack(p, entries, kept, probe)
        stack_overflow |= lost
        stack_peak = max(stack_peak, len(entries))

    return Outcome(*result(p, best, nodes, stack_peak, probe), stack_overflow, budget_hit, steps, saturated)


def breadth_first(
    p: Profile, tables: Tables, best: Node, radius: Cost, probe: Probe
) -> Generator[Step, None, Outcome]:
    rests = blocks.rests(p, tables, probe)
    nodes = steps = stack_peak = stack_overflow = 0
    saturated = int(best.saturated)

    listed = [root(p)]
    while listed:
        candidates: list[Node] = []
        for place, node in enumerate(listed):
            steps += 1
            is_root = node.level == levels(p)
            visited = not is_root and passes(p, node, radius, probe)
            if visited:
                nodes += 1

            children = children_of(p, tables, rests, node, probe) if is_root or visited else ()
            saturated |= any(one.saturated for one in children)
            kept = keep(p, children, radius, probe)
            candidates += kept
            yield Step(node, radius, len(listed) - 1 - place, visited, children, kept)
            if visited and node.level == 0:
                best, radius = new_best(p, node, probe)

        listed = blocks.select(p, candidates, probe)
        stack_overflow |= len(candidates) > len(listed)
        stack_peak = max(stack_peak, len(listed))

    return Outcome(*result(p, best, nodes, stack_peak, probe), stack_overflow, 0, steps, saturated)


def search(p: Profile, tables: Tables, *, probe: Probe = NO_PROBE) -> Generator[Step, None, Outcome]:
    """Yield each step, the root's first, and return the result."""
    if p.mrt == "engine":
        tables = blocks.mrt(p, tables, probe.at(phase=MRT))
    if has_fixed_steps(p):
        return breadth_first(p, tables, root(p), INFINITE, probe)
    walking = probe.at(phase=WALK)
    start = walk(p, tables, tables.start, walking)
    best, radius = new_best(p, start, walking, infinite=not p.initial_radius)
    traversal = breadth_first if p.k_best else depth_first
    return traversal(p, tables, best, radius, probe)


def run(p: Profile, tables: Tables, *, probe: Probe = NO_PROBE) -> tuple[list[Step], Outcome]:
    """Every step of a search, and its result."""
    steps, turns = [], search(p, tables, probe=probe)
    while True:
        try:
            steps.append(next(turns))
        except StopIteration as end:
            return steps, end.value
