"""The signals of the factorization on chip, each with the bound that gives its width.

Binary points take the words of H for integers. W = 2U is the length of every dot product.
"""

import functools
import math

from bb1.spec.port_words import Fields
from bb1.spec.profile import LARGEST_PART, Profile, has_a, inputs, levels
from bb1.spec.ranges import divided_up
from bb1.spec.signal_widths import Signal, signed_signal, unsigned_signal
from bb1.spec.word_format import Word


def p_frac(p: Profile) -> int:
    """The fraction bits of P and of c, which lie between -1 and 1."""
    return p.p_bits - 1


def q_frac(p: Profile) -> int:
    """One LSB of P times the largest word of H is one LSB of q. It may be negative."""
    return p_frac(p) - (p.h_bits - 1)


def root_frac(p: Profile) -> int:
    """The fraction bits of the table of inverse roots. Its words then have `root_bits` + 2 bits."""
    return p.root_bits + 1 + (p.root_bits // 2)


def gain_frac(p: Profile) -> int:
    """The gain is drive * sqrt(2B / e), and its word holds twice sqrt(2B)."""
    return p.gain_bits - 1 - _root_growth(levels(p))


def largest_symbol(p: Profile) -> int:
    """The largest part of s for which v is kept from saturating."""
    return Word(p.s_bits, signed=True).highest if has_a(p) else LARGEST_PART[p.modulation]


def _root_growth(count: int) -> int:
    """The bits by which a factor of sqrt(count) widens a word: ceil(log2(count) / 2)."""
    return ((count - 1).bit_length() + 1) // 2


def _step_signals(p: Profile) -> list[Signal]:
    W, F = inputs(p), p_frac(p)
    h, d, one = 1 << (p.h_bits - 1), (1 << (2 * p.h_bits)) - 1, (1 << F) - 1
    dot = W * one * h  # of a row of P, or of c, with a column
    q = Word(p.p_bits + _root_growth(W), signed=True).highest  # enough while P's eigenvalues are below 1
    quadratic = W * h * q
    square = d + divided_up(quadratic, q_frac(p))
    radicand_bits = max(square, 2 * W * one).bit_length()
    inverse = (1 << (p.root_bits + 2)) - 1
    indices = 1 << p.root_bits
    root = math.isqrt(indices << (2 * (root_frac(p) + 1))) + indices  # and what the table's rounding adds
    diagonal = (math.isqrt(2 * square) + 1) << F  # the index rounds up by under 2
    entry = divided_up(dot, F)
    return [
        Signal("h", h, Word(p.h_bits, signed=True)),
        unsigned_signal("d", d),
        signed_signal("a", h),  # a word of A. Minus the most negative word of H takes one more bit
        unsigned_signal("norm", W * h * h),
        unsigned_signal("column", levels(p) - 1),
        signed_signal("p", one, frac=F),
        signed_signal("p_a", dot, frac=F),
        signed_signal("q", q, frac=q_frac(p)),
        signed_signal("quadratic", quadratic, frac=q_frac(p)),
        unsigned_signal("square", square),
        signed_signal("half", max(radicand_bits - p.root_bits + 1, p.root_bits - 1) // 2),
        unsigned_signal("index", indices - 1),
        unsigned_signal("inverse", inverse, frac=root_frac(p)),
        unsigned_signal("root", root, frac=root_frac(p) + 1),
        unsigned_signal("diagonal", diagonal, frac=F),
        signed_signal("q_inverse", q * inverse, frac=q_frac(p) + root_frac(p)),
        signed_signal("c", one, frac=F),
        signed_signal("c_c", one * one, frac=2 * F),
        signed_signal("along", dot, frac=F),
        signed_signal("entry", entry),
        unsigned_signal("entry_squared", entry * entry),
    ]


def _scale_signals(p: Profile, step: dict[str, Signal]) -> list[Signal]:
    W, F, gains = inputs(p), p_frac(p), not has_a(p)
    one, gain = step["c"].largest, (1 << p.gain_bits) - 1
    gamma_product = gain * step["root"].largest * step["inverse"].largest
    gamma = gain if gains else 1
    r_peak = max(step["along"].largest, step["diagonal"].largest)
    v_peak = W * one * gamma * largest_symbol(p)

    # The terms of the exponent that are constant, and the most that the others can add or take away.
    constant = ((F + 1) // 2) - gain_frac(p) - (2 * root_frac(p)) - 1
    halves, cut = 2 * step["half"].largest, gamma_product.bit_length() - p.gain_bits
    exponent = max(abs(constant - halves), abs(constant + halves + cut)) if gains else 0
    drop = max(r_peak, v_peak).bit_length() + exponent
    return [
        signed_signal("trace", W * one, frac=F, used=gains),
        unsigned_signal("gain", gain, frac=gain_frac(p), used=gains),
        unsigned_signal("gamma_product", gamma_product, used=gains),
        unsigned_signal("gamma", gamma, used=gains),
        signed_signal("exponent", exponent, used=gains),
        unsigned_signal("r_peak", r_peak, frac=F),
        unsigned_signal("c_peak", one, frac=F),
        unsigned_signal("reach", W * one, frac=F),
        unsigned_signal("m_peak", one * gamma, frac=F),
        unsigned_signal("v_peak", v_peak, frac=F),
        unsigned_signal("r_drop", drop),
        unsigned_signal("v_drop", drop),
        signed_signal("c_gamma", one * gamma, frac=F),
    ]


@functools.cache
def factor_signals(p: Profile) -> dict[str, Signal]:
    """The table, by name, in the order of the datapath."""
    step = {one.name: one for one in _step_signals(p)}
    return step | {one.name: one for one in _scale_signals(p, step)}


def step_fields(p: Profile) -> Fields:
    """The record of one step, in the order in which its values are formed."""
    word = {name: one.word for name, one in factor_signals(p).items()}
    return {
        "column": word["column"],
        **{f"q{row}": word["q"] for row in range(inputs(p))},
        "square": word["square"],
        "inverse": word["inverse"],
        **{f"c{row}": word["c"] for row in range(inputs(p))},
    }
