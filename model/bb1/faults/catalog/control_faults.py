"""The faults of the search's rules, its stack, its counters and its budget."""

import dataclasses
import itertools
from collections.abc import Iterator

from bb1.faults.catalog.fault import (
    BUDGET,
    COUNTERS,
    DURING,
    ORDER,
    STACK,
    Fault,
)
from bb1.faults.catalog.ranges import start_adds_up, start_shows_a
from bb1.faults.catalog.sites import How, Phase, Site, Strike
from bb1.spec.profile import Profile, branches, levels
from bb1.spec.signal_widths import full_stack_depth, root_children, stack_depth, tree_nodes


def default_longest(p: Profile) -> int:
    """The nodes of the longest search that a regression can be asked to run.

    An engine for the real tree is pipelined, and may take tens of cycles for each node of one search.
    """
    return 140_000 if p.tree == "real" else 3_000_000


def control_faults(p: Profile) -> Iterator[Fault]:
    for rule in (_search_rules, _stack, _counters, _budget):
        yield from rule(p)


def _search_rules(p: Profile) -> Iterator[Fault]:
    def fault(name: str, *strike: int, **named: int) -> Fault:
        return Fault(ORDER, name, Strike(*strike, **named))

    for count in range(1 + (root_children(p) == 4), branches(p) + 1):
        if extra := count - root_children(p):
            yield fault(f"the root has {count} children", Site.ROOT_CHILDREN, How.ADD, extra)
    yield fault(
        f"the start vector {'does not set' if p.initial_radius else 'sets'} the radius", Site.FIRST_RADIUS
    )
    yield fault("a leaf is not counted", Site.LEAF_UNCOUNTED)
    for phase in Phase:
        if phase != Phase.WALK or start_shows_a(p):
            name, strike = (
                f"x is not inverted for a negative a{DURING[phase]}",
                Strike(Site.SIGN_KEPT, phase=phase),
            )
            yield Fault(ORDER, name, strike, start_adds_up(p) * (phase == Phase.WALK))
    for code in range(branches(p) * (start_shows_a(p) and not start_adds_up(p))):
        name = f"x is not inverted for a negative a, for a start vector with top code {code}"
        yield Fault(ORDER, name, Strike(Site.SIGN_KEPT, phase=Phase.WALK, place=code), further=True)
    yield fault("x is inverted for a = 0", Site.ZERO_FLIPPED)
    if p.exact_leaf and p.cost_bits:
        yield fault("a leaf is tested by its key", Site.LEAF_BY_KEY)
    if p.k_best or levels(p) == 1:
        return
    yield fault("the limit shrinks a step late", Site.LIMIT_LATE)
    for count in range(2, min(branches(p), stack_depth(p) + 1) + 1):
        yield fault(f"the worst of {count} kept children is lost", Site.WORST_LOST, place=count)
    for codes, rank in itertools.product(
        itertools.permutations(range(4)) if p.tree == "complex" else (), range(min(3, stack_depth(p)))
    ):
        name = f"children in the order {''.join(map(str, codes))} have ranks {rank} and {rank + 1} swapped"
        strike = Strike(Site.ORDER, size=rank, place=sum(code << 2 * k for k, code in enumerate(codes)))
        yield Fault(ORDER, name, strike, further=True)


