"""The faulty model's state. It is all in records, which are far cheaper to pass around than arrays are."""

from typing import Any, NamedTuple

import numpy as np

from bb1.faults.catalog.sites import MRT_SITES, Injection, Rounding
from bb1.faults.model.wide_words import LIMB_BITS, limb, wide
from bb1.kernels.wide import ALL_BITS
from bb1.spec.profile import (
    MAX_ANTENNAS,
    MAX_REAL_ANTENNAS,
    MAX_USERS,
    Profile,
    code_bits,
    has_a,
    inputs,
    levels,
    limits_sums,
    narrows_y,
)
from bb1.spec.signal_widths import (
    ceiling,
    future_shift,
    gap_limit,
    lambda_frac,
    largest_shift,
    root_children,
    stack_depth,
    widths,
)
from bb1.spec.tables import Batch
from bb1.support.jit import inlined_no_alloc, subroutine

_LEVELS = 2 * MAX_REAL_ANTENNAS
_ROOMY = 62  # bits that no sum or limit fills
MOST_LOGGED = 2048  # comparisons of one search
X_WORDS = _LEVELS // 64  # of a path

# The fields of a result, as RESULT_NAMES orders them. x's upper words follow them.
X_FIELD, N_FIELD, A_FIELD, NODES_FIELD, PEAK_FIELD, OVERFLOW_FIELD, BUDGET_FIELD, SATURATED_FIELD = range(8)
FIELDS = 8
FAULTY, FAULT_FREE = 0, 1  # the two searches of one problem
# The named entries of the array of nodes. The stack, or the K-best lists, are from STACK on.
CHILDREN, NODE, BEST, RADIUS, LIMIT, OLD_LIMIT, STACK = 0, 4, 5, 6, 7, 8, 9


def _settings(p: Profile) -> dict[str, int]:
    w = widths(p)
    copied = "initial_radius exact_leaf r_bits v_bits t_bits t_frac m_bits s_bits y_drop"
    derived = (has_a, levels, code_bits, inputs, root_children, narrows_y, limits_sums)
    derived_for_tables = (largest_shift, lambda_frac, gap_limit, future_shift)
    return {
        **{name: getattr(p, name) for name in copied.split()},
        **{rule.__name__: rule(p) for rule in (*derived, *derived_for_tables)},
        "projection": p.bound == "projection",
        "eigen": p.bound == "eigen",
        "y_rounding": Rounding[p.y_rounding.upper()],
        "v_rounding": Rounding[p.v_rounding.upper()],
        "v_wraps": p.v_overflow == "wrap",
        "cost_bits": p.cost_bits or ALL_BITS,
        "depth": p.k_best or stack_depth(p),
        "k_best": bool(p.k_best),
        "node_budget": p.node_budget or -1,
        # A sum wraps at its width, unless it saturates there.
        "n_bits": _ROOMY if w.n.bits == p.n_bits else w.n.bits,
        "num_bits": _ROOMY if w.n.bits == p.n_bits else w.num.bits,
        "a_bits": _ROOMY if w.a.bits == p.a_bits else w.a.bits,
        "y_ceiling": ceiling(min(p.y_bits or _ROOMY, _ROOMY), signed=True),
        "n_ceiling": ceiling(min(p.n_bits or _ROOMY, _ROOMY)),
        "a_ceiling": ceiling(min(p.a_bits or _ROOMY, _ROOMY), signed=True),
    }


def _integers(*names: str) -> list[tuple[Any, ...]]:
    return [(name, np.int64) for name in names]


