"""The coverage model: the faults that follow by rule from a profile's signals, operations and rules."""

import functools

from bb1.faults.catalog.control_faults import control_faults
from bb1.faults.catalog.datapath_faults import datapath_faults
from bb1.faults.catalog.fault import Fault
from bb1.faults.catalog.mrt_faults import mrt_faults
from bb1.faults.catalog.narrowing_faults import narrowing_faults
from bb1.spec.profile import Profile

RULES = 2  # sets say which rules they were made for: count up when a kind of fault is added


@functools.lru_cache(maxsize=16)
def faults(p: Profile) -> tuple[Fault, ...]:
    return (*datapath_faults(p), *narrowing_faults(p), *mrt_faults(p), *control_faults(p))
