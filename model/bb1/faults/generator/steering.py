"""Build a problem for a search with fixed steps, a level at a time, so that many faults change its result.

The result is one leaf, so a fault shows only if it disturbs that leaf's path. At each level the builder tries
random rows, and takes the one in which most faults disturb one survivor. That survivor is the favourite, and
every later row must let a child of it survive, until a leaf below it wins.
"""

from typing import Any, NamedTuple

import numpy as np

from bb1.faults.catalog.sites import ANYWHERE, FLAG_SITES, RE, Effect, Site
from bb1.faults.generator import rows
from bb1.faults.generator.rows import Style, any_size, one_in, up_to
from bb1.faults.generator.targets import (
    AIM_WEIGHT,
    N_CHANGED,
    NO_FAVOURITE,
    Targets,
    add_open_faults,
    add_target,
    carry_targets,
    rate_row,
)
from bb1.faults.generator.variation import draw
from bb1.faults.model.fixed_steps import END, Lists, step, whole_row_sum
from bb1.faults.model.state import Parts
from bb1.support.jit import inlined_no_alloc, jit, subroutine

_TRIES_TO_SURVIVE = 64  # for a row that just lets the favourite live
_AIM_LASTS = 3  # levels, for which a changed list may still come to disturb a survivor
_SITES_OF_N = tuple(int(site) for site in (Site.N, Site.STACK_N, Site.RESULT_N, Site.SORT_KEY))
_CLOSE_CALLS = tuple(int(site) for site in (Site.NEIGHBOURS, Site.RANKS, Site.TIE_ORDER))


class Plan(NamedTuple):
    """For one problem."""

    aim: int  # the fault that comes first
    for_x: bool  # whether it must change x
    alone: bool  # whether no other fault steers until it has disturbed a survivor
    # Whether the favourite is a survivor that only the aim's faulty search has. No other fault steers then.
    inverted: bool
    tries: int  # rows for a level that has targets
    tries_for_the_aim: int


class Workspace(NamedTuple):
    lists: Lists
    targets: Targets
    faults: np.ndarray  # the last is no fault at all
    state: np.ndarray  # of the random numbers
    row_state: np.ndarray  # of those of one row, so that its seed gives it again
    parting: np.ndarray  # by column, whether the present parents differ in it


class _Level(NamedTuple):
    """Where the builder stands."""

    level: int
    leading: int  # the fault of the search that the favourite survives in
    targets: int  # how many
    favourite: int  # its rank among the parents
    style: Style


