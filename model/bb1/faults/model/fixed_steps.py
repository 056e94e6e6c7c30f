"""The faulty model of a search with fixed steps: each level turns one list of survivors into the next.

A fault may be in one level, or in one survivor's place there. So a faulty search starts at that level, from
the list of the search without a fault, and is over as soon as the two lists agree again.
"""

from typing import Any, NamedTuple

import numpy as np

from bb1.faults.catalog.sites import (
    ANYWHERE,
    R_TERM_SITES,
    RE,
    Child,
    Gap,
    Injection,
    Phase,
    Site,
    Ties,
)
from bb1.faults.model.mrt import real_v
from bb1.faults.model.narrowing import excess, limited, narrow_row, round_by
from bb1.faults.model.nodes import faulty_term
from bb1.faults.model.operations import inject
from bb1.faults.model.state import N_FIELD, SATURATED_FIELD, X_FIELD, X_WORDS, Parts, arm, load
from bb1.faults.model.wide_words import trailing_zeros
from bb1.spec.profile import Profile, levels
from bb1.support.jit import inlined_no_alloc, jit, subroutine

END = -1  # as its n, marks the entry after a list's last
INJECTION = np.dtype([(name, np.int64) for name in Injection._fields])
# `saturated` is the search's flag so far. `number` is a candidate's: (2 * its parent's rank) + its code.
SURVIVOR = np.dtype(
    [("n", np.int64), ("x", np.int64, X_WORDS), ("saturated", np.int64), ("number", np.int64)]
)
# They are sorted by `key`, and then by `turn`.
_CANDIDATE = np.dtype([(name, np.int64) for name in ("key", "turn", "n", "number", "excess")])


class Lists(NamedTuple):
    """The memory of the searches of one problem."""

    sound: np.ndarray  # by level, the survivors without a fault. The root's list is the last
    faulty: np.ndarray  # two lists, which a faulty search fills in turn
    candidates: np.ndarray
    row_sums: np.ndarray  # by level, the sum right of the diagonal for the first parent in `sound`

    @staticmethod
    def of(p: Profile) -> "Lists":
        room = min(p.k_best or 1, 1 << levels(p)) + 2  # for a survivor too many, and for the END
        sound = np.zeros((levels(p) + 1, room), SURVIVOR)
        sound["n"][-1, 1] = END
        faulty, candidates = np.zeros((2, room), SURVIVOR), np.zeros(2 * room, _CANDIDATE)
        return Lists(sound, faulty, candidates, np.zeros(levels(p), np.int64))


def as_records(injections: list[Injection]) -> np.ndarray:
    return np.array(injections, np.int64).reshape(-1, len(Injection._fields)).view(INJECTION)[:, 0].copy()


@inlined_no_alloc
def code_of(node: Any, level: int) -> int:
    return (node.x[level >> 6] >> (level & 63)) & 1


@subroutine
def whole_row_sum(run: Any, node: Any, level: int) -> int:
    """Right of the diagonal."""
    total = 0
    for column in range(level + 1, run.levels):
        word = run.r[RE, level, np.uint64(column)]
        total += -word if code_of(node, column) else word
    return total


@inlined_no_alloc
def _row_sum(run: Any, lists: Lists, parent: Any, level: int) -> int:
    """Survivors share most of their paths, so only the columns that differ from a known one are read."""
    known, total = lists.sound[level + 1, 0], lists.row_sums[level]
    for word in range(X_WORDS):
        differing = parent.x[word] ^ known.x[word]
        while differing:
            column = (64 * word) + trailing_zeros(differing)
            twice = 2 * run.r[RE, level, np.uint64(column)]
            total += -twice if code_of(parent, column) else twice
            differing &= differing - 1
    return total


@subroutine
def _error_of_terms(run: Any, parent: Any, level: int) -> int:
    """What a fault in a term adds to a row's sum."""
    error = 0
    for column in (
        range(level + 1, run.levels) if run.column == ANYWHERE else range(run.column, run.column + 1)
    ):
        word, code = int(run.r[RE, level, column]), code_of(parent, column)
        error += faulty_term(run, R_TERM_SITES, word, 0, code, level, column)[0] - (-word if code else word)
    return error


@inlined_no_alloc
def _form_sound(run: Any, child: Any, parent_n: int, row: int) -> None:
    """Most children meet no fault, so they need not pass every site."""
    y = min(abs(round_by(row, run.y_drop, run.y_rounding)), run.y_ceiling)
    n = (parent_n + (y * y)) & ((1 << run.n_bits) - 1)
    child.excess = n > run.n_ceiling
    child.key = child.n = min(n, run.n_ceiling)


