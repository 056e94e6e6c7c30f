"""Find a problem that catches one fault: screen some, then climb from the nearest misses.

A fault must first change a value, then a decision, then the result word, and at best x. A problem's score is
the last of these stages that it reaches, and its distance from the next.
"""

from typing import Any, NamedTuple

import numpy as np

from bb1.faults.catalog.sites import BUDGET_SITES, Injection, Site
from bb1.faults.generator.variation import copy_problem, draw, vary
from bb1.faults.model.search import search
from bb1.faults.model.state import (
    BUDGET_FIELD,
    FAULT_FREE,
    FAULTY,
    FIELDS,
    NODES_FIELD,
    X_FIELD,
    Parts,
    arm,
    load,
)
from bb1.support.jit import inlined_no_alloc, jit, subroutine

X_MASK = 1 << X_FIELD  # in a mask of the result's fields
UNLIMITED = 1 << 62
FOUND, _CURRENT, _CANDIDATE = range(3)  # the problems of the scratch tables
_CHANGES_X, _CHANGES_RESULT, _MOVES_COMPARISON, _CHANGES_VALUE, _DORMANT, _TOO_LONG = range(6)  # best first


class Efforts(NamedTuple):
    """What one fault may cost. An effort of 1 is about the work of forming a child."""

    screen_for_x: int = UNLIMITED  # on further given problems, once one has changed another field
    climb: int = 0  # until any field changes
    climb_for_x: int = 0  # and from then on
    per_start: int = 0  # without progress, before the climb takes the next start


@subroutine
def _score(run: Any, nodes: np.ndarray, site: int) -> tuple[int, float, int, int]:
    """The stage, the distance, the mask of the result's fields that differ, and the steps."""
    run.side, run.site = FAULTY, site
    finished = search(run, nodes)
    logged, shortfall = run.logged, run.shortfall
    if shortfall > 0 and not finished and run.patience == run.longest:
        return _TOO_LONG, 0.0, 0, run.steps
    if shortfall > 0 and not (run.shows_from and finished):
        return _DORMANT, shortfall, 0, run.steps

    run.side, run.site = FAULT_FREE, Site.NOWHERE.value
    if not search(run, nodes):
        return _TOO_LONG, 0.0, 0, run.steps
    fields = _changed_fields(run, finished)
    if fields:
        return (_CHANGES_X if fields & X_MASK else _CHANGES_RESULT), 1.0, fields, run.steps
    if site in BUDGET_SITES and run.results[FAULT_FREE, BUDGET_FIELD]:
        return _DORMANT, 3.0, 0, run.steps  # a search that is well past the budget is no near miss

    nearest = np.inf  # in multiples of how far the fault moves a comparison
    for place in range(min(logged, run.logged)):
        wrong, right = run.margins[FAULTY, place], run.margins[FAULT_FREE, place]
        if (wrong < 0) != (right < 0):
            return _MOVES_COMPARISON, 1.0, 0, run.steps
        if wrong != right:
            nearest = min(nearest, 2 + abs(right / (wrong - right)))
    if shortfall > 0:
        return _DORMANT, shortfall, 0, run.steps
    return (_MOVES_COMPARISON if nearest < np.inf else _CHANGES_VALUE), min(nearest, 1e300), 0, run.steps


@inlined_no_alloc
def _changed_fields(run: Any, finished: bool) -> int:
    results = run.results
    if not finished:  # a faulty search that was cut off can only be known to have visited too many nodes
        return (1 << NODES_FIELD) if results[FAULTY, NODES_FIELD] > results[FAULT_FREE, NODES_FIELD] else 0
    fields = 0
    for field in range(results.shape[1]):
        if results[FAULTY, field] != results[FAULT_FREE, field]:
            fields |= (1 << field) if field < FIELDS else X_MASK
    return fields


@inlined_no_alloc
def _best_place(stages: np.ndarray, distances: np.ndarray) -> int:
    best = 0
    for place in range(len(stages)):
        if (stages[place], distances[place]) < (stages[best], distances[best]):
            best = place
    return best


@jit
def find_catcher(
    runs: np.ndarray,
    nodes: np.ndarray,
    fault: Injection,
    given: Parts,
    order: np.ndarray,
    fields: np.ndarray,
    efforts: Efforts,
    state: np.ndarray,
    scratch: Parts,
) -> int:
    """Screen the given problems in this order, and note in `fields` what the fault changes on each.

    Then climb. Both end at a change of x. Returns the fields that change on problem FOUND of `scratch`.
    """
    run = runs[0]
    arm(run, fault)
    stages, distances = np.full(len(order), _TOO_LONG), np.zeros(len(order))
    found, fewest_steps, end = 0, 0, UNLIMITED
    for place, k in enumerate(order):
        load(run, given, k)
        stages[place], distances[place], fields[k], steps = _score(run, nodes, fault.site)
        if fields[k] and not found:
            end = run.effort + efforts.screen_for_x
        if fields[k] and (not found or (fields[k] & X_MASK) or steps < fewest_steps):
            found, fewest_steps = fields[k], steps
            copy_problem(given, k, scratch, FOUND)
        if (found & X_MASK) or run.effort >= end:
            return found

    end = run.effort + (efforts.climb_for_x if found else efforts.climb)
    while run.effort < end and len(order):
        start = _best_place(stages, distances)
        if stages[start] == _TOO_LONG:
            break
        score, steps, last_progress = (stages[start], distances[start]), run.longest, run.effort
        stages[start] = _TOO_LONG  # so that it is not taken again
        copy_problem(given, order[start], scratch, _CURRENT)
        while run.effort < min(end, last_progress + efforts.per_start):
            vary(runs, state, scratch, np.int64(_CURRENT), np.int64(_CANDIDATE))
            load(run, scratch, _CANDIDATE)
            stage, distance, changed, new_steps = _score(run, nodes, fault.site)
            if changed and not found:
                end = run.effort + efforts.climb_for_x
            if changed and (not found or (changed & X_MASK) or new_steps < fewest_steps):
                found, fewest_steps = changed, new_steps
                copy_problem(scratch, _CANDIDATE, scratch, FOUND)
                if found & X_MASK:
                    return found
            if (stage, distance) < score:
                last_progress = run.effort
            elif (stage, distance) != score or (new_steps > steps and draw(state, 4)):
                continue  # on a plateau the climb drifts toward short searches
            score, steps = (stage, distance), new_steps
            copy_problem(scratch, _CANDIDATE, scratch, _CURRENT)
    return found
