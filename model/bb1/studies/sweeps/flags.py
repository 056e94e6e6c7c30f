"""The flags that a search can raise. A point with any of them is not that of an exact search."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any, NamedTuple

from bb1.channels.problems import Result
from bb1.spec.profile import Profile, limits_sums
from bb1.studies.sweeps.curves import Curve
from bb1.studies.sweeps.tally import Histogram, Tally


class Flag(NamedTuple):
    field: str  # of a result, and the name of its count in a tally
    column: str  # of results.csv
    possible: Callable[[Profile], bool]
    note: str  # under the table on the terminal


def _has_fixed_point(p: Profile) -> bool:
    """With "auto", each table is scaled so that it fits."""
    return any(frac is not None for frac in (p.r_frac, p.v_frac, p.m_frac, p.s_frac))


BUDGET = Flag(
    "budget_hit",
    "budget_hits",
    lambda p: p.node_budget is not None,
    "A node budget ended this many searches, so the point is not that of an exact search.",
)
FLAGS = (
    BUDGET,
    Flag(
        "stack_overflow",
        "stack_overflows",
        lambda p: p.stack_depth is not None,
        "The stack overflowed in this many searches, which lost nodes: raise stack_depth.",
    ),
    Flag(
        "saturated",
        "saturated_searches",
        limits_sums,
        "n or a saturated in this many searches, which then compared wrong costs: widen n_bits and a_bits.",
    ),
    Flag(
        "saturations",
        "saturated_tables",
        _has_fixed_point,
        "A table word overflowed in this many problems: give the table fewer fraction bits, or more bits.",
    ),
    Flag(
        "imprecise",
        "imprecise_results",
        lambda p: p.factor == "engine",
        "The factorization on chip lost its precision for this many vectors: widen p_bits.",
    ),
)


def _possible_flags(curve: Curve) -> list[Flag]:
    if isinstance(curve.precoder, Profile):
        return [flag for flag in FLAGS if flag.possible(curve.precoder)]
    return [] if curve.parameters.get("node_budget", "none") == "none" else [BUDGET]


def count_flags(curve: Curve, result: Result, suffix: str = "") -> Tally:
    """`suffix` tells apart the curves that share a tally."""
    flags = (BUDGET, *_possible_flags(curve))
    return {flag.field + suffix: Histogram.of(getattr(result, flag.field) != 0) for flag in flags}


def flag_counts(curve: Curve, tally: Tally, searches: int, suffix: str = "") -> dict[str, int | None]:
    """By column. A count is None if some trials come from a checkpoint that did not count it."""
    counts: dict[str, int | None] = {BUDGET.column: 0}
    for flag in _possible_flags(curve):
        raised = tally.get(flag.field + suffix)
        counts[flag.column] = raised.total if raised and raised.count == searches else None
    return counts


def with_same_columns(rows: Sequence[Mapping[str, Any]]) -> list[dict[str, Any]]:
    """A flag that any curve can raise has a column. Those that not every sweep has come last."""
    optional = [flag.column for flag in FLAGS[1:] if any(flag.column in row for row in rows)]
    return [
        {name: value for name, value in row.items() if name not in optional}
        | {column: row.get(column, 0) for column in optional}
        for row in rows
    ]


def raised_flags(row: Mapping[str, Any]) -> list[Flag]:
    """Those that were raised at a point, or may have been."""
    return [flag for flag in FLAGS if row.get(flag.column, 0) != 0]
