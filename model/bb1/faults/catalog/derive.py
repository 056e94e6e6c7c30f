"""The coverage model: the faults that follow by rule from a profile's signals, operations and rules."""

import functools

from bb1.faults.catalog.comparator_faults import comparator_faults
from bb1.faults.catalog.control_faults import control_faults
from bb1.faults.catalog.cost_faults import cost_faults
from bb1.faults.catalog.fault import Fault
from bb1.faults.catalog.magnitude_proofs import with_magnitude_proof
from bb1.faults.catalog.mrt_faults import mrt_faults
from bb1.faults.catalog.narrowing_faults import narrowing_faults
from bb1.faults.catalog.negation_faults import negation_faults
from bb1.faults.catalog.selection_faults import selection_faults
from bb1.faults.catalog.table_faults import table_faults
from bb1.faults.catalog.unrolled_faults import unrolled_faults
from bb1.faults.catalog.word_faults import word_faults
from bb1.spec.profile import Profile, has_a, has_fixed_steps

RULES = 2  # sets say which rules they were made for: count up when a kind of fault is added
_KINDS = (
    word_faults,
    negation_faults,
    cost_faults,
    comparator_faults,
    table_faults,
    narrowing_faults,
    mrt_faults,
    control_faults,
)


@functools.lru_cache(maxsize=16)
def faults(p: Profile) -> tuple[Fault, ...]:
    shared = tuple(fault for derive in _KINDS for fault in derive(p))
    if has_a(p):
        return shared
    shared = tuple(with_magnitude_proof(p, fault) for fault in shared)
    if not has_fixed_steps(p):
        return shared
    copies = (with_magnitude_proof(p, fault) for fault in unrolled_faults(p, shared))
    return (*shared, *selection_faults(p), *copies)
