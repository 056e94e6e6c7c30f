"""The compiled model: batches of tables in, outcomes out."""

import functools
import math
from typing import NamedTuple

import numpy as np

from bb1.kernels.depth_first import depth_first
from bb1.kernels.k_best import k_best
from bb1.kernels.rules import Rules
from bb1.kernels.wide import ALL_BITS, WIDE_BITS
from bb1.spec.profile import Profile, has_a, levels, limits_sums, narrows_y
from bb1.spec.signal_widths import ceiling, future_shift, gap_limit, root_children, stack_depth, widths
from bb1.spec.tables import Batch
from bb1.spec.tree_search import Outcome
from bb1.spec.word_format import biases
from bb1.support.limits import MAX_FLOATING_ANTENNAS
from bb1.support.threads import in_parts

_DOUBLE_BITS, _INTEGER_BITS = 53, 63
_ROUNDINGS = 1 + 2.0**-47  # more than those of the doubles on both sides of a comparison


class Outcomes(NamedTuple):
    """The outcomes of N searches."""

    codes: np.ndarray  # (N, levels) uint8, in tree order
    costs: np.ndarray  # (N, 2): n and a. float64, or int64 on the real tree
    counts: np.ndarray  # (N, 6) int64: nodes, stack peak, stack overflow, budget hit, steps, saturated
    real: bool = False

    @staticmethod
    def empty(count: int, antennas: int) -> "Outcomes":
        return Outcomes(
            np.zeros((count, antennas), np.uint8), np.zeros((count, 2)), np.zeros((count, 6), np.int64)
        )

    @staticmethod
    def blank(p: Profile, count: int) -> "Outcomes":
        """For the integer searches of a profile."""
        out = Outcomes.empty(count, levels(p))
        return out._replace(costs=out.costs.astype(np.int64), real=True) if p.tree == "real" else out

    def take(self, which: slice) -> "Outcomes":
        return Outcomes(self.codes[which], self.costs[which], self.counts[which], self.real)

    def fields(self) -> dict[str, np.ndarray]:
        """Integer searches, under the readable model's names. All but x are int64.

        x is uint64 on the complex tree. The real one has up to 256 bits, so there x holds Python integers.
        """
        if self.real:
            packed = np.packbits(self.codes, axis=1, bitorder="little")
            x = np.array([int.from_bytes(row.tobytes(), "little") for row in packed], object)
        else:
            shifts = np.arange(0, 2 * self.codes.shape[1], 2, dtype=np.uint64)
            x = (self.codes << shifts).sum(axis=1, dtype=np.uint64)
        return dict(zip(Outcome._fields, (x, *self.costs.astype(np.int64).T, *self.counts.T), strict=True))

    def listed(self) -> list[Outcome]:
        return [
            Outcome(*row) for row in zip(*(field.tolist() for field in self.fields().values()), strict=True)
        ]


def search_into(out: Outcomes, tables: Batch, p: Profile, integer: bool, stop: np.ndarray) -> None:
    """Search on the calling thread. Floating-point tables ignore the profile's words and stack."""
    rules, results = _rules(p, integer), (out.codes, out.costs, out.counts)
    if p.tree == "complex":
        (k_best if p.k_best else depth_first)(rules, *tables[:5], stop, *results)
        return
    # Small arrays need not wait for these imports.
    from bb1.kernels.lockstep import fixed_counts, runs_in_lanes, search_tables
    from bb1.kernels.real_words.depth_first import depth_first as real_depth_first
    from bb1.kernels.real_words.k_best import k_best as real_k_best

    if not (integer and out.real) or tables.r.dtype != float or tables.start.shape[1] != levels(p):
        raise TypeError("the real tree takes the integer tables and the outcomes of its profile")
    if runs_in_lanes(p):
        leaves = search_tables(p, tables, stop)
        out.codes[:], out.costs[:, 0], out.costs[:, 1] = leaves.codes, leaves.n, 0
        out.counts[:, :-1], out.counts[:, -1] = fixed_counts(p), leaves.saturated
        return
    (real_k_best if p.k_best else real_depth_first)(rules, tables.start, tables.r, tables.v, stop, *results)
    if rules.channel_beta:
        out.costs[:] -= 1  # from n and from a, as real_words/nodes.py explains


def search_all(tables: Batch, p: Profile, jobs: int | None = None) -> Outcomes:
    """Search integer tables."""
    out = Outcomes.blank(p, len(tables.start))
    in_parts(
        lambda part, stop: search_into(out.take(part), tables.take(part), p, True, stop), len(out.codes), jobs
    )
    return out


@functools.cache
def _rules(p: Profile, integer: bool) -> Rules:
    floating = Rules(
        integer=False,
        projection=p.bound == "projection",
        eigen=p.bound == "eigen",
        initial_radius=p.initial_radius,
        root_children=root_children(p),
        depth=p.k_best or 3 * MAX_FLOATING_ANTENNAS,
        node_budget=p.node_budget or -1,
        cost_bits=ALL_BITS,
        exact_leaf=True,
        tolerance=1.0,
        cut=0,
        cut_tolerance=1.0,
        one=1.0,
        gap_limit=math.inf,
        future_scale=1.0,
    )
    if not integer:
        return floating
    w = widths(p)
    widest = max(w.num.bits, w.a.bits, w.rest.bits, w.distance.bits + p.lambda_bits)
    if (
        widest > (_INTEGER_BITS if p.tree == "real" else _DOUBLE_BITS)
        or w.num.bits + w.den.bits + 2 > WIDE_BITS
    ):
        raise OverflowError("this profile is wider than the compiled model")
    bits = p.cost_bits or ALL_BITS
    tolerance = (1 + 2.0 ** (1 - bits)) ** 4 * _ROUNDINGS  # a comparison has four narrowed operands
    cut = (1 << max(_DOUBLE_BITS - bits, 0)) - 1 if w.den.bits <= _DOUBLE_BITS else 0
    always, negative, odd = biases(p.y_drop, p.y_rounding)
    rules = floating._replace(
        integer=True,
        depth=p.k_best or stack_depth(p),
        cost_bits=bits,
        exact_leaf=p.exact_leaf,
        tolerance=tolerance,
        cut=cut,
        cut_tolerance=_ROUNDINGS if cut else tolerance,
        one=2.0**p.t_frac,
        gap_limit=float(gap_limit(p)),
        future_scale=2.0 ** -future_shift(p),
        narrow=narrows_y(p) or limits_sums(p),
        y_drop=p.y_drop,
        y_bias=always,
        y_bias_negative=negative,
        y_bias_odd=odd,
        y_ceiling=ceiling(p.y_bits, signed=True),
        n_ceiling=ceiling(p.n_bits),
        a_ceiling=ceiling(p.a_bits, signed=True),
    )
    if has_a(p):
        return rules
    return rules._replace(
        channel_beta=True,
        initial_radius=p.initial_radius and not p.k_best,
        cost_bits=ALL_BITS,
        tolerance=_ROUNDINGS,
        n_ceiling=min(rules.n_ceiling + 1, ceiling(None)),
        a_ceiling=ceiling(None),
    )