def _stack(p: Profile) -> Iterator[Fault]:
    def fault(name: str, *strike: int, **named: int) -> Fault:
        return Fault(STACK, name, Strike(*strike, **named), nodes=p.k_best or 0)

    depth = p.k_best or stack_depth(p)
    most = root_children(p) * branches(p) ** (levels(p) - 1) if p.k_best else full_stack_depth(p)
    if depth <= most:
        yield fault("there is room for an entry too few", Site.ROOM, size=-1)
        yield fault("stack_overflow is set when the room is just enough", Site.OVERFLOW_WHEN_FULL)
    if depth < most:
        yield fault("there is room for an entry too many", Site.ROOM, size=1)
        yield fault("the room has no end", Site.ROOM, size=4)
        if branches(p) > 2 or p.k_best:  # otherwise a step pushes one node at most
            yield fault("an overflow loses all that is new", Site.OVERFLOW_LOSES_ALL)
            yield fault("an overflow loses the best, and not the worst", Site.OVERFLOW_LOSES_BEST)
        for lost in range(1, min(branches(p) - 1, most - depth) + 1):
            yield fault(f"losing {lost} does not set stack_overflow", Site.OVERFLOW_UNFLAGGED, place=lost)
    if p.k_best:
        return
    if depth < most:
        yield fault("the next push clears stack_overflow", Site.OVERFLOW_CLEARED)
    for bits in range(1, (min(depth, most) - 1).bit_length()):
        yield fault(f"the stack's address has {bits} bits", Site.STACK_WRAPS, size=1 << bits)
    for level in range(levels(p)):
        for rank in range(1, min(root_children(p) if level == levels(p) - 1 else branches(p), depth + 1)):
            # Where keys lose nothing, a leaf's better sibling has shut it out.
            exact = level == 0 and not (p.cost_bits and p.exact_leaf)
            why = "a leaf never passes after a sibling whose key is no worse" * exact
            strike = Strike(Site.STACK_ENTRY, place=4 * level + rank)
            yield Fault(
                STACK, f"the entry of rank {rank} at level {level} is lost", strike, why, further=True
            )


def inner_nodes(p: Profile) -> int:
    """The most nodes above the leaves that a search can visit."""
    if p.k_best:
        return sum(min(p.k_best, root_children(p) * branches(p) ** k) for k in range(levels(p) - 1))

    def with_parent(below: list[int], children: int) -> list[int]:
        """For each room on the stack."""
        return [
            sum(1 + below[room - left] for left in range(min(children - 1, room) + 1))
            for room in range(len(below))
        ]

    nodes = [0] * (stack_depth(p) + 1)
    for level in range(1, levels(p)):
        nodes = with_parent(nodes, root_children(p) if level == levels(p) - 1 else branches(p))
    return nodes[-1]


def _counters(p: Profile) -> Iterator[Fault]:
    """A leaf counts only if it beats all before it, so only the inner nodes are sure to be reached."""
    sure, tree = inner_nodes(p), tree_nodes(p)
    most = min(tree, 5 * sure + 5, p.node_budget or (1 << 48) - 1)  # an inner node has four leaves
    for bits in range(1, most.bit_length()):
        name, strike = f"the node counter has {bits} bits", Strike(Site.NODES, How.CUT, bits)
        yield Fault(
            COUNTERS, name, strike, nodes=1 << bits, further=min(sure, default_longest(p)) < 1 << bits
        )
    peak = (
        min(p.k_best, root_children(p) * branches(p) ** (levels(p) - 1))
        if p.k_best
        else min(stack_depth(p), full_stack_depth(p))
    )
    for bit in range(peak.bit_length()):
        strike = Strike(Site.PEAK, How.CLEAR, bit)
        yield Fault(COUNTERS, f"stack_peak loses bit {bit}", strike, nodes=1 << bit if p.k_best else 0)


def _budget(p: Profile) -> Iterator[Fault]:
    if not p.node_budget:
        return
    tree = tree_nodes(p)

    def fault(name: str, *strike: int, **named: int) -> Fault:
        why = "it is above the size of the tree" * (tree < (p.node_budget or 0))
        return Fault(BUDGET, name, Strike(*strike, **named), why, p.node_budget or 0)

    for size in (-1, 1):
        yield fault(f"the budget is off by {size:+}", Site.BUDGET, size=size)
    yield fault("the budget is missing", Site.BUDGET_SKIPPED)
    yield fault("the budget is tested before the radius", Site.BUDGET_FIRST)
    for place, node in enumerate(("an inner node", "a leaf")):
        yield fault(f"the budget is not tested at {node}", Site.BUDGET_SKIPPED, place=place)
        first = fault(f"the budget is tested before the radius, at {node}", Site.BUDGET_FIRST, place=place)
        yield dataclasses.replace(first, further=True)
    yield fault("budget_hit is set when the budget is just enough", Site.BUDGET_FLAG_EARLY)
    yield fault("budget_hit is not set when the stack is empty", Site.BUDGET_FLAG_NEEDS_STACK)
    yield fault("a leaf that the budget refuses becomes the best", Site.BUDGET_TAKES_LEAF)