@subroutine
def _form_faulty(run: Any, child: Any, code: int, parent_n: int, row: int) -> None:
    y = inject(run, Site.Y, code, narrow_row(run, RE, code, row) if run.narrows_y else row)
    # A fault may make a sum larger than its word. It then wraps, as it does in an engine.
    n = (parent_n + inject(run, Site.Y_SQUARED, code, y * y)) & ((1 << run.n_bits) - 1)
    child.excess = excess(run, Site.FLAG_BY_N, code, n, run.n_ceiling)
    child.n = inject(run, Site.N, code, limited(run, Site.N_LIMIT, RE, code, n, 0, run.n_ceiling))
    child.key = inject(run, Site.SORT_KEY, code, child.n)


@subroutine
def _break_ties_wrongly(run: Any, first: Any, second: Any, row: int) -> None:
    """For the two children of a parent. `row` is their sum without the diagonal."""
    far = 1 << 32  # above any candidate's number
    if run.variant == Ties.LATER_SIBLING:
        if run.sign == 0 or run.sign * row > 0:
            first.turn, second.turn = second.number, first.number
    elif run.variant == Ties.LATER_PARENT:
        first.turn, second.turn = -second.number, -first.number
    elif run.variant == Ties.BETTER_CHILD and second.key < first.key:
        first.turn += far
    else:
        second.turn += far


@inlined_no_alloc
def _form_candidates(run: Any, lists: Lists, site: int, level: int, parents: np.ndarray) -> int:
    run.site = site
    v = real_v(run, level) if run.at_mrt or site == Site.FLAG_BY_V else run.v[level, RE]
    v, diagonal = inject(run, Site.V, level, v), inject(run, Site.DIAGONAL, level, run.diagonal[level])
    rank = 0
    while parents[rank].n != END:
        parent, first, second = parents[rank], lists.candidates[2 * rank], lists.candidates[(2 * rank) + 1]
        first.turn = first.number = 2 * rank
        second.turn = second.number = (2 * rank) + 1
        total = _row_sum(run, lists, parent, level)
        if site != Site.NOWHERE and (run.survivor == ANYWHERE or run.survivor == rank):
            if site in R_TERM_SITES:
                total += _error_of_terms(run, parent, level)
            row = inject(run, Site.OFF_DIAGONAL, ANYWHERE, total) - v
            _form_faulty(run, first, 0, parent.n, row + diagonal)
            _form_faulty(run, second, 1, parent.n, row - diagonal)
            if site == Site.TIE_ORDER:
                _break_ties_wrongly(run, first, second, row)
        else:
            _form_sound(run, first, parent.n, total - v + diagonal)
            _form_sound(run, second, parent.n, total - v - diagonal)
        rank += 1
    return 2 * rank


@inlined_no_alloc
def _exchange(one: Any, other: Any) -> None:
    one.key, other.key = other.key, one.key
    one.turn, other.turn = other.turn, one.turn
    one.n, other.n = other.n, one.n
    one.number, other.number = other.number, one.number
    one.excess, other.excess = other.excess, one.excess


@inlined_no_alloc
def _sort(candidates: np.ndarray, count: int) -> None:
    """Shell's sort, which for a short list is an insertion sort."""
    stride = 1
    while 16 * stride < count:
        stride = (3 * stride) + 1
    while stride:
        for last in range(stride, count):
            place = last
            while place >= stride:
                early, late = candidates[place - stride], candidates[place]
                if early.key < late.key or (early.key == late.key and early.turn < late.turn):
                    break
                _exchange(early, late)
                place -= stride
        stride //= 3


@inlined_no_alloc
def swaps(site: int, fault: Any, rank: int, this: Any, following: Any) -> bool:
    """Whether the fault makes the candidate of this rank and the next change places."""
    if site == Site.NEIGHBOURS:
        chosen = this.number == fault.place and following.number == fault.amount
    else:
        chosen = site == Site.RANKS and rank == fault.place
    gap, is_odd = following.key - this.key, (this.key & 1) == 1
    if fault.variant == Gap.SOME:
        return chosen and gap > 0
    if fault.variant == Gap.ONE_FROM_EVEN:
        return chosen and gap == 1 and not is_odd
    return chosen and gap == 0 and (fault.variant == Gap.NONE or is_odd == (fault.variant == Gap.NONE_AT_ODD))


@subroutine
def _misselect(run: Any, candidates: np.ndarray, count: int) -> int:
    """Apply a fault to the sorted candidates. Returns how many are left."""
    for rank in range(count - 1):
        if swaps(run.site, run, rank, candidates[rank], candidates[rank + 1]):
            _exchange(candidates[rank], candidates[rank + 1])
            break
    if run.site == Site.SURVIVOR_LOST and run.place < count:
        for rank in range(run.place, count - 1):
            _exchange(candidates[rank], candidates[rank + 1])
        return count - 1
    if run.site == Site.SURVIVOR_DOUBLED and run.place + 1 < count:
        candidates[run.place + 1] = candidates[run.place]
    if run.site == Site.OTHER_PATH and max(run.place, run.amount) < count:
        candidates[run.place].number = candidates[run.amount].number
    return count