@inlined_no_alloc
def _draw_goal(run: Any, state: np.ndarray, aim: Any, level: int) -> int:
    """An n for the survivors to reach at this level, or 0."""
    if aim.site in _CLOSE_CALLS and one_in(state, 2):
        return 0
    if aim.site in _SITES_OF_N and not one_in(state, 4):
        weight = 1 << (aim.bit + aim.width)
        return weight + (up_to(state, weight // 8) if one_in(state, 2) else 0)
    if run.limits_sums and aim.site in FLAG_SITES:  # a single candidate is to pass the limit
        return run.n_ceiling - any_size(state, run.n_ceiling)
    if run.limits_sums and aim.site == Site.N_LIMIT:
        return run.n_ceiling + (up_to(state, 1 << aim.bit) if aim.bit else 0)
    most = min((run.levels - level) * rows.highest_y(run) ** 2, run.n_ceiling)
    # A comparator's top bit, as of any n, needs the largest power of two that a level can reach.
    return (0, any_size(state, most), 1 << (rows.bit_length(most) - 1))[draw(state, 3)]


@inlined_no_alloc
def _draw_spread(run: Any, state: np.ndarray, aim: Any) -> int:
    """Mostly an LSB of y or two, so that the survivors stay close."""
    r_top, unit = (1 << (run.r_bits - 1)) - 1, 1 << run.y_drop
    if one_in(state, 12 if aim.site in _CLOSE_CALLS else 3):
        return any_size(state, r_top)
    return min((unit // 2) + 1 + draw(state, 2 * unit), r_top)


@inlined_no_alloc
def _shift_for(state: np.ndarray, aim: Any) -> int:
    """-1 if any will do."""
    if aim.site == Site.SHIFT or aim.site == Site.V_ROUNDING:
        return aim.place
    return 0 if (aim.site == Site.V_LIMIT or aim.site == Site.V) and one_in(state, 2) else -1


@inlined_no_alloc
def _needed_y(run: Any, state: np.ndarray, fault: Any) -> int:
    """The magnitude before its limit that is known to show a fault, or -1."""
    if fault.effect == Effect.ONE_VALUE:
        return int(np.sqrt(fault.amount))
    if fault.site != Site.Y_LIMIT:
        return -1
    if fault.effect == Effect.MISSES_BIT:
        return (1 << fault.bit) + any_size(state, run.y_ceiling)
    return run.y_ceiling + 1 if fault.effect == Effect.AT_EXCESS else -1


@subroutine
def _try_row(run: Any, work: Workspace, at: _Level, seed: Any) -> tuple[int, int, bool]:
    """Draw a row into the run, and rate it."""
    state, parents, style = work.row_state, work.lists.sound[at.level + 1], at.style
    state[0], listed = seed, 0
    while parents[listed].n != END:
        listed += 1
    rank = at.favourite if at.favourite != NO_FAVOURITE and one_in(state, 2) else draw(state, listed)
    if at.targets and one_in(state, 2):  # for one of the targets
        fault = work.faults[work.targets.entries[draw(state, at.targets)].fault]
        of_v = fault.site == Site.V_LIMIT or fault.site == Site.V
        style = Style(style.pace, style.spread, style.goal, _needed_y(run, state, fault), of_v)
        if fault.survivor != ANYWHERE and fault.site != Site.STACK_N:
            rank = min(fault.survivor, listed - 1)
    freely = at.targets > 0 or (at.favourite != NO_FAVOURITE and one_in(state, 2))
    rows.draw_row(run, state, style, at.level, parents[rank], work.parting, freely)
    work.lists.row_sums[at.level] = whole_row_sum(run, parents[0], at.level)
    step(run, work.lists, work.faults[at.leading], at.level, parents, work.lists.sound[at.level])
    return rate_row(run, work.lists, work.faults, work.targets, at.targets, at.level, at.favourite)


@inlined_no_alloc
def _best_row(
    run: Any, work: Workspace, at: _Level, tries: int, tries_for_the_aim: int
) -> tuple[int, int, bool]:
    """Leave it in the run, with its lists. Returns its rating."""
    rows.find_parting_columns(run, at.level, work.lists.sound[at.level + 1], work.parting)
    best, best_seed = -2, np.uint64(0)
    for attempt in range(max(tries, tries_for_the_aim, _TRIES_TO_SURVIVE)):
        aim_is_met = attempt >= tries_for_the_aim or best >= AIM_WEIGHT * N_CHANGED
        if best >= 0 and attempt >= tries and aim_is_met:
            break
        seed = np.uint64((draw(work.state, 1 << 30) << 30) | draw(work.state, 1 << 30))
        worth = _try_row(run, work, at, seed)[0]
        if worth > best:
            best, best_seed = worth, seed
    return _try_row(run, work, at, best_seed)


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
    runs: np.ndarray, work: Workspace, plan: Plan, open_faults: np.ndarray, bounds: np.ndarray, tables: Parts
) -> None:
    """Put a problem in `tables`. A level's open faults are open_faults[bounds[level] : bounds[level + 1]]."""
    run, state, targets = runs[0], work.state, work.targets
    aim, no_fault = work.faults[plan.aim], len(work.faults) - 1
    everywhere = aim.level == ANYWHERE
    first = run.levels - 1 if everywhere else aim.level
    goal_level = draw(state, 1 + draw(state, 1 + draw(state, run.levels))) if everywhere else first
    if aim.site in _CLOSE_CALLS:  # they need a small y
        goal_level = min(goal_level + 1, run.levels - 1)
    goal, spread = _draw_goal(run, state, aim, goal_level), _draw_spread(run, state, aim)
    if run.inputs:
        rows.draw_symbols(run, state, _shift_for(state, aim))

    favourite, count = NO_FAVOURITE, 0
    for level in range(run.levels - 1, -1, -1):
        parents = work.lists.sound[level + 1]
        if level == first:
            target = add_target(targets, count, no_fault if plan.inverted else plan.aim, parents)
            target.weight, target.lasts, target.everywhere = AIM_WEIGHT, _AIM_LASTS, everywhere
            target.needs_x, count = plan.for_x, count + 1
        for_the_aim = 0
        for k in range(count):
            if targets.entries[k].weight == AIM_WEIGHT:
                for_the_aim = plan.tries_for_the_aim // (1 + (run.levels // 4) if everywhere else 1)
        is_reserved = (plan.inverted and level <= first) or (
            plan.alone and (level > first or for_the_aim > 0)
        )
        targets.pairs[0] = 0
        if not is_reserved:
            open_here = open_faults[bounds[level] : bounds[level + 1]]
            count = add_open_faults(run, state, targets, count, work.faults, open_here, parents, favourite)

        pace = rows.pace_towards(run, state, goal - parents[0].n, level - goal_level + 1, spread)
        leading = plan.aim if plan.inverted else no_fault
        at = _Level(level, leading, count, favourite, Style(pace, spread, goal, -1, False))
        # Close calls need many rows, which cost little where few other faults are simulated.
        tries = (plan.tries * 12) // (count + 2) if count or targets.pairs[0] else 1
        worth, rank, disturbed = _best_row(run, work, at, tries, for_the_aim)
        if worth < 0:
            favourite, count = NO_FAVOURITE, 0
            continue
        count = carry_targets(targets, count, work.lists.sound[level], rank)
        if disturbed or favourite != NO_FAVOURITE:
            favourite = rank
    _store(run, tables)
