"""The factorizer's area on an ECP5, without running synthesis."""

import math
import re

from bb1.spec import Profile, factor_word, has_a, inputs
from bb1.vectors import constants
from bb1_tb.engines.estimates import Area

# The largest relative error of `luts` on any synthesis run of scripts/area_runs.csv.
LUT_ERROR = 0.11

# LUTs for each unit of `lut_terms`.
LUT_WEIGHTS = {"rows": 1.182, "shared": 0.759, "table": 1.037}

_MULTIPLIER_BITS = 18
_BLOCK_RAM_BITS = 36  # of a word. No memory here has more words than a block RAM of that shape
_QUEUE_WORDS = 32


def estimate(p: Profile) -> Area:
    """What Yosys makes of bb1_factorizer alone, without its port for the steps."""
    return Area(
        luts=round(sum(LUT_WEIGHTS[name] * size for name, size in lut_terms(p).items())),
        flip_flops=_flip_flops(p),
        multipliers=_multipliers(p),
        memory_bits=64 * (_p_cells(p) + _queue_cells(p)),
        block_rams=_block_rams(p),
    )


def lut_terms(p: Profile) -> dict[str, float]:
    """The bits of the selectors and adders of each row of P, of those that exist once, and of the table."""
    bits, rows = _bits(p), inputs(p)
    dot = (3 * bits["left"]) + bits["right"] + (bits["left"] + bits["right"]) + (2 * bits["a"])
    deflate = (6 * bits["p"]) + (bits["p"] * (math.ceil(rows / 16) - 1))

    step = (5 * bits["q_inverse"]) + (3 * bits["diagonal"]) + (8 * bits["square"]) + (4 * bits["q"])
    scaling = (4 * bits["r_peak"]) + (5 * bits["m_peak"]) + (7 * bits["v_peak"])
    frame = (7 * bits["exact"]) + (3 * (p.r_bits + p.m_bits)) + (20 * bits["column"]) + 250
    norms = 5 * bits["norm"] if p.sorted_qr else 0
    gamma = 0 if has_a(p) else 10 * bits["gamma_product"]
    return {
        "rows": (rows * (dot + deflate + bits["q"])) + (6 * _p_cells(p)),
        "shared": step + scaling + frame + norms + gamma + (6 * _queue_cells(p)),
        "table": bits["inverse"] * (1 << p.root_bits) / 22,
    }


def _bits(p: Profile) -> dict[str, int]:
    """The signals' widths, with the dot product's operands and the word that is rounded to R or M."""
    matches = ((re.fullmatch(r"FACTOR_(\w+)_BITS", name), value) for name, value in constants(p).items())
    bits = {match[1].lower(): value for match, value in matches if match}
    return bits | {
        "left": max(bits["q"], bits["a"]),
        "right": max(bits["a"], bits["gamma"] + 1),
        "exact": max(bits["r_peak"] + 1, bits["c_gamma"]),
    }


def _p_cells(p: Profile) -> int:
    """Of 16 x 4 bits."""
    return math.ceil(inputs(p) / 16) * math.ceil(inputs(p) * p.p_bits / 4)


def _queue_cells(p: Profile) -> int:
    return (_QUEUE_WORDS // 16) * math.ceil((factor_word(p).bits + 1) / 4)


def _limbs(bits: int) -> int:
    """A last limb of one bit is multiplied in LUTs."""
    return math.ceil((bits - 1) / _MULTIPLIER_BITS)


def _multipliers(p: Profile) -> int:
    bits = _bits(p)
    each_row = (_limbs(bits["left"]) * _limbs(bits["right"])) + 1  # in the dot product, and for c c^T
    entry_squared = _limbs(bits["entry"]) ** 2 if p.sorted_qr else 0
    return (inputs(p) * each_row) + _limbs(bits["q"]) + entry_squared + 1  # the last forms the root


def _block_rams(p: Profile) -> int:
    bits = _bits(p)
    words = [inputs(p) * p.h_bits, inputs(p) * p.p_bits, bits["diagonal"], bits["column"], bits["column"]]
    words += [bits["norm"]] if p.sorted_qr else []
    return sum(math.ceil(word / _BLOCK_RAM_BITS) for word in words)


def _flip_flops(p: Profile) -> int:
    bits, rows = _bits(p), inputs(p)
    dot = 3 * (bits["left"] + bits["right"])
    each_row = (2 * p.h_bits) + bits["a"] + dot + bits["q"] + (7 * p.p_bits)

    slices = 3 * (1 << max(p.root_bits // 2, 2)) // 4
    root = (2 * bits["square"]) + (slices * bits["inverse"] // 2) + (4 * bits["inverse"]) + bits["root"]
    step = bits["quadratic"] + (2 * bits["square"]) + (3 * bits["q_inverse"]) + (4 * bits["q"])
    scaling = (2 * bits["diagonal"]) + (2 * bits["r_peak"]) + (3 * bits["m_peak"]) + (5 * bits["v_peak"])
    frame = (3 * bits["exact"]) + (3 * (p.r_bits + p.m_bits)) + (50 * bits["column"])
    norms = 8 * bits["norm"] if p.sorted_qr else 0
    gamma = 0 if has_a(p) else 4 * bits["gamma_product"]
    control = 330 + (2 * bits["d"])
    return (rows * each_row) + root + step + scaling + frame + norms + gamma + control