@inlined_no_alloc
def _is_saturated(run: Any, candidates: np.ndarray, count: int, level: int, before: int) -> bool:
    """The flag, after this level."""
    raised = run.spurious > 0 or (before > 0 and run.site != Site.FLAG_CLEARED)
    for rank in range(count):
        kinds = (Child.KEPT if rank < run.depth else Child.PRUNED) | (Child.INNER if level else Child.LEAF)
        if candidates[rank].excess and not (run.site == Site.FLAG_LOST and (run.variant & kinds)):
            raised = True
    return raised


@subroutine
def step(run: Any, lists: Lists, fault: Any, level: int, parents: np.ndarray, survivors: np.ndarray) -> None:
    """Fill `survivors` with this level's list. That of level 0 is the result alone."""
    site = fault.site if fault.level == ANYWHERE or fault.level == level else Site.NOWHERE.value
    run.now, run.at_mrt, run.spurious, candidates = Phase.SEARCH.value, 0, 0, lists.candidates
    if site != Site.NOWHERE:
        arm(run, fault)
    count = _form_candidates(run, lists, site, level, parents)
    _sort(candidates, count)
    saturated = run.limits_sums != 0 and _is_saturated(run, candidates, count, level, parents[0].saturated)
    run.effort += count + 2
    if site != Site.NOWHERE:
        count = _misselect(run, candidates, count)

    kept = min(count, run.depth + (run.amount if site == Site.ROOM else 0)) if level else 1
    for rank in range(kept):
        node, number = survivors[rank], candidates[rank].number
        for word in range(X_WORDS):
            node.x[word] = parents[number >> 1].x[word]
        node.x[level >> 6] |= (number & 1) << (level & 63)
        node.n, node.saturated, node.number = candidates[rank].n, saturated, number
        if site == Site.STACK_N and (run.survivor == ANYWHERE or run.survivor == rank):
            node.n = inject(run, Site.STACK_N, ANYWHERE, node.n)
        if site == Site.PATH_BIT and run.place == rank:
            node.x[run.column >> 6] &= ~(1 << (run.column & 63))
    survivors[kept].n = END
    if level == 0:  # a sum whose limit is missing still has to fit its field
        survivors[0].n = inject(run, Site.RESULT_N, ANYWHERE, survivors[0].n) & run.n_ceiling


@inlined_no_alloc
def same_path(one: Any, other: Any) -> bool:
    differing = 0
    for word in range(X_WORDS):
        differing |= one.x[word] ^ other.x[word]
    return differing == 0


@inlined_no_alloc
def changed_fields(one: Any, other: Any) -> int:
    """As a mask of the result's fields."""
    fields = 0 if same_path(one, other) else 1 << X_FIELD
    fields |= 0 if one.n == other.n else 1 << N_FIELD
    return fields | (0 if one.saturated == other.saturated else 1 << SATURATED_FIELD)


@subroutine
def same_lists(one: np.ndarray, other: np.ndarray) -> bool:
    rank = 0
    while one[rank].n != END:
        if changed_fields(one[rank], other[rank]):
            return False
        rank += 1
    return other[rank].n == END


@inlined_no_alloc
def _faulty_search(run: Any, lists: Lists, fault: Any) -> int:
    """The fields that the fault changes. Unless they are none, `lists.faulty[0]` then holds its result."""
    first = run.levels - 1 if fault.level == ANYWHERE else fault.level
    for level in range(first, -1, -1):
        parents = lists.sound[level + 1] if level == first else lists.faulty[(level + 1) & 1]
        step(run, lists, fault, level, parents, lists.faulty[level & 1])
        if fault.level != ANYWHERE and same_lists(lists.faulty[level & 1], lists.sound[level]):
            return 0
    return changed_fields(lists.faulty[0, 0], lists.sound[0, 0])


@jit
def try_faults(
    runs: np.ndarray, lists: Lists, tables: Parts, k: int, faults: np.ndarray, tried: np.ndarray
) -> np.ndarray:
    """For each of faults[tried], the mask of the fields that it changes on problem k."""
    run, no_fault, fields = runs[0], np.zeros(1, INJECTION), np.zeros(len(tried), np.int64)
    load(run, tables, k)
    for level in range(run.levels - 1, -1, -1):
        lists.row_sums[level] = whole_row_sum(run, lists.sound[level + 1, 0], level)
        step(run, lists, no_fault[0], level, lists.sound[level + 1], lists.sound[level])
    for place in range(len(tried)):
        fields[place] = _faulty_search(run, lists, faults[tried[place]])
    return fields
