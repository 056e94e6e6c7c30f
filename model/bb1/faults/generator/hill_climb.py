"""Find a problem that catches one fault: score some, then climb from the nearest misses.

A fault must first change a value, then a decision, then the result word, and at best x. A problem's score is
the last of these stages that it reaches, and its distance from the next.
"""

from typing import Any

import numpy as np

from bb1.faults.catalog.sites import Site, Strike
from bb1.faults.generator.variation import Parts, copy_problem, draw, vary
from bb1.faults.model.nodes import load
from bb1.faults.model.operations import FIELDS
from bb1.faults.model.search import BUDGET_FIELD, NODES_FIELD, search
from bb1.support.jit import jit, subroutine

CHANGES_X, CHANGES_RESULT, _MOVES_COMPARISON, _CHANGES_VALUE, _UNSEEN, _TOO_LONG = range(6)
FOUND, _CURRENT, _CANDIDATE = range(3)  # the problems of `hunt`'s own tables


@subroutine
def _score(run: Any, nodes: np.ndarray, strike: Strike) -> tuple[int, float, int, int]:
    """The stage, the distance, the mask of the result's fields that differ, and the steps."""
    results, margins = run.results, run.margins
    run.site, run.how, run.size, run.phase, run.place, run.reach, run.sign = strike
    run.at_mrt = Site.M_WORD <= strike.site <= Site.START_SIGN
    ended, logged, shortfall = False, 0, 0.0
    for side in range(2):
        run.side = side
        finished = search(run, nodes)
        if not finished and (side or (run.shortfall > 0 and run.patience == run.longest)):
            return _TOO_LONG, 0.0, 0, run.steps
        if not side:
            ended, logged, shortfall = finished, run.logged, run.shortfall
            if shortfall > 0 and not (run.reach and finished):
                return _UNSEEN, shortfall, 0, run.steps
        run.site = Site.NOWHERE.value
    # A faulty search that was cut off can only be known to have visited too many nodes.
    fields = int(results[0, NODES_FIELD] > results[1, NODES_FIELD]) << NODES_FIELD
    for field in range(results.shape[1] if ended else 0):
        fields |= int(results[0, field] != results[1, field]) << (field if field < FIELDS else 0)
    if strike.site >= Site.BUDGET and results[1, BUDGET_FIELD] and not fields:
        return _UNSEEN, 3.0, 0, run.steps  # a search that is well past the budget is no near miss
    if fields:
        return CHANGES_X if fields & 1 else CHANGES_RESULT, 1.0, fields, run.steps
    nearest = np.inf  # in multiples of how far the fault moves a comparison
    for place in range(min(logged, run.logged)):
        wrong, right = margins[0, place], margins[1, place]
        if (wrong < 0) != (right < 0):
            return _MOVES_COMPARISON, 1.0, 0, run.steps
        if wrong != right:
            nearest = min(nearest, 2 + abs(right / (wrong - right)))
    if shortfall > 0:
        return _UNSEEN, shortfall, 0, run.steps
    return _MOVES_COMPARISON if nearest < np.inf else _CHANGES_VALUE, min(nearest, 1e300), 0, run.steps


@jit
def hunt(
    runs: np.ndarray,
    nodes: np.ndarray,
    strike: Strike,
    given: Parts,
    order: np.ndarray,
    fields: np.ndarray,
    efforts: tuple[int, int, int],
    state: np.ndarray,
    own: Parts,
) -> int:
    """Score the given problems in this order until one changes x, and note in `fields` what each changes.

    Then climb, with these efforts: in all, after the result has changed, and without progress from one start.
    If the second is negative, any change of the result ends the hunt.
    Returns the fields that problem FOUND of `own` changes, or 0.
    """
    run = runs[0]
    stages, distances = np.full(len(order), _TOO_LONG), np.zeros(len(order))
    end, found, fewest = run.effort + efforts[0], 0, 0
    for place, k in enumerate(order):
        load(run, given, k)
        stages[place], distances[place], fields[k], steps = _score(run, nodes, strike)
        if fields[k] and (not found or fields[k] & 1 or steps < fewest):
            found, fewest = fields[k], steps
            copy_problem(given, k, own, FOUND)
        if found & 1 or (found and efforts[1] < 0):
            return found

    end = run.effort + efforts[1 if found else 0]
    while run.effort < end and len(order):
        first = 0
        for place in range(len(order)):
            if (stages[place], distances[place]) < (stages[first], distances[first]):
                first = place
        if stages[first] == _TOO_LONG:
            break
        stage, distance, steps, progress = stages[first], distances[first], run.longest, run.effort
        stages[first] = _TOO_LONG
        copy_problem(given, order[first], own, _CURRENT)
        while run.effort < min(end, progress + efforts[2]):
            vary(runs, state, own, np.int64(_CURRENT), np.int64(_CANDIDATE))
            load(run, own, _CANDIDATE)
            new_stage, new_distance, changed, new_steps = _score(run, nodes, strike)
            if changed and (not found or changed & 1 or new_steps < fewest):
                end = end if found else run.effort + efforts[1]
                found, fewest = changed, new_steps
                copy_problem(own, _CANDIDATE, own, FOUND)
                if found & 1:
                    return found
            if (new_stage, new_distance) < (stage, distance):
                progress = run.effort
            elif (new_stage, new_distance) != (stage, distance) or (new_steps > steps and draw(state, 4)):
                continue  # on a plateau the walk drifts toward short searches
            stage, distance, steps = new_stage, new_distance, new_steps
            copy_problem(own, _CANDIDATE, own, _CURRENT)
    return found
