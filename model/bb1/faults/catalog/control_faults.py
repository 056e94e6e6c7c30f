"""The faults of the search's rules, its stack, its counters and its budget."""

import dataclasses
import itertools
from collections.abc import Iterator

from bb1.faults.catalog.fault import BUDGET, COUNTERS, IN_WALK, ORDER, STACK, Fault, because, phase_copies
from bb1.faults.catalog.proofs import start_adds_up, start_shows_a
from bb1.faults.catalog.sites import Effect, Injection, Phase, Site
from bb1.spec.profile import Profile, branches, has_a, has_fixed_steps, levels
from bb1.spec.signal_widths import full_stack_depth, root_children, signals, stack_depth, tree_nodes


def default_longest(p: Profile) -> int:
    """The nodes of the longest search that a regression can be asked to run.

    An engine for the real tree is pipelined, and may take tens of cycles for each node of one search.
    """
    return 140_000 if p.tree == "real" else 3_000_000


def control_faults(p: Profile) -> Iterator[Fault]:
    if has_fixed_steps(p):
        return  # it has none of these, and `selection_faults` has its rules
    yield from _search_rules(p)
    if not p.k_best and levels(p) > 1:
        yield from _depth_first_rules(p)
    yield from _room(p)
    if not p.k_best:
        yield from _stack(p)
    yield from _counters(p)
    if p.node_budget:
        yield from _budget(p, p.node_budget)


def _search_rules(p: Profile) -> Iterator[Fault]:
    fewest = 2 if root_children(p) == 4 else 1
    for count in range(fewest, branches(p) + 1):
        if extra := count - root_children(p):
            injection = Injection(Site.ROOT_CHILDREN, Effect.ADD, amount=extra)
            yield Fault(ORDER, f"the root has {count} children", injection)
    wrongly = "does not set" if p.initial_radius else "sets"
    yield Fault(ORDER, f"the start vector {wrongly} the radius", Injection(Site.FIRST_RADIUS))
    yield Fault(ORDER, "a leaf is not counted", Injection(Site.LEAF_UNCOUNTED))
    if not has_a(p):
        return

    sign_kept = "x is not inverted for a negative a"
    for copy in phase_copies():
        if copy != IN_WALK or start_shows_a(p):
            why = because(copy == IN_WALK, start_adds_up(p))
            yield Fault(ORDER, sign_kept + copy.suffix, copy.of(Injection(Site.SIGN_KEPT)), why)
    for code in range(branches(p)) if start_shows_a(p) and not start_adds_up(p) else ():
        injection = Injection(Site.SIGN_KEPT, phase=Phase.WALK, place=code)
        yield Fault(ORDER, f"{sign_kept}, for a start vector with top code {code}", injection, further=True)
    yield Fault(ORDER, "x is inverted for a = 0", Injection(Site.ZERO_FLIPPED))
    if p.exact_leaf and p.cost_bits:
        yield Fault(ORDER, "a leaf is tested by its key", Injection(Site.LEAF_BY_KEY))


def _depth_first_rules(p: Profile) -> Iterator[Fault]:
    yield Fault(ORDER, "the limit shrinks a step late", Injection(Site.LIMIT_LATE))
    for count in range(2, min(branches(p), stack_depth(p) + 1) + 1):
        yield Fault(
            ORDER, f"the worst of {count} kept children is lost", Injection(Site.WORST_LOST, place=count)
        )
    orders = itertools.permutations(range(4)) if p.tree == "complex" else ()
    for codes, rank in itertools.product(orders, range(min(3, stack_depth(p)))):
        name = f"children in the order {''.join(map(str, codes))} have ranks {rank} and {rank + 1} swapped"
        packed = sum(code << (2 * place) for place, code in enumerate(codes))
        yield Fault(ORDER, name, Injection(Site.ORDER, place=packed, variant=rank), further=True)


def _most_entries(p: Profile) -> int:
    """That a search can want on its stack, or on K-best's list."""
    return root_children(p) * branches(p) ** (levels(p) - 1) if p.k_best else full_stack_depth(p)


