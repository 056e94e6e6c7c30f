"""The table of signals, and every width that follows from it. docs/datapath.md gives the same formulas."""

import dataclasses
import enum
import functools

from bb1.spec import ranges
from bb1.spec.profile import (
    Profile,
    branches,
    code_bits,
    has_a,
    has_fixed_steps,
    inputs,
    levels,
    limits_sums,
    narrows_y,
    preprunes,
    y_format,
)
from bb1.spec.word_format import Word

_MOST_NODES = (1 << 48) - 1


class Copies(enum.Flag):
    """The ways in which an engine may have more than one of a signal."""

    ONE = 0
    PART = enum.auto()  # a real and an imaginary part, on the complex tree
    PHASE = enum.auto()  # one for the walk along the start vector, and one for the search
    CHILD = enum.auto()  # one for each child of a node


ONE, PART, PHASE, CHILD = Copies.ONE, Copies.PART, Copies.PHASE, Copies.CHILD


@dataclasses.dataclass(frozen=True)
class Signal:
    """A row of the table. Binary points take the words of R, v, M and s for integers."""

    name: str  # as a block reports it to a probe
    largest: int  # no stimulus gives a larger magnitude
    word: Word
    copies: Copies = ONE
    used: bool = True  # whether this profile's datapath has it

    @property
    def live_bits(self) -> int:
        """The bits of its word that `largest` needs."""
        return min(self.word.bits, Word.holding(self.largest, self.word.signed).bits)


def unsigned_signal(
    name: str, largest: int, copies: Copies = ONE, frac: int = 0, used: bool = True
) -> Signal:
    return Signal(name, largest, Word.holding(largest, False, frac), copies, used)


def signed_signal(name: str, largest: int, copies: Copies = ONE, frac: int = 0, used: bool = True) -> Signal:
    return Signal(name, largest, Word.holding(largest, True, frac), copies, used)


def _table_word(name: str, word: Word, copies: Copies = ONE, used: bool = True) -> Signal:
    """A word of the stimulus, which may take any value."""
    return Signal(name, max(word.highest, -word.lowest), word, copies, used)


def _mrt_signals(p: Profile) -> list[Signal]:
    used, complex_tree = p.mrt == "engine", p.tree == "complex"
    one_product = (1 << (p.m_bits - 1)) * (1 << (p.s_bits - 1))
    term = code_bits(p) * one_product
    product = signed_signal("product", inputs(p) * term, PART, used=used)  # a row of M times s
    return [
        _table_word("m", Word(p.m_bits, True), PART, used),
        _table_word("s", Word(p.s_bits, True), PART, used),
        signed_signal("re_m_re_s", one_product, used=used),
        signed_signal("im_m_im_s", one_product, used=used and complex_tree),
        signed_signal("re_m_im_s", one_product, used=used and complex_tree),
        signed_signal("im_m_re_s", one_product, used=used and complex_tree),
        signed_signal("m_term", term, PART, used=used and complex_tree),
        product,
        unsigned_signal("shift", product.word.bits - 1, used=used),
    ]


def _row_signals(p: Profile) -> list[Signal]:
    r, row, deep = 1 << (p.r_bits - 1), ranges.largest_rows(p)[0], levels(p) > 1
    r_term = code_bits(p) * r
    y_word = Word.holding(ranges.for_widths(p)[0].y, True, y_format(p).frac)
    return [
        unsigned_signal("level", levels(p) - 1),
        unsigned_signal("x", (1 << (2 * p.antennas)) - 1),
        unsigned_signal("start", branches(p) - 1),
        unsigned_signal("diagonal", r - 1, PHASE),
        _table_word("r", Word(p.r_bits, True), PART | PHASE, deep),  # right of the diagonal
        signed_signal("r_term", r_term, PART | PHASE, used=deep),
        signed_signal("off_diagonal", r_term * (levels(p) - 1), PART | PHASE, used=deep),  # their sum
        signed_signal("row", row, PART | PHASE | CHILD, used=narrows_y(p)),  # the whole sum
        Signal("y", ranges.reached(p)[0].y, y_word, PART | PHASE | CHILD),
    ]


