"""Weigh the tree, the loading and the column order, before any word is narrowed.

All of them find the same optimum in floating point, so they are compared by their effort. Under a node budget
the effort is the same and the result is not, so there the loss comes first.
"""

import dataclasses
import itertools
import logging
from collections.abc import Iterator, Sequence

from bb1.profiles import load_profile
from bb1.spec.profile import Profile
from bb1.studies.explorer.candidates import Candidate
from bb1.studies.explorer.counts import factors_each_vector
from bb1.studies.explorer.engine import Engines
from bb1.studies.explorer.inner_words import fitted
from bb1.studies.explorer.loss import unmeasured
from bb1.studies.explorer.measure import visits
from bb1.studies.explorer.meter import Meter
from bb1.studies.explorer.search import capped, cycle_sample, starting_profile
from bb1.studies.explorer.search_state import PROBE_TRIALS, Search, quick_cost_bits, rated
from bb1.support.errors import InputError

CHOICES = {
    "tree": ("complex", "real"),
    "loading": ("uniform", "weighted"),
    "column_order": ("norm", "wiener"),
}
COMPLEX_CYCLES = 100_000  # up to this mean, the paper's tree does the job
WORTH_FACTORING = 0.9  # a factorization for each symbol vector must cut the cost to this share

_REACH_DB = 4  # how far past the budget a loss is followed
_SAME_LOSS_DB = 0.02  # closer than this, the cost decides
_UNMEASURED = unmeasured("this row compares the effort")
_log = logging.getLogger("bb1")


def weigh(meter: Meter, engines: Engines, base: Profile, pinned: frozenset[str]) -> list[Candidate]:
    """Every combination that the pinned settings allow, at the word lengths where a search starts."""
    _log.info("weighing the tree, the loading and the column order")
    efforts, state = {}, Search(meter, engines, pinned)
    for p in _combinations(base, pinned):
        probed = capped(fitted(state, p))
        effort = meter.effort(probed, PROBE_TRIALS, visits)
        if (trials := cycle_sample(meter, effort["cycles"].mean)) > PROBE_TRIALS:
            effort = meter.effort(probed, trials, visits)
        efforts[p] = effort
    cut_short = any(p.node_budget and effort["budget_hit"].total for p, effort in efforts.items())
    found = []
    for p, effort in efforts.items():
        loss = _UNMEASURED
        if cut_short:
            loss = meter.loss(fitted(state, p), meter.goal.share(64), _REACH_DB)
        found.append(Candidate("structure", p, loss, effort, rated(meter, engines, p, effort)))
    return found


def preferred(weighed: Sequence[Candidate], base: Profile) -> Candidate:
    """Costs are compared within a tree, because each tree has its own engine, with its own clock rate."""
    if base.tree == "real":  # whoever starts from `stream` or `massive` means their engine
        weighed = [one for one in weighed if one.profile.tree == "real"] or weighed
    # Where no loss was measured, each is infinite, and this leaves them all.
    least = min(one.loss.db for one in weighed)
    weighed = [one for one in weighed if one.loss.db <= least + _SAME_LOSS_DB]
    best = [
        min(own, key=lambda one: one.cost / WORTH_FACTORING ** factors_each_vector(one.profile))
        for tree in CHOICES["tree"]
        if (own := [one for one in weighed if one.profile.tree == tree])
    ]
    return best[0] if best[0].steps <= COMPLEX_CYCLES else min(best, key=lambda one: one.steps)


def _combinations(base: Profile, pinned: frozenset[str]) -> Iterator[Profile]:
    start = starting_profile(base, pinned)
    free = {key: values for key, values in CHOICES.items() if key not in pinned}
    for values in itertools.product(*free.values()):
        try:
            p = load_profile(start, **dict(zip(free, values, strict=True)))
        except InputError:
            continue
        yield p if "cost_bits" in pinned else dataclasses.replace(p, cost_bits=quick_cost_bits(p))
