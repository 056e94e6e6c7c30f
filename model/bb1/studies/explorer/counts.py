"""What any engine that takes one step in each cycle must multiply and store, from the widths alone.

These are counts, and not an area. They follow one rule on both trees, so they compare the two.
"""

import math
from typing import NamedTuple

from bb1.spec.port_words import channel_length, sections, stimulus_length
from bb1.spec.profile import Profile, branches, code_bits, has_a, inputs, levels, search_profile
from bb1.spec.signal_widths import stack_depth, widths
from bb1.support.limits import SYMBOLS_PER_CHANNEL


class Counts(NamedTuple):
    products: int  # multiplications in one step, and in one word of M times one of s
    product_bits: int  # the sum, over those, of one operand's bits times the other's
    stored_bits: int  # of the tables and the stack


def counts(p: Profile) -> Counts:
    products = _products(p)
    return Counts(sum(count for count, _, _ in products), sum(map(math.prod, products)), _stored_bits(p))


def factors_each_vector(p: Profile) -> bool:
    """Whether R depends on the symbols, so that the host cannot factor a channel once and keep the result."""
    return p.loading == "weighted" or p.column_order == "wiener"


def words_per_vector(p: Profile) -> float:
    """Stimulus words for each symbol vector. A stored channel is shared as in a default set."""
    return stimulus_length(p) - channel_length(p) + channel_length(p) / SYMBOLS_PER_CHANNEL


def _products(p: Profile) -> list[tuple[int, int, int]]:
    """How many products there are of each pair of widths."""
    w, children, parts = widths(p), branches(p), code_bits(p)
    y, n, a = w.y.bits, w.n.bits, w.a.bits
    # The children against each other and against the limit, and the node itself against the limit.
    comparisons = math.comb(children, 2) + children + 1
    num, den = (min(word.bits, p.cost_bits or word.bits) for word in (w.num, w.den))
    products = [(children * parts, y, y)]
    if has_a(p):
        products += [(children, a, a), (2 * comparisons, num, den)]
    if has_a(p) and p.bound == "projection":
        products += [(children * parts, p.v_bits, y), (children, w.rest.bits, n)]
    if p.bound == "eigen":
        gaps = children * parts * (p.antennas - 1)
        products += [(gaps, w.gap.bits, w.gap.bits), (children, p.lambda_bits, w.distance.bits)]
    if p.mrt == "engine":
        products += [(parts * parts, p.m_bits, p.s_bits)]
    if has_a(p) and p.exact_leaf:
        products += [(2, n, w.den.bits)]
    if p.factor == "engine":  # one dot product with a column, and one row of c c^T
        products += [(inputs(p), p.p_bits, p.h_bits), (inputs(p), p.p_bits, p.p_bits)]
    return products


def _stored_bits(p: Profile) -> int:
    if p.factor == "engine":
        h, P, c = p.antennas * inputs(p), inputs(p) ** 2, levels(p) * inputs(p)  # the words of each
        return _stored_bits(search_profile(p)) + (h * p.h_bits) + ((P + c) * p.p_bits)
    w, parts = widths(p), code_bits(p)
    word_bits = {"r": p.r_bits, "t": p.t_bits, "m": p.m_bits, "s": p.s_bits}
    bits = {name: parts * one for name, one in word_bits.items()}
    bits |= {"lambda": p.lambda_bits, "shift": w.shift.bits}
    tables = sum((part.stop - part.start) * bits.get(name, 0) for name, part in sections(p).items())
    tables += levels(p) * parts * (1 + p.v_bits)  # the start vector and v, whoever forms them
    sums = w.n.bits + (w.a.bits if has_a(p) else 0)
    if p.k_best:  # each survivor keeps its whole path
        return tables + (p.k_best * (w.x.bits + sums))
    return tables + (stack_depth(p) * (w.level.bits + parts + sums))