def _sum_signals(p: Profile) -> list[Signal]:
    leaf, sized, v = ranges.reached(p)[0], ranges.for_widths(p)[0], ranges.largest_v(p)
    n_frac, a_frac = _n_frac(p), _a_frac(p)
    a_product = v * leaf.y if p.bound == "projection" else v
    return [
        unsigned_signal("y_squared", leaf.y * leaf.y, PART | PHASE | CHILD, n_frac),
        unsigned_signal("n_term", leaf.n_term, PHASE | CHILD, n_frac, used=p.tree == "complex"),
        unsigned_signal("n_sum", leaf.n + leaf.n_term, PHASE | CHILD, n_frac, used=bool(p.n_bits)),
        Signal("n", leaf.n, Word.holding(sized.n, False, n_frac), PHASE | CHILD),
        Signal("v", v, Word(p.v_bits, True), PART | PHASE),
        signed_signal("a_product", a_product, PART | PHASE | CHILD, a_frac),
        signed_signal("a_term", leaf.a_term, PHASE | CHILD, a_frac),
        signed_signal("a_sum", leaf.a + leaf.a_term, PHASE | CHILD, a_frac, used=bool(p.a_bits)),
        Signal("a", leaf.a, Word.holding(sized.a, True, a_frac), PHASE | CHILD),
    ]


def _bound_signals(p: Profile) -> list[Signal]:
    reached, sized, v = ranges.reached(p), ranges.for_widths(p), ranges.largest_v(p)
    projection, deep = p.bound == "projection", levels(p) > 1
    rest_part = v * v if projection else v
    rest_n = max(one.rest * one.n for one in reached)
    num_word = Word.holding(sized[0].num, False, _n_frac(p))
    den_word = Word.holding(max(one.den for one in sized), False, 2 * _a_frac(p))
    return [
        unsigned_signal("rest_part", rest_part, PART, used=deep),
        unsigned_signal("rest_term", code_bits(p) * rest_part, used=deep),
        Signal("rest", reached[-1].rest, Word.holding(sized[-1].rest)),
        unsigned_signal("a_squared", reached[0].a ** 2, CHILD, den_word.frac, used=projection),
        unsigned_signal("rest_n", rest_n, CHILD, den_word.frac, used=projection and deep),
        unsigned_signal("reach", max(one.a + one.rest for one in reached), CHILD, used=not projection),
        Signal("num", reached[0].num, num_word, CHILD),
        Signal("den", max(one.den for one in reached), den_word, CHILD),
    ]


def _future_signals(p: Profile) -> list[Signal]:
    B, t, gap, used = p.antennas, 1 << (p.t_bits - 1), gap_limit(p), p.bound == "eigen"
    future_word = Word.holding(ranges.for_widths(p)[0].num)
    return [
        _table_word("lambda", Word(p.lambda_bits, False, lambda_frac(p)), used=used),
        _table_word("t", Word(p.t_bits, True, p.t_frac), PART, used),
        signed_signal("t_term", 2 * t, PART, p.t_frac, used),
        signed_signal("centre", 2 * t * (B - 1), PART | CHILD, p.t_frac, used),
        unsigned_signal("gap", gap, CHILD, p.t_frac, used),
        unsigned_signal("gap_squared", gap * gap, CHILD, 2 * p.t_frac, used),
        unsigned_signal("distance", 2 * (B - 1) * gap * gap, CHILD, 2 * p.t_frac, used),
        Signal("future", ranges.largest_future(p), future_word, ONE, used),
    ]


