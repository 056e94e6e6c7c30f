"""The signals of the factorization on chip, each with the bound that gives its width.

Binary points take the words of H for integers. W = 2U is the length of every dot product.
"""

import functools
import math

from bb1.spec.port_words import Fields
from bb1.spec.profile import LARGEST_PART, Profile, has_a, inputs, levels
from bb1.spec.signal_widths import Signal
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


def _signal(name: str, largest: int, signed: bool, frac: int = 0, used: bool = True) -> Signal:
    return Signal(name, largest, Word.holding(largest, signed, frac), used=used)


def _rounded_up(magnitude: int, dropped: int) -> int:
    return -(-magnitude >> dropped) if dropped > 0 else magnitude << -dropped


def _step_signals(p: Profile) -> list[Signal]:
    W, F = inputs(p), p_frac(p)
    h, d, one = 1 << (p.h_bits - 1), (1 << (2 * p.h_bits)) - 1, (1 << F) - 1
    dot = W * one * h  # of a row of P, or of c, with a column
    q = Word(p.p_bits + _root_growth(W), signed=True).highest  # enough while P's eigenvalues are below 1
    quadratic = W * h * q
    square = d + _rounded_up(quadratic, q_frac(p))
    radicand_bits = max(square, 2 * W * one).bit_length()
    inverse = (1 << (p.root_bits + 2)) - 1
    indices = 1 << p.root_bits
    root = math.isqrt(indices << (2 * (root_frac(p) + 1))) + indices  # and what the table's rounding adds
    entry = _rounded_up(dot, F)
    return [
        Signal("h", h, Word(p.h_bits, signed=True)),
        _signal("d", d, False),
        _signal("a", h, True),  # a word of A. Minus the most negative word of H takes one more bit
        _signal("norm", W * h * h, False),
        _signal("column", levels(p) - 1, False),
        _signal("p", one, True, F),
        _signal("p_a", dot, True, F),
        _signal("q", q, True, q_frac(p)),
        _signal("quadratic", quadratic, True, q_frac(p)),
        _signal("square", square, False),
        _signal("half", max(radicand_bits - p.root_bits + 1, p.root_bits - 1) // 2, True),
        _signal("index", indices - 1, False),
        _signal("inverse", inverse, False, root_frac(p)),
        _signal("root", root, False, root_frac(p) + 1),
        _signal("diagonal", (math.isqrt(2 * square) + 1) << F, False, F),  # the index rounds up by under 2
        _signal("q_inverse", q * inverse, True, q_frac(p) + root_frac(p)),
        _signal("c", one, True, F),
        _signal("c_c", one * one, True, 2 * F),
        _signal("along", dot, True, F),
        _signal("entry", entry, True),
        _signal("entry_squared", entry * entry, False),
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
        _signal("trace", W * one, True, F, gains),
        _signal("gain", gain, False, gain_frac(p), gains),
        _signal("gamma_product", gamma_product, False, used=gains),
        _signal("gamma", gamma, False, used=gains),
        _signal("exponent", exponent, True, used=gains),
        _signal("r_peak", r_peak, False, F),
        _signal("c_peak", one, False, F),
        _signal("reach", W * one, False, F),
        _signal("m_peak", one * gamma, False, F),
        _signal("v_peak", v_peak, False, F),
        _signal("r_drop", drop, False),
        _signal("v_drop", drop, False),
        _signal("c_gamma", one * gamma, True, F),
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
