"""Every inner width, derived from the profile. docs/datapath.md gives the same formulas."""

import dataclasses
import functools

from bb1.spec.profile import Profile, branches, code_bits, inputs, levels, limits_sums, narrows_y
from bb1.spec.word_format import Word

_MOST_NODES = (1 << 48) - 1


@dataclasses.dataclass(frozen=True)
class Widths:
    """The word of each signal. `signals` says which of them a profile has."""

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
    row: Word  # a row's sum, before it is narrowed to y
    product: Word  # a row of M times s
    shift: Word


def ceiling(bits: int | None, signed: bool = False) -> int:
    """The magnitude at which an inner word saturates. No signal reaches that of a full one."""
    return Word(bits or 63, signed and bool(bits)).highest


@functools.cache
def widths(p: Profile) -> Widths:
    B, r, v = p.antennas, 1 << p.r_bits - 1, 1 << p.v_bits - 1
    parts = code_bits(p)  # of a word: real, or real and imaginary
    # A row has `k` words right of its diagonal. Each part of each adds at most r to |Re y| + |Im y|.
    rows = [parts * r * k + r - 1 for k in range(levels(p))]
    y = [min(-(-row >> p.y_drop), ceiling(p.y_bits, signed=True)) for row in rows]
    whole_n = n = a = rest = den = 0
    for k, level in enumerate(reversed(range(levels(p)))):
        other = (parts - 1) * (y[k] if narrows_y(p) else r - 1)  # the smaller part of the largest y
        whole_n += y[k] ** 2 + other**2
        n = min(whole_n, ceiling(p.n_bits))
        if p.bound == "projection":
            a = min(a + v * (y[k] + other), ceiling(p.a_bits, signed=True))
            open_rows = parts * v * v * level
            den = max(den, a * a + open_rows * n)
        else:
            a = min(a + 2 * v, ceiling(p.a_bits, signed=True))
            open_rows = 2 * v * level
            den = max(den, (a + open_rows) ** 2)
        rest = max(rest, open_rows)
    product = Word.holding(parts * inputs(p) << p.m_bits + p.s_bits - 2, signed=True)
    return Widths(
        level=Word.holding(levels(p) - 1),
        x=Word(2 * B),
        y=Word.holding(y[-1], signed=True),
        n=Word.holding(n),
        a=Word.holding(a, signed=True),
        rest=Word.holding(rest),
        num=Word.holding(whole_n if p.bound == "eigen" else n),
        den=Word.holding(den),
        depth=Word.holding(p.k_best or stack_depth(p)),
        nodes=Word.holding(min(tree_nodes(p), p.node_budget or _MOST_NODES)),
        centre=Word.holding((B - 1) << p.t_bits, signed=True),
        gap=Word.holding(gap_limit(p)),
        distance=Word.holding(2 * (B - 1) * gap_limit(p) ** 2),
        row=Word.holding(rows[-1], signed=True),
        product=product,
        shift=Word.holding(product.bits - 1),
    )


def signals(p: Profile) -> dict[str, Word]:
    """The signals that this profile's datapath has."""
    absent = [] if p.bound == "eigen" else ["centre", "gap", "distance"]
    absent += [] if narrows_y(p) else ["row"]
    absent += [] if p.mrt == "engine" else ["product", "shift"]
    return {name: word for name, word in vars(widths(p)).items() if name not in absent}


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
    limited = p.node_budget or p.k_best or can_saturate(p)
    return exact_leaf and not limited and stack_depth(p) >= full_stack_depth(p)


def can_saturate(p: Profile) -> bool:
    """Whether n or a is narrower than its largest value."""
    if not limits_sums(p):
        return False
    own, full = widths(p), widths(dataclasses.replace(p, n_bits=None, a_bits=None))
    return (own.n, own.a) != (full.n, full.a)


def largest_shift(p: Profile) -> int:
    return widths(p).product.bits - 1


def gap_limit(p: Profile) -> int:
    """Just under 4.0. Clipping a gap only lowers the bound, and keeps its squarer small."""
    return (4 << p.t_frac) - 1


def lambda_frac(p: Profile) -> int:
    """Fraction bits of lambda, in squared LSBs of R. Its word spans the square of R's largest diagonal."""
    return p.lambda_bits - 2 * (p.r_bits - 1)


def future_shift(p: Profile) -> int:
    """Fraction bits of lambda * distance. Negative where the product moves left."""
    return lambda_frac(p) + 2 * p.t_frac
