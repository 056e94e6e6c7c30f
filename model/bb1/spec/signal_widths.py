"""Every inner width, derived from the profile. docs/datapath.md gives the same formulas."""

import functools
from dataclasses import dataclass, fields

from bb1.spec.profile import Profile, branches, code_bits, levels
from bb1.spec.word_format import Word

_MOST_NODES = (1 << 48) - 1


@dataclass(frozen=True)
class Widths:
    """The word of each signal of the search. The last three exist with the eigenbound only."""

    level: Word
    x: Word
    y: Word
    n: Word
    a: Word
    rest: Word
    num: Word
    den: Word
    depth: Word
    nodes: Word
    centre: Word
    gap: Word
    distance: Word


@functools.cache
def widths(p: Profile) -> Widths:
    B, r, v = p.antennas, 1 << p.r_bits - 1, 1 << p.v_bits - 1
    parts = code_bits(p)  # of a word: real, or real and imaginary
    # A row has `k` words right of its diagonal. Each part of each adds at most r to |Re y| + |Im y|.
    y = [parts * r * k + r - 1 for k in range(levels(p))]
    other = (parts - 1) * (r - 1)  # the smaller part of the largest y
    n = a = rest = den = 0
    for k, level in enumerate(reversed(range(levels(p)))):
        n += y[k] ** 2 + other**2
        if p.bound == "projection":
            a += v * (y[k] + other)
            open_rows = parts * v * v * level
            den = max(den, a * a + open_rows * n)
        else:
            a += 2 * v
            open_rows = 2 * v * level
            den = max(den, (a + open_rows) ** 2)
        rest = max(rest, open_rows)
    return Widths(
        level=Word.holding(levels(p) - 1),
        x=Word(2 * B),
        y=Word.holding(y[-1], signed=True),
        n=Word.holding(n),
        a=Word.holding(a, signed=True),
        rest=Word.holding(rest),
        num=Word.holding(n),
        den=Word.holding(den),
        depth=Word.holding(p.k_best or stack_depth(p)),
        nodes=Word.holding(min(tree_nodes(p), p.node_budget or _MOST_NODES)),
        centre=Word.holding((B - 1) << p.t_bits, signed=True),
        gap=Word.holding(gap_limit(p)),
        distance=Word.holding(2 * (B - 1) * gap_limit(p) ** 2),
    )


def signals(p: Profile) -> dict[str, Word]:
    """The signals that this profile's datapath has."""
    absent = () if p.bound == "eigen" else ("centre", "gap", "distance")
    return {
        field.name: getattr(widths(p), field.name) for field in fields(Widths) if field.name not in absent
    }


def root_children(p: Profile) -> int:
    return branches(p) // 2 if p.preprune else branches(p)


def tree_nodes(p: Profile) -> int:
    """Every node below the root."""
    return root_children(p) * sum(branches(p) ** k for k in range(levels(p)))


def full_stack_depth(p: Profile) -> int:
    """The depth that can never overflow: every sibling of every node on a path."""
    return root_children(p) - 1 + (branches(p) - 1) * (levels(p) - 1)


def stack_depth(p: Profile) -> int:
    return p.stack_depth or full_stack_depth(p)


def is_exact(p: Profile) -> bool:
    """Whether every search returns the optimum of its integer tables."""
    exact_leaf = p.exact_leaf or p.cost_bits is None
    return exact_leaf and not (p.node_budget or p.k_best) and stack_depth(p) >= full_stack_depth(p)


def gap_limit(p: Profile) -> int:
    """Just under 4.0. Clipping a gap only lowers the bound, and keeps its squarer small."""
    return (4 << p.t_frac) - 1


def lambda_frac(p: Profile) -> int:
    """Fraction bits of lambda, in squared LSBs of R. Its word spans the square of R's largest diagonal."""
    return p.lambda_bits - 2 * (p.r_bits - 1)


def future_shift(p: Profile) -> int:
    """Fraction bits of lambda * distance. Negative where the product moves left."""
    return lambda_frac(p) + 2 * p.t_frac