def _room(p: Profile) -> Iterator[Fault]:
    """Of the stack, or of K-best's list."""

    def fault(name: str, site: Site, **needs: int) -> Fault:
        return Fault(STACK, name, Injection(site, **needs), nodes=p.k_best or 0)

    depth, most = signals(p)["depth"].largest, _most_entries(p)
    if depth <= most:
        yield fault("there is room for an entry too few", Site.ROOM, amount=-1)
        yield fault("stack_overflow is set when the room is just enough", Site.OVERFLOW_WHEN_FULL)
    if depth < most:
        yield fault("there is room for an entry too many", Site.ROOM, amount=1)
        yield fault("the room has no end", Site.ROOM, amount=4)
        if branches(p) > 2 or p.k_best:  # otherwise a step pushes one node at most
            yield fault("an overflow loses all that is new", Site.OVERFLOW_LOSES_ALL)
            yield fault("an overflow loses the best, and not the worst", Site.OVERFLOW_LOSES_BEST)
        for lost in range(1, min(branches(p) - 1, most - depth) + 1):
            yield fault(f"losing {lost} does not set stack_overflow", Site.OVERFLOW_UNFLAGGED, place=lost)


def _stack(p: Profile) -> Iterator[Fault]:
    depth, most = stack_depth(p), _most_entries(p)
    if depth < most:
        yield Fault(STACK, "the next push clears stack_overflow", Injection(Site.OVERFLOW_CLEARED))
    for bits in range(1, (min(depth, most) - 1).bit_length()):
        yield Fault(STACK, f"the stack's address has {bits} bits", Injection(Site.STACK_WRAPS, width=bits))
    for level in range(levels(p)):
        siblings = root_children(p) if level == levels(p) - 1 else branches(p)
        # Where keys lose nothing, a leaf's better sibling has shut it out.
        shut_out = level == 0 and not (p.cost_bits and p.exact_leaf)
        why = because(shut_out, "a leaf never passes after a sibling whose key is no worse")
        for rank in range(1, min(siblings, depth + 1)):
            injection = Injection(Site.STACK_ENTRY, place=(4 * level) + rank)
            yield Fault(
                STACK, f"the entry of rank {rank} at level {level} is lost", injection, why, further=True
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
    sure = min(inner_nodes(p), default_longest(p))
    most = min(signals(p)["nodes"].largest, 5 * (inner_nodes(p) + 1))  # an inner node has four leaves
    for bits in range(1, most.bit_length()):
        injection, nodes = Injection(Site.NODES, Effect.CUT, width=bits), 1 << bits
        yield Fault(
            COUNTERS, f"the node counter has {bits} bits", injection, nodes=nodes, further=sure < nodes
        )
    peak = min(signals(p)["depth"].largest, _most_entries(p))
    for bit in range(peak.bit_length()):
        injection = Injection(Site.DEPTH, Effect.CLEAR, bit=bit)
        yield Fault(COUNTERS, f"stack_peak loses bit {bit}", injection, nodes=(1 << bit) if p.k_best else 0)


def _budget(p: Profile, budget: int) -> Iterator[Fault]:
    why = because(tree_nodes(p) < budget, "it is above the size of the tree")

    def fault(name: str, site: Site, **needs: int) -> Fault:
        return Fault(BUDGET, name, Injection(site, **needs), why, nodes=budget)

    for amount in (-1, 1):
        yield fault(f"the budget is off by {amount:+}", Site.BUDGET, amount=amount)
    yield fault("the budget is missing", Site.BUDGET_SKIPPED)
    yield fault("the budget is tested before the radius", Site.BUDGET_FIRST)
    for place, node in enumerate(("an inner node", "a leaf")):
        yield fault(f"the budget is not tested at {node}", Site.BUDGET_SKIPPED, place=place)
        first = fault(f"the budget is tested before the radius, at {node}", Site.BUDGET_FIRST, place=place)
        yield dataclasses.replace(first, further=True)
    yield fault("budget_hit is set when the budget is just enough", Site.BUDGET_FLAG_EARLY)
    yield fault("budget_hit is not set when the stack is empty", Site.BUDGET_FLAG_NEEDS_STACK)
    yield fault("a leaf that the budget refuses becomes the best", Site.BUDGET_TAKES_LEAF)
