"""The faulty model's sort and stack. K-best's list takes the stack's place."""

from typing import Any

import numpy as np

from bb1.faults.catalog.sites import ANYWHERE, FULL_STACK_SITES, Site
from bb1.faults.model.costs import less
from bb1.faults.model.narrowing import raise_flag
from bb1.faults.model.operations import inject, inject_wide, is_broken, note_shortfall
from bb1.faults.model.state import CHILDREN, LIMIT, NODE, STACK, code_at, key, set_den
from bb1.support.jit import inlined_no_alloc, subroutine


@inlined_no_alloc
def keep(run: Any, nodes: np.ndarray, codes: int, first: int, count: int) -> int:
    """Sort the children that are inside into the `count` nodes from `first` on. Returns the new count."""
    for code in range(4):
        if not (codes >> code) & 1:
            continue
        child = nodes[CHILDREN + code]
        inside = less(run, Site.CHILD_TEST, code, key(child), key(nodes[LIMIT]))
        if child.excess:
            raise_flag(run, child, code, inside)
        if inside:
            place = first + count
            while place > first:
                other = nodes[place - 1]
                pair = (4 * code_at(run, other, other.level)) + code
                if not less(run, Site.PAIR_TEST, pair, key(child), key(other)):
                    break
                nodes[place], place = other, place - 1
            nodes[place], count = child, count + 1
    return count


@subroutine
def fit(run: Any, nodes: np.ndarray, first: int, wanted: int, room: int) -> tuple[int, bool]:
    """How many of the `wanted` nodes from `first` on stay, and whether that counts as an overflow."""
    if run.site in FULL_STACK_SITES:
        note_shortfall(run, 1.0 + max(room - wanted, 0))
    if wanted > room + min(run.amount, 0) and is_broken(run, Site.ROOM, ANYWHERE):
        room = max(0, room + run.amount)
    if wanted <= room:
        return wanted, 0 < wanted == room and is_broken(run, Site.OVERFLOW_WHEN_FULL, ANYWHERE)
    if room and is_broken(run, Site.OVERFLOW_LOSES_BEST, ANYWHERE):
        for place in range(first, first + room):
            nodes[place] = nodes[place + wanted - room]
    stay = 0 if room and is_broken(run, Site.OVERFLOW_LOSES_ALL, ANYWHERE) else room
    return stay, not is_broken(run, Site.OVERFLOW_UNFLAGGED, wanted - room)


@subroutine
def read_back(run: Any, nodes: np.ndarray, place: int) -> None:
    """The next node comes from this place of the stack, or of the list."""
    nodes[NODE] = nodes[place]
    node = nodes[NODE]
    node.n, node.a = inject(run, Site.STACK_N, ANYWHERE, node.n), inject(run, Site.STACK_A, ANYWHERE, node.a)
    node.num = inject(run, Site.STACK_NUM, ANYWHERE, node.num) if run.has_a else node.n
    set_den(node, inject_wide(run, Site.STACK_DEN, ANYWHERE, key(node)[1]))
    if is_broken(run, Site.STACK_ENTRY, (4 * node.level) + node.rank):
        node.a = node.den_low = node.den_high = 0


@inlined_no_alloc
def _misorder(run: Any, nodes: np.ndarray, first: int, count: int) -> None:
    misplaced = 4 - count
    for rank in range(count):
        child = nodes[first + rank]
        if code_at(run, child, child.level) != ((run.place >> (2 * rank)) & 3):
            misplaced += 1
    note_shortfall(run, misplaced / 4)
    if not misplaced:
        better = first + run.variant
        nodes[CHILDREN] = nodes[better]
        nodes[better] = nodes[better + 1]
        nodes[better + 1] = nodes[CHILDREN]


@inlined_no_alloc
def push(run: Any, nodes: np.ndarray, count: int) -> None:
    """`count` kept children lie above the stack. The best is the next node, and the others are pushed."""
    first = STACK + run.entries
    if run.site == Site.ORDER:
        _misorder(run, nodes, first, count)
    if count > 1 and is_broken(run, Site.WORST_LOST, count):
        count -= 1
    nodes[NODE] = nodes[first]
    pushed, lost = fit(run, nodes, first + 1, count - 1, run.depth - run.entries)
    if lost:
        run.overflow = 1
    elif run.overflow and is_broken(run, Site.OVERFLOW_CLEARED, ANYWHERE):
        run.overflow = 0

    for sibling in range(pushed):  # out of the way, since they go in worst first
        nodes[CHILDREN + sibling] = nodes[first + 1 + sibling]
    for rank in range(pushed, 0, -1):
        top = STACK + run.entries
        nodes[top] = nodes[CHILDREN + rank - 1]
        nodes[top].rank = rank
        if run.site == Site.STACK_WRAPS and run.entries >= (1 << run.width):
            note_shortfall(run, 0.0)
            overwritten = nodes[top - (1 << run.width)]
            overwritten.den_low = overwritten.den_high = 0
        run.entries += 1
    run.peak = max(run.peak, run.entries)
