"""The faults that steer one level of a problem that `steering` builds, and what a row is worth to them."""

from typing import Any, NamedTuple

import numpy as np

from bb1.faults.catalog.sites import ANYWHERE, FLAG_SITES, Site
from bb1.faults.generator.rows import one_in
from bb1.faults.generator.variation import draw
from bb1.faults.model.fixed_steps import END, SURVIVOR, Lists, same_lists, same_path, step, swaps
from bb1.support.jit import inlined_no_alloc, subroutine

NO_FAVOURITE = -1
# What a row is worth for a fault that takes a survivor's path away, changes its n, or may yet do either
PATH_LOST, N_CHANGED, PENDING = 12, 8, 2
_CLOSE_CALL = 30  # these are rare, and only one fits into a level
AIM_WEIGHT = 16  # of the fault that the problem is made for. Any other has 1
_MOST_TARGETS, _MOST_LOOKED_AT, _MOST_PAIRS = 8, 48, 512
_TARGET = np.dtype(
    [
        ("fault", np.int64),
        ("weight", np.int64),
        ("lasts", np.int64),  # for how many more levels it stays, while its list differs
        ("everywhere", np.bool_),  # or whether it stays anyway, since any level may show it
        ("needs_x", np.bool_),
    ]
)


class Targets(NamedTuple):
    """Each entry has its own faulty list of parents and of survivors."""

    entries: np.ndarray
    parents: np.ndarray
    survivors: np.ndarray
    # The level's open faults of one pair of candidates. They are many, and a look at the last survivor and
    # the first loser says which of them show. The number of them comes first.
    pairs: np.ndarray

    @staticmethod
    def beside(lists: Lists) -> "Targets":
        parents, survivors = np.zeros((2, _MOST_TARGETS + 1, lists.sound.shape[1]), SURVIVOR)
        return Targets(
            np.zeros(_MOST_TARGETS + 1, _TARGET), parents, survivors, np.zeros(_MOST_PAIRS + 1, np.int64)
        )


@inlined_no_alloc
def _copy_list(source: np.ndarray, target: np.ndarray) -> None:
    for rank in range(len(source)):
        target[rank] = source[rank]


@subroutine
def add_target(targets: Targets, count: int, fault: int, parents: np.ndarray) -> Any:
    """In place `count`, for this level alone."""
    target = targets.entries[count]
    target.fault, target.weight, target.lasts, target.everywhere, target.needs_x = fault, 1, 0, False, False
    _copy_list(parents, targets.parents[count])
    return target


@inlined_no_alloc
def _suits(run: Any, fault: Any, favourite: int) -> bool:
    """Whether the fault is likely to disturb a child of this parent."""
    if fault.site == Site.SHIFT or fault.site == Site.V_ROUNDING:
        return fault.place == ANYWHERE or fault.place == run.shift
    if favourite == NO_FAVOURITE or fault.site == Site.STACK_N:
        return True
    return fault.survivor == ANYWHERE or fault.survivor == favourite


@subroutine
def add_open_faults(
    run: Any,
    state: np.ndarray,
    targets: Targets,
    count: int,
    faults: np.ndarray,
    open_here: np.ndarray,
    parents: np.ndarray,
    favourite: int,
) -> int:
    """Some of a level's open faults, spread evenly over them. Returns the new count."""
    for fault in open_here:
        if faults[fault].site == Site.NEIGHBOURS and targets.pairs[0] < _MOST_PAIRS:
            targets.pairs[0] += 1
            targets.pairs[targets.pairs[0]] = fault
    first, stride = draw(state, max(len(open_here), 1)), max(len(open_here) // _MOST_LOOKED_AT, 1)
    for k in range(min(len(open_here), _MOST_LOOKED_AT)):
        fault = open_here[(first + (k * stride)) % len(open_here)]
        has_room = count < _MOST_TARGETS and faults[fault].site != Site.NEIGHBOURS
        if has_room and (_suits(run, faults[fault], favourite) or one_in(state, 12)):
            target = add_target(targets, count, fault, parents)
            target.lasts = 1 if faults[fault].site == Site.RANKS else 0
            count += 1
    return count


@subroutine
def _worth(node: Any, survivors: np.ndarray, needs_x: bool) -> int:
    """Of a faulty list, if a leaf below this node is to win."""
    rank = 0
    while survivors[rank].n != END:
        if same_path(survivors[rank], node):
            return N_CHANGED if survivors[rank].n != node.n and not needs_x else 0
        rank += 1
    return PATH_LOST


@inlined_no_alloc
def _is_a_close_call(lists: Lists, faults: np.ndarray, pairs: np.ndarray, last: int) -> bool:
    """Whether an open fault of one pair would take the last survivor's place away."""
    for place in range(1, pairs[0] + 1):
        if swaps(
            Site.NEIGHBOURS, faults[pairs[place]], last, lists.candidates[last], lists.candidates[last + 1]
        ):
            return True
    return False


@subroutine
def rate_row(
    run: Any, lists: Lists, faults: np.ndarray, targets: Targets, count: int, level: int, favourite: int
) -> tuple[int, int, bool]:
    """What the row is worth to its best survivor, that one's rank, and whether any fault disturbs it.

    The worth is -1 if the favourite has no survivor. The row's candidates must be the latest in `lists`.
    """
    sound, best, best_rank, best_is_disturbed, simulated = lists.sound[level], -1, 0, False, False
    last = run.depth - 1 if level else 0
    is_close = _is_a_close_call(lists, faults, targets.pairs, last)
    # A later row can give the favourite y = 0, and the others about this much.
    catch_up = min(run.y_ceiling, max((1 << run.r_bits) >> run.y_drop, 1))
    for rank in range(len(sound)):
        node = sound[rank]
        if node.n == END:
            break
        too_far_behind = rank > 0 and node.n - sound[0].n >= min(level, 2) * catch_up * catch_up
        if too_far_behind or (favourite != NO_FAVOURITE and (node.number >> 1) != favourite):
            continue
        disturbed = is_close and rank == last
        worth = _CLOSE_CALL if disturbed else 0
        for k in range(count):
            target = targets.entries[k]
            if not simulated:
                step(run, lists, faults[target.fault], level, targets.parents[k], targets.survivors[k])
            one = _worth(node, targets.survivors[k], target.needs_x)
            disturbed = disturbed or one > 0
            if (
                one == 0
                and (target.lasts or target.everywhere)
                and not same_lists(targets.survivors[k], sound)
            ):
                one = PENDING
            if one == 0 and not node.saturated and faults[target.fault].site in FLAG_SITES:
                one = 1  # once the flag is set, it hides the fault
            worth += target.weight * one
        simulated = True
        if worth >= best:
            best, best_rank, best_is_disturbed = worth, rank, disturbed
    return best, best_rank, best_is_disturbed


@subroutine
def carry_targets(targets: Targets, count: int, sound: np.ndarray, rank: int) -> int:
    """Keep those that may yet disturb the survivor of this rank. Returns how many."""
    kept = 0
    for k in range(count):
        target = targets.entries[k]
        if _worth(sound[rank], targets.survivors[k], target.needs_x):
            continue
        if target.everywhere or (target.lasts > 0 and not same_lists(targets.survivors[k], sound)):
            target.lasts -= 1
            targets.entries[kept] = target
            _copy_list(targets.survivors[k], targets.parents[kept])
            kept += 1
    return kept
