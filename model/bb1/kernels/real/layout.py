"""One problem in the form that the search reads, and the test that a node must pass.

With w scaled so that a good leaf has y = Rx near w, a leaf's *gap* is the least |y - t w|^2 / t^2 over t > 0.
The MSE is a constant plus a multiple of the gap. A node carries E = sum e^2 and C = sum e w over its rows,
where e = y - w. With W = sum w^2, a leaf below it can have a gap under g only if, for some t = 1 + u,

    E - 2 u C + u^2 W < g (1 + u)^2,   which is   E < g + (C + g)^2 / (W - g)   unless W <= g.

That is the projection bound, in a form that has no cancellation, so that 32 bits can decide it. The limits
allow for all that those bits lose, so no better leaf is pruned. Leaves are then compared in doubles.

Levels go in blocks of eight. Between blocks the row sums are int32, which add without rounding.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from bb1.kernels.lanes import at
from bb1.kernels.real.octets import add_words, load, store
from bb1.kernels.sums import dot, magnitude_sum
from bb1.support.jit import inlined, inlined_no_alloc, jit

_ROUNDING = 2.0**-24
_NEGLIGIBLE = 2.0**-40  # of the largest entry of R: dropped, so that no product is subnormal
# Each level has one record of floats: R[8 * block + m, level] for m up to the diagonal, then these.
W_HERE, UNIT, PULL, FLOOR = range(8, 12)
RECORD = 12


class Layout(NamedTuple):
    R: np.ndarray
    w: np.ndarray
    levels: np.ndarray  # float32 records
    steps: np.ndarray  # int32: what each nibble of a block's signs adds to the rows of all lower blocks
    root: np.ndarray  # int32 row sums, before any sign is chosen
    weights: np.ndarray  # W at each level
    error: float  # bounds the norm of what rounding adds to e, apart from a small multiple of e itself


def lay_out(R: np.ndarray, w: np.ndarray) -> Layout:
    """R has its largest entry near 1, and w is near a good leaf's Rx in length."""
    blocks = -(-len(w) // 8)
    levels, weights = np.zeros(8 * blocks * RECORD, np.float32), np.cumsum((w * w)[::-1])[::-1].copy()
    # Half of `steps` is never touched. glibc keeps twice its largest freed block for reuse, and with less it
    # would return R and these pages to the system after each problem, which doubles the time at 256 antennas.
    steps, root = np.empty(256 * blocks * (blocks - 1), np.int32), np.zeros(8 * blocks, np.int32)
    return Layout(R, w, levels, steps, root, weights, _fill(R, w, weights, levels, steps, root))


@inlined
def step_of(block: int, nibble: int) -> int:
    """Where `steps` holds a nibble: 0 to 15 for the block's low four levels, and 16 to 31 for the others."""
    return 8 * block * (16 * (block - 1) + nibble)


@inlined
def _drift(size: int, level: int) -> float:
    """Bounds the error of E as a share of E, and that of C as a share of sqrt(E W)."""
    return 2 * _ROUNDING * (size - level + 32)


@jit
def _fill(
    R: np.ndarray,
    w: np.ndarray,
    weights: np.ndarray,
    levels: np.ndarray,
    steps: np.ndarray,
    root: np.ndarray,
) -> float:
    size, error, reach = len(w), 0.0, 0.0
    for k in range(size - 1, -1, -1):
        block, near, extent = k >> 3, 0.0, abs(w[k]) + _NEGLIGIBLE + magnitude_sum(R[k, k:])
        for j in range(k, min(8 * block + 8, size)):
            levels[j * RECORD + (k & 7)] = R[k, j] if abs(R[k, j]) > _NEGLIGIBLE else 0.0
            near += abs(R[k, j])
        unit, inverse = extent * 2.0**-30, 2.0**30 / extent
        root[k] = np.rint(-w[k] * inverse)
        for nibble in range(2 * block + 2, len(root) >> 2):
            rows, first, total = 8 * (nibble >> 1), step_of(nibble >> 1, 16 * (nibble & 1)) + k, 0
            for bit in range(4):
                j = 4 * nibble + bit
                word = np.int32(np.rint(R[k, np.uint64(j)] * inverse) if j < size else 0.0)
                store(steps, first + (rows << bit), -2 * word)  # for now, what turning that sign adds
                total += int(word)
            store(steps, first, total)
        error += (unit * (size - k + 1) / 2 + 32 * _ROUNDING * near + 8 * _NEGLIGIBLE) ** 2
        reach += extent * extent
        record, length = k * RECORD, math.sqrt(weights[k])
        levels[record + W_HERE], levels[record + UNIT] = w[k], unit
        levels[record + PULL] = 1 / (weights[k] + _NEGLIGIBLE)
        # Once W > g, t > 0 needs w.y = C + W > 0. Of x and -x, which cost the same, that keeps one.
        rounding_error = 2 * length * (_drift(size, k) * math.sqrt(reach) + math.sqrt(error)) + _NEGLIGIBLE**2
        levels[record + FLOOR] = -weights[k] - rounding_error

    for nibble in range(2, len(root) >> 2):
        rows, first = 8 * (nibble >> 1), step_of(nibble >> 1, 16 * (nibble & 1))
        for k in range(first, first + rows, 8):
            for bit in range(4):
                turn = load(steps, k + (rows << bit))
                for signs in range(1 << bit):
                    store(
                        steps, k + ((1 << bit) + signs) * rows, add_words(load(steps, k + signs * rows), turn)
                    )
    return math.sqrt(error)


@jit
def leaf_gap(R: np.ndarray, w: np.ndarray, x: np.ndarray, y: np.ndarray) -> float:
    """The gap of the signs x, or of -x. Fills y with Rx."""
    for k in range(len(w)):
        y[k] = dot(R[k, k:], x[k:])
    gain, gap = dot(w, y) / dot(y, y), 0.0
    for k in range(len(w)):
        gap += (w[k] - gain * y[k]) ** 2
    return gap


@inlined_no_alloc
def set_limits(
    levels: np.ndarray, weights: np.ndarray, error: float, gap: float, limits: np.ndarray
) -> float:
    """Three for each level: a node passes if E < first + second * (C + g)^2 and C > third. Returns that g."""
    # (sqrt(gap) t + error)^2 <= (1 + share) gap t^2 + (1 + 1 / share) error^2, for any share > 0.
    share = error / max(math.sqrt(gap), error)
    g: Any = np.float32((1 + share) * gap * (1 + 4 * _ROUNDING) + _NEGLIGIBLE**2)
    slack = (1 + 1 / share) * error * error
    for level in range(len(weights)):
        drift = _drift(len(weights), level)
        room = weights[level] * (1 - drift) - g
        bounded = room > 2.0**-60
        limits[3 * level] = (g + slack) * (1 + 3 * drift) if bounded else np.inf
        limits[3 * level + 1] = (1 + 3 * drift) / room if bounded else 0.0
        limits[3 * level + 2] = at(levels, level * RECORD + FLOOR) if bounded else -np.inf
    return g