def _search_signals(p: Profile, node: dict[str, Signal]) -> list[Signal]:
    """Keys, comparisons and registers. Most hold one of a node's signals."""
    n, a, num, den = node["n"], node["a"], node["num"], node["den"]

    def holds(name: str, source: Signal, copies: Copies = ONE, used: bool = True) -> Signal:
        return Signal(name, source.largest, source.word, copies, used)

    def rounded_up(name: str, source: Signal, copies: Copies = ONE) -> Signal:
        """Rounding up can carry into one more bit."""
        word = dataclasses.replace(source.word, bits=source.word.bits + 1)
        return Signal(name, 1 << source.largest.bit_length(), word, copies)

    leaf_den = Signal("leaf_den", a.largest**2, den.word, ONE, p.exact_leaf)
    key_den = rounded_up("key_den", den, CHILD)
    return [
        holds("key_num", num, CHILD),
        key_den,
        leaf_den,
        unsigned_signal("inside", 1, CHILD),  # the results of the three comparisons
        unsigned_signal("before", 1),
        unsigned_signal("passes", 1),
        holds("parent_n", n, PHASE),
        holds("parent_a", a, PHASE),
        holds("stack_n", n),
        holds("stack_a", a),
        holds("stack_num", num),
        holds("stack_den", key_den),
        holds("best_n", n),
        holds("best_a", a),
        holds("radius_num", n, PHASE),
        holds("radius_den", leaf_den, PHASE),
        rounded_up("limit_num", n),
        rounded_up("limit_den", leaf_den),
        holds("result_n", n),
        Signal("result_a", a.largest, Word(a.word.bits - 1, False, a.word.frac)),
        unsigned_signal("depth", p.k_best or stack_depth(p)),
        unsigned_signal("nodes", min(tree_nodes(p), p.node_budget or _MOST_NODES)),
    ]


def _lacking(p: Profile) -> set[str]:
    """The signals that one beta for each channel does away with."""
    if has_a(p):
        return set()
    of_a = {"a_product", "a_term", "a_sum", "a", "parent_a", "stack_a", "best_a", "result_a"}
    of_bound = {"rest_part", "rest_term", "rest", "a_squared", "rest_n", "num", "den", "leaf_den"}
    of_keys = {f"{cost}_{part}" for cost in ("key", "stack", "radius", "limit") for part in ("num", "den")}
    of_radius = {"start", "inside", "passes", "best_n", "depth", "nodes"} if p.k_best else set()
    return of_a | of_bound | of_keys | of_radius


def _n_frac(p: Profile) -> int:
    return 2 * y_format(p).frac


def _a_frac(p: Profile) -> int:
    return y_format(p).frac if p.bound == "projection" else 0


@functools.cache
def signals(p: Profile) -> dict[str, Signal]:
    """The table, by name, in the order of the datapath. Every profile has every row."""
    rows = _mrt_signals(p) + _row_signals(p) + _sum_signals(p) + _bound_signals(p) + _future_signals(p)
    node = {one.name: one for one in rows}
    table = node | {one.name: one for one in _search_signals(p, node)}
    for name in _lacking(p):
        table[name] = dataclasses.replace(table[name], used=False)
    if has_fixed_steps(p):  # so there is no walk along a start vector
        table = {name: dataclasses.replace(one, copies=one.copies & ~PHASE) for name, one in table.items()}
    return table


@dataclasses.dataclass(frozen=True)
class Widths:
    """The words of the signals whose widths `bb1_pkg` and `bb1 profile` give."""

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
    row: Word
    product: Word
    shift: Word


@functools.cache
def widths(p: Profile) -> Widths:
    return Widths(*(signals(p)[field.name].word for field in dataclasses.fields(Widths)))


def used_widths(p: Profile) -> dict[str, Word]:
    """Those of `widths` that this profile's datapath has."""
    return {name: word for name, word in vars(widths(p)).items() if signals(p)[name].used}


def root_children(p: Profile) -> int:
    return branches(p) // 2 if preprunes(p) else branches(p)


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
    exact_leaf = p.exact_leaf or p.cost_bits is None or not has_a(p)
    cut_short = p.node_budget or p.k_best or can_saturate(p)
    return exact_leaf and not cut_short and stack_depth(p) >= full_stack_depth(p)


def can_saturate(p: Profile) -> bool:
    """Whether n or a is narrower than its largest value."""
    if not limits_sums(p):
        return False
    own, full = widths(p), widths(dataclasses.replace(p, n_bits=None, a_bits=None))
    return (own.n, own.a) != (full.n, full.a)


def ceiling(bits: int | None, signed: bool = False) -> int:
    """The magnitude at which an inner word saturates. No signal reaches that of a full one."""
    return Word(bits, signed).highest if bits else Word(63).highest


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
