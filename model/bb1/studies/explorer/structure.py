"""Weigh the tree, the loading and the column order, before any word is narrowed.

All of them find the same optimum in floating point, so they are compared by their effort and not their loss.
"""

import dataclasses
import itertools
import logging
from collections.abc import Iterator, Sequence

from bb1.profiles import load_profile
from bb1.spec.profile import Profile
from bb1.studies.explorer.candidates import AreaModels, Candidate, estimate
from bb1.studies.explorer.counts import factors_each_vector
from bb1.studies.explorer.inner_words import fitted
from bb1.studies.explorer.loss import unmeasured
from bb1.studies.explorer.measure import visits
from bb1.studies.explorer.meter import Meter
from bb1.studies.explorer.search import capped, cycle_sample, starting_profile
from bb1.studies.explorer.search_state import PROBE_TRIALS, Search, quick_cost_bits
from bb1.support.errors import InputError

CHOICES = {
    "tree": ("complex", "real"),
    "loading": ("uniform", "weighted"),
    "column_order": ("norm", "wiener"),
}
COMPLEX_CYCLES = 100_000  # up to this mean, the paper's tree does the job
WORTH_FACTORING = 0.9  # a factorization for each symbol vector must cut the cost to this share

_UNMEASURED = unmeasured("this row compares the effort")
_log = logging.getLogger("bb1")


def weigh(meter: Meter, area_models: AreaModels, base: Profile, pinned: frozenset[str]) -> list[Candidate]:
    """Every combination that the pinned settings allow, at the word lengths where a search starts."""
    _log.info("weighing the tree, the loading and the column order")
    found, state = [], Search(meter, area_models, pinned)
    for p in _combinations(base, pinned):
        probed = capped(fitted(state, p))
        effort = meter.effort(probed, PROBE_TRIALS, visits)
        if (trials := cycle_sample(meter, effort["cycles"].mean)) > PROBE_TRIALS:
            effort = meter.effort(probed, trials, visits)
        found.append(Candidate("structure", p, _UNMEASURED, effort, estimate(area_models, p)))
    return found


def preferred(weighed: Sequence[Candidate], base: Profile) -> Candidate:
    """Costs are compared within a tree, because each tree has its own engine, with its own clock rate."""
    best = [
        min(own, key=lambda one: one.cost / WORTH_FACTORING ** factors_each_vector(one.profile))
        for tree in CHOICES["tree"]
        if (own := [one for one in weighed if one.profile.tree == tree])
    ]
    if base.tree == "real":  # whoever starts from `stream` or `massive` means their engine
        return best[-1]
    return best[0] if best[0].cycles <= COMPLEX_CYCLES else min(best, key=lambda one: one.cycles)


def _combinations(base: Profile, pinned: frozenset[str]) -> Iterator[Profile]:
    start = starting_profile(base, pinned)
    free = {key: values for key, values in CHOICES.items() if key not in pinned}
    for values in itertools.product(*free.values()):
        try:
            p = load_profile(start, **dict(zip(free, values, strict=True)))
        except InputError:
            continue
        yield p if "cost_bits" in pinned else dataclasses.replace(p, cost_bits=quick_cost_bits(p))
