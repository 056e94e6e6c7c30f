"""Build a problem for a search with fixed steps, a level at a time, so that many faults change its result.

The result is one leaf, so a fault shows only if it disturbs that leaf's path. At each level the builder tries
random rows, and takes the one in which most faults disturb one survivor. That survivor is the favourite, and
every later row must let a child of it survive, until a leaf below it wins.
"""

from typing import Any, NamedTuple

import numpy as np

from bb1.faults.catalog.sites import ANYWHERE, FLAG_SITES, RE, Effect, Site
from bb1.faults.generator.rows import (
    Style,
    any_size,
    draw_row,
    draw_symbols,
    find_parting_columns,
    largest_y,
    one_in,
    up_to,
)
from bb1.faults.generator.variation import draw
from bb1.faults.model.fixed_steps import (
    END,
    SURVIVOR,
    Lists,
    same_lists,
    same_path,
    step,
    whole_row_sum,
)
from bb1.faults.model.state import Parts
from bb1.support.jit import inlined_no_alloc, jit, subroutine

_TARGETS = 8  # faults that steer one level
_MOST_TRIES = 64  # for a row that just lets the favourite survive
_NO_FAVOURITE = -1
# What a row is worth for each fault: if it takes the survivor's path away, changes its n, or may yet do so
_PATH_LOST, _N_CHANGED, _PENDING = 12, 8, 2
_AIM_WEIGHT = 16
_SITES_OF_N = tuple(int(site) for site in (Site.N, Site.STACK_N, Site.RESULT_N, Site.SORT_KEY))
_CLOSE_CALLS = tuple(int(site) for site in (Site.NEIGHBOURS, Site.RANKS, Site.TIE_ORDER))

_TARGET = np.dtype([("fault", np.int64), ("weight", np.int64), ("lasts", np.int64), ("needs_x", np.int64)])


class Plan(NamedTuple):
    """For one problem."""

    aim: int  # the fault that comes first
    for_x: bool  # whether it must change x
    alone: bool  # whether the levels above the aim's serve no other fault
    # Whether the favourite is a survivor that only the aim's faulty search has. No other fault then steers.
    inverted: bool
    tries: int  # rows for a level that has targets
    tries_for_the_aim: int


class _Targets(NamedTuple):
    """The faults that steer the present level, each with its own list of parents and of survivors."""

    entries: np.ndarray
    parents: np.ndarray
    survivors: np.ndarray


