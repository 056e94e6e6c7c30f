"""Sums over the lanes of a register. Their order is fixed, so they round alike on every machine."""

from typing import Any

import numpy as np

from bb1.kernels.lanes import first_lane, load, magnitude, next_lane, opposite_lane, splat
from bb1.support.jit import inlined_no_alloc


@inlined_no_alloc
def _total(lanes: Any) -> float:
    halves = lanes + opposite_lane(lanes)
    return first_lane(halves + next_lane(halves))


@inlined_no_alloc
def magnitude_sum(values: np.ndarray) -> float:
    even, odd, whole = splat(0.0), splat(0.0), len(values) & -8
    for j in range(0, whole, 8):
        even, odd = even + magnitude(load(values, j)), odd + magnitude(load(values, j + 4))
    rest = 0.0
    for value in values[whole:]:
        rest += abs(value)
    return _total(even + odd) + rest


@inlined_no_alloc
def dot(first: np.ndarray, second: np.ndarray) -> float:
    even, odd, whole = splat(0.0), splat(0.0), len(first) & -8
    for j in range(0, whole, 8):
        even, odd = even + load(first, j) * load(second, j), odd + load(first, j + 4) * load(second, j + 4)
    rest = 0.0
    for j in range(whole, len(first)):
        rest += first[j] * second[j]
    return _total(even + odd) + rest
