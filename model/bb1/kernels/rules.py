"""A profile as the compiled searches take it, and what it does to the inner words y, n and a."""

from typing import NamedTuple

from bb1.support.jit import inlined


class Rules(NamedTuple):
    integer: bool
    projection: bool
    eigen: bool
    initial_radius: bool
    root_children: int
    depth: int  # of the stack, or of the K-best list
    node_budget: int
    cost_bits: int
    exact_leaf: bool
    tolerance: float  # cross products within this factor of each other are a close call
    cut: int  # the mantissa bits that narrowing clears, where doubles hold den exactly; otherwise 0
    cut_tolerance: float  # `tolerance`, once both costs are cut
    one: float  # 1.0 in LSBs of T
    gap_limit: float
    future_scale: float
    narrow: bool = False  # whether any of the following changes a word
    y_drop: int = 0
    y_bias: int = 0  # what rounding adds before it cuts,
    y_bias_negative: int = 0  # what it adds on top to a negative sum,
    y_bias_odd: int = 0  # and to one whose lowest kept bit is 1
    y_ceiling: int = 0
    n_ceiling: int = 0
    a_ceiling: int = 0
    channel_beta: bool = False  # real_words/nodes.py says how the searches then hold a cost


@inlined
def narrow_row(rules: Rules, total: int) -> int:
    """y from a row's sum: round, then saturate. The products stand for branches that no CPU could predict."""
    is_negative = total < 0
    is_odd = (total >> rules.y_drop) & 1
    bias = rules.y_bias + (rules.y_bias_negative * is_negative) + (rules.y_bias_odd * is_odd)
    rounded = (total + bias) >> rules.y_drop
    return min(max(rounded, -rules.y_ceiling), rules.y_ceiling)


@inlined
def saturate(rules: Rules, n: int, a: int) -> tuple[int, int, bool]:
    """n, a, and whether either saturated."""
    n_word = min(n, rules.n_ceiling)
    a_word = min(max(a, -rules.a_ceiling), rules.a_ceiling)
    return n_word, a_word, (n_word != n) | (a_word != a)