@inlined_no_alloc
def _draw_style(run: Any, state: np.ndarray, aim: Any) -> Style:
    most_y, unit = max(min(run.y_ceiling, largest_y(run, run.levels - 1)), 1), 1 << run.y_drop
    r_top = (1 << (run.r_bits - 1)) - 1
    spread = any_size(state, r_top) if one_in(state, 3) else min(max((unit << draw(state, 3)) >> 1, 1), r_top)

    level = aim.level if aim.level != ANYWHERE else draw(state, 1 + draw(state, run.levels))
    above, goal = run.levels - level, 0
    if aim.site in _SITES_OF_N and not one_in(state, 4):
        goal = 1 << (aim.bit + aim.width)
        goal += up_to(state, goal // 4) if one_in(state, 2) else 0
    elif run.limits_sums and (aim.site == Site.N_LIMIT or aim.site in FLAG_SITES):
        goal = run.n_ceiling + (up_to(state, 1 << aim.bit) if aim.bit else 0)
    elif one_in(state, 2):
        goal = any_size(state, min(above * most_y * most_y, run.n_ceiling))
    pace = np.sqrt(goal / above) * (1 + (draw(state, 3) / 32)) if goal else float(draw(state, 2))
    if pace > most_y - 1 and one_in(state, 2):
        pace = float(most_y + (2 * spread // unit) + 1)
    if aim.site in _CLOSE_CALLS and not one_in(state, 4):  # they need survivors with nearly the same n
        return Style(float(draw(state, 2)), min(unit + draw(state, unit), r_top), 0, -1)
    return Style(pace, spread, goal, -1)


@inlined_no_alloc
def _steered_by(state: np.ndarray, fault: Any, style: Style, rank: int, listed: int) -> tuple[Style, int]:
    """A row's style and the parent that it is made for, with what this fault is known to need."""
    y = int(np.sqrt(fault.amount)) if fault.effect == Effect.ONE_VALUE else -1
    parent = fault.survivor if fault.survivor != ANYWHERE and fault.site != Site.STACK_N else rank
    if fault.site == Site.NEIGHBOURS:
        parent = (fault.place if one_in(state, 2) else fault.amount) >> 1
    return Style(style.pace, style.spread, style.goal, y), parent if parent < listed else rank


@inlined_no_alloc
def _copy_list(source: np.ndarray, target: np.ndarray) -> None:
    for rank in range(len(source)):
        target[rank] = source[rank]


@subroutine
def _worth(node: Any, survivors: np.ndarray, needs_x: bool) -> int:
    """Of a faulty list, if this node's leaf is to win."""
    rank = 0
    while survivors[rank].n != END:
        if same_path(survivors[rank], node):
            return _N_CHANGED if survivors[rank].n != node.n and not needs_x else 0
        rank += 1
    return _PATH_LOST


@subroutine
def _rate_row(
    run: Any, lists: Lists, faults: np.ndarray, targets: _Targets, count: int, level: int, favourite: int
) -> tuple[int, int]:
    """What the row is worth to its best survivor, and that one's rank. -1 if no favourite would be left."""
    sound, best, best_rank, simulated = lists.sound[level], -1, 0, False
    # A later row can give the favourite y = 0, and the others about this much.
    catch_up = min(run.y_ceiling, max((1 << run.r_bits) >> run.y_drop, 1))
    for rank in range(len(sound)):
        node = sound[rank]
        if node.n == END:
            break
        too_far_behind = node.n - sound[0].n >= min(level, 2) * catch_up * catch_up and rank > 0
        if too_far_behind or (favourite != _NO_FAVOURITE and (node.number >> 1) != favourite):
            continue
        worth = 0
        for k in range(count):
            target = targets.entries[k]
            if not simulated:
                step(run, lists, faults[target.fault], level, targets.parents[k], targets.survivors[k])
            one = _worth(node, targets.survivors[k], target.needs_x != 0)
            if one == 0 and target.lasts and not same_lists(targets.survivors[k], sound):
                one = _PENDING
            worth += target.weight * one
        simulated = True
        if worth >= best:
            best, best_rank = worth, rank
    return best, best_rank


@inlined_no_alloc
def _add_target(
    targets: _Targets, count: int, fault: int, weight: int, lasts: int, parents: np.ndarray
) -> int:
    target = targets.entries[count]
    target.fault, target.weight, target.lasts, target.needs_x = fault, weight, lasts, 0
    _copy_list(parents, targets.parents[count])
    return count + 1


@subroutine
def _carry_targets(targets: _Targets, count: int, sound: np.ndarray, rank: int) -> tuple[int, bool]:
    """Keep those that may yet disturb the survivor of this rank. Returns how many, and whether any has."""
    kept, disturbed = 0, False
    for k in range(count):
        target = targets.entries[k]
        if _worth(sound[rank], targets.survivors[k], target.needs_x != 0):
            disturbed = True
        elif target.lasts > _TARGETS or (target.lasts and not same_lists(targets.survivors[k], sound)):
            target.lasts -= 1
            targets.entries[kept] = target
            _copy_list(targets.survivors[k], targets.parents[kept])
            kept += 1
    return kept, disturbed


@inlined_no_alloc
def _store(run: Any, tables: Parts) -> None:
    for level in range(run.levels):
        tables.r[0, level, level, RE], tables.v[0, level, RE] = run.diagonal[level], run.v[level, RE]
        for column in range(level + 1, run.levels):
            tables.r[0, level, column, RE] = run.r[RE, level, column]
        for u in range(run.inputs):
            tables.m[0, level, u, RE] = run.m[level, u, RE]
    for u in range(run.inputs):
        tables.s[0, u, RE], tables.shift[0, 0] = run.s[u, RE], run.shift


@jit
def build(
    runs: np.ndarray,
    lists: Lists,
    faults: np.ndarray,
    wanted: np.ndarray,
    bounds: np.ndarray,
    plan: Plan,
    state: np.ndarray,
    tables: Parts,
) -> None:
    """Put a problem in the first place of `tables`.

    wanted[bounds[level] : bounds[level + 1]] are the open faults of a level. `faults` ends with no fault.
    """
    run, aim, no_fault, shape = runs[0], faults[plan.aim], len(faults) - 1, (_TARGETS, lists.sound.shape[1])
    targets = _Targets(np.zeros(_TARGETS, _TARGET), np.zeros(shape, SURVIVOR), np.zeros(shape, SURVIVOR))
    parting, row_state = np.zeros(run.levels, np.bool_), np.zeros(1, np.uint64)
    leading = aim if plan.inverted else faults[no_fault]
    style, first = _draw_style(run, state, aim), run.levels - 1 if aim.level == ANYWHERE else aim.level
    if run.inputs:
        draw_symbols(run, state, aim.place if aim.site == Site.SHIFT or aim.site == Site.V_ROUNDING else -1)

    favourite, count = _NO_FAVOURITE, 0
    for level in range(run.levels - 1, -1, -1):
        parents, sound = lists.sound[level + 1], lists.sound[level]
        if level == first:
            count = min(count, _TARGETS - 1)
            lasts = run.levels + _TARGETS + 1 if aim.level == ANYWHERE else 3
            count = _add_target(
                targets, count, no_fault if plan.inverted else plan.aim, _AIM_WEIGHT, lasts, parents
            )
            targets.entries[count - 1].needs_x = plan.for_x
        has_aim, listed = False, 0
        for k in range(count):
            has_aim = has_aim or targets.entries[k].weight == _AIM_WEIGHT
        while parents[listed].n != END:
            listed += 1
        may_serve_others = not (plan.inverted and level <= first) and not (
            plan.alone and (level > first or has_aim)
        )
        open_here = bounds[level + 1] - bounds[level] if may_serve_others else 0
        start, stride = draw(state, max(open_here, 1)), max(open_here // _TARGETS, 1)
        for k in range(min(open_here, _TARGETS - count)):
            other = wanted[bounds[level] + ((start + (k * stride)) % open_here)]
            count = _add_target(targets, count, other, 1, faults[other].site == Site.RANKS, parents)

        tries = plan.tries if count else 1
        if has_aim:
            tries = max(
                tries, plan.tries_for_the_aim // (1 + (run.levels // 4) if aim.level == ANYWHERE else 1)
            )
        find_parting_columns(run, level, parents, parting)
        best, best_rank, best_seed, attempt, final = -2, 0, np.uint64(0), 0, False
        while True:
            # The best row is drawn once more at the end, from its seed.
            draw(state, 1)
            seed = best_seed if final else state[0] * np.uint64(0x2545F4914F6CDD1D)
            row_state[0] = seed
            freely = draw(row_state, 8) < (8 if count else 0 if favourite == _NO_FAVOURITE else 4)
            rank = draw(row_state, listed)
            if favourite != _NO_FAVOURITE and one_in(row_state, 2):
                rank = favourite
            row_style = style
            if count and one_in(row_state, 2):
                target = targets.entries[count - 1 if plan.alone else draw(row_state, count)]
                row_style, rank = _steered_by(row_state, faults[target.fault], style, rank, listed)
            draw_row(run, row_state, row_style, level, parents[rank], parting, freely)
            lists.row_sums[level] = whole_row_sum(run, parents[0], level)
            step(run, lists, leading, level, parents, sound)
            worth, rank = _rate_row(run, lists, faults, targets, count, level, favourite)
            if final:
                break
            if worth > best:
                best, best_rank, best_seed = worth, rank, seed
            attempt += 1
            final = attempt >= (tries if best >= 0 else max(tries, _MOST_TRIES))
            final = final or (has_aim and best >= _AIM_WEIGHT * _N_CHANGED and attempt >= plan.tries)

        if best < 0:
            favourite, count = _NO_FAVOURITE, 0
            continue
        count, disturbed = _carry_targets(targets, count, sound, best_rank)
        if disturbed or favourite != _NO_FAVOURITE:
            favourite = best_rank
    _store(run, tables)