RUN = np.dtype(
    [
        *_integers(*_settings(Profile()), *Injection._fields),
        # The search
        *_integers("now", "best_phase"),  # the Phase that it is in, and the one that found the best leaf
        *_integers("steps", "visited", "entries", "peak", "overflow", "budget_hit", "radius_is_new"),
        *_integers("raised", "missed", "spurious"),  # causes of the flag `saturated`: see `narrowing`
        ("rest", np.int64, _LEVELS),
        ("future", np.int64, 4),
        # What a caller allows: steps until the fault changes a value, and steps in all
        *_integers("patience", "longest"),
        # What the generator steers by
        *_integers("effort"),  # so far. 1 is about the work of forming a child
        *_integers("at_mrt"),  # whether the fault is in the forming of v
        ("shortfall", float),  # how far the fault stayed from changing a value: 0 if it did change one
        ("nearest", float),  # likewise, for a cause of the flag `saturated`
        *_integers("side", "logged"),  # FAULTY or FAULT_FREE, and its margins so far
        ("margins", float, (2, MOST_LOGGED)),
        ("results", np.int64, (2, FIELDS + X_WORDS - 1)),
        # The problem. A last axis of 2 is a real and an imaginary part.
        *((name, np.int64, _LEVELS) for name in ("start", "lam", "diagonal")),
        ("r", np.int32, (2, _LEVELS, _LEVELS)),  # by part, row and column, right of the diagonal
        ("r_first", np.int64, _LEVELS),  # for each row, the first of those words that is not 0
        ("r_used", np.int64, _LEVELS),  # and how many are not
        ("v", np.int64, (_LEVELS, 2)),
        ("t", np.int64, ((MAX_ANTENNAS**3 - MAX_ANTENNAS) // 6, 2)),
        ("m", np.int64, (_LEVELS, 2 * MAX_USERS, 2)),
        ("s", np.int64, (2 * MAX_USERS, 2)),
        ("shift", np.int64),
    ]
)

# num and den are the key's; den is in two limbs. `rank` is the node's place among its kept siblings.
# `excess` is above 0 if its own n or a saturated.
_NODE_RECORD = np.dtype(
    [*_integers("level", "n", "a", "num", "den_low", "den_high", "rank", "excess"), ("x", np.int64, X_WORDS)]
)


def new_run(p: Profile) -> np.ndarray:
    """An array of one RUN, with the profile's settings."""
    runs = np.zeros(1, RUN)
    for name, value in _settings(p).items():
        runs[name] = value
    return runs


def new_nodes(p: Profile) -> np.ndarray:
    """A fault may add 4 to the room of a list, and each entry of a list has four children."""
    entries = 5 * (p.k_best + 4) if p.k_best else 4 * levels(p)
    return np.zeros(STACK + 8 + entries, _NODE_RECORD)


@inlined_no_alloc
def arm(run: Any, fault: Any) -> None:
    """Take an Injection, but for its site: the caller says when that is faulty."""
    run.effect, run.part, run.phase, run.place = fault.effect, fault.part, fault.phase, fault.place
    run.level, run.survivor, run.column = fault.level, fault.survivor, fault.column
    run.sign, run.bit, run.width, run.amount = fault.sign, fault.bit, fault.width, fault.amount
    run.variant, run.shows_from, run.at_mrt = fault.variant, fault.shows_from, fault.site in MRT_SITES


@inlined_no_alloc
def key(node: Any) -> tuple[int, Any]:
    return node.num, wide(node.den_low) + (wide(node.den_high) << LIMB_BITS)


@inlined_no_alloc
def set_den(node: Any, den: Any) -> None:
    node.den_low, node.den_high = limb(den, 0), limb(den, 1)


@inlined_no_alloc
def code_at(run: Any, node: Any, level: int) -> int:
    bit = level * run.code_bits
    return (node.x[bit >> 6] >> (bit & 63)) & ((1 << run.code_bits) - 1)


def as_parts(table: np.ndarray) -> np.ndarray:
    """A view with a last axis of two parts, or of one: one type for both trees."""
    return table[..., None].view(float)


class Parts(NamedTuple):
    """A view of a Batch with r, v, m and s `as_parts`."""

    start: np.ndarray
    r: np.ndarray
    v: np.ndarray
    lam: np.ndarray
    t: np.ndarray
    m: np.ndarray
    s: np.ndarray
    shift: np.ndarray

    @staticmethod
    def of(tables: Batch) -> "Parts":
        r, v, m, s = map(as_parts, (tables.r, tables.v, tables.m, tables.s))
        return Parts(tables.start, r, v, tables.lam, tables.t, m, s, tables.shift)


@inlined_no_alloc
def _load_row(run: Any, r: np.ndarray, k: int, level: int) -> None:
    """With an unsigned index, and a loop for each tree, this compiles to SIMD instructions."""
    B, used, first = run.levels, 0, run.levels
    if run.code_bits == 1:
        for column in range(level + 1, B):
            at = np.uint64(column)
            re = np.int32(r[k, level, at, 0])
            run.r[0, level, at] = re
            used += 1 if re else 0
            first = min(first, column if re else B)
    else:
        for column in range(level + 1, B):
            at = np.uint64(column)
            re, im = np.int32(r[k, level, at, 0]), np.int32(r[k, level, at, 1])
            run.r[0, level, at], run.r[1, level, at] = re, im
            used += 1 if re | im else 0
            first = min(first, column if re | im else B)
    run.diagonal[level], run.r_first[level], run.r_used[level] = r[k, level, level, 0], first, used


@subroutine
def load(run: Any, tables: Parts, k: int) -> None:
    """Take problem k."""
    B, has_im = run.levels, run.code_bits == 2
    for level in range(B):
        run.start[level] = tables.start[k, level]
        run.lam[level] = tables.lam[k, level] if run.eigen else 0.0
        run.v[level, 0] = tables.v[k, level, 0]
        run.v[level, 1] = tables.v[k, level, 1] if has_im else 0.0
        _load_row(run, tables.r, k, level)
    for place in range(tables.t.shape[1]):
        run.t[place, 0], run.t[place, 1] = tables.t[k, place].real, tables.t[k, place].imag
    for u in range(run.inputs):
        run.shift = tables.shift[k, 0]
        run.s[u, 0] = tables.s[k, u, 0]
        run.s[u, 1] = tables.s[k, u, 1] if has_im else 0.0
        for level in range(B):
            run.m[level, u, 0] = tables.m[k, level, u, 0]
            run.m[level, u, 1] = tables.m[k, level, u, 1] if has_im else 0.0
    run.effort += (B * B) // 48
