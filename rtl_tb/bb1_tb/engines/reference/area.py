"""The single-cycle engine's area on an ECP5, without running synthesis. docs/results.md gives its error.

It counts multipliers, memory and flip-flops from the widths, and weighs structural terms for the LUTs. No
figure falls when a table's or a key's width grows. To keep that true, the exact leaf test is counted even
where `cost_bits` is so wide that the engine leaves it out.
"""

import math

from bb1.spec import Profile, packed_word, result_fields, widths
from bb1_tb.engines.estimates import Area
from bb1_tb.engines.key_format import key_bits, mantissa_bits

# The largest relative error of `luts` on synthesis runs that the fit did not use.
LUT_ERROR = 0.06

# LUTs for each unit of `lut_terms`.
LUT_WEIGHTS = {
    "fixed": 310.289,
    "tables": 1.162,
    "sums": 0.402,
    "options": 1.352,
    "keys": 1.337,
    "gaps": 1.284,
}

_MULTIPLIER_BITS = 18
_RAM_WORDS, _RAM_BITS, _RAM_LUTS = 16, 4, 6  # one block of LUT RAM
_COMPARATORS = 11  # six pairs of children, and five nodes against the limit


def estimate(profile: Profile) -> Area:
    """What `bb1 synth --target ecp5` would report. No figure falls when a table's or a key's width grows."""
    return Area(
        luts=round(sum(LUT_WEIGHTS[name] * size for name, size in lut_terms(profile).items())),
        flip_flops=_flip_flops(profile),
        multipliers=sum(count * _tiles(a) * _tiles(b) for count, a, b in _products(profile)),
        memory_bits=_ram_blocks(profile) * _RAM_WORDS * _RAM_BITS,
    )


def lut_terms(p: Profile) -> dict[str, float]:
    """Each kind of logic, in rough LUTs: one for each bit of an adder or a selector."""
    w, B, rows = widths(p), p.antennas, _rows(p)
    r_terms = 2 * (B - 1) * (w.row.bits + p.r_bits)
    t_terms = rows * B * (w.centre.bits + p.t_bits)
    keys = 5 if p.exact_leaf else 4  # the children's, and the limit
    shifters = sum(bits * math.log2(bits) for bits in (w.num.bits, w.den.bits))
    partial_sums = sum(count * (a + b) * (_tiles(a) * _tiles(b) - 1) for count, a, b in _products(p))
    return {
        "fixed": 1,
        "tables": _RAM_LUTS * _ram_blocks(p) + r_terms + t_terms + 20 * B + 2 * w.nodes.bits,
        "sums": 12 * sum(_whole_sums(p)) + partial_sums,
        "options": _narrowing_luts(p) + _mrt_luts(p),
        "keys": keys * shifters + 3 * _COMPARATORS * sum(mantissa_bits(p)),
        "gaps": 8 * rows * 3 * (w.centre.bits + w.gap.bits),
    }


def _whole_sums(p: Profile) -> tuple[int, int]:
    """The bits of n and of a before they are saturated."""
    w = widths(p)
    a_term = p.v_bits + (w.y.bits if p.bound == "projection" else 2)
    return (
        1 + max(w.n.bits, 2 * w.y.bits - 1) if p.n_bits == w.n.bits else w.n.bits,
        1 + max(w.a.bits, a_term) if p.a_bits == w.a.bits else w.a.bits,
    )


def _narrowing_luts(p: Profile) -> int:
    """Four of each: the adder that rounds y, and the selector and the test of each saturator in use."""
    w = widths(p)
    rounds = w.y.frac < w.row.frac and p.y_rounding != "floor"
    rounding = w.row.bits if rounds else 0
    settings = ((p.y_bits, w.y.bits), (p.n_bits, w.n.bits), (p.a_bits, w.a.bits))
    return 4 * (rounding + sum(bits + 3 for setting, bits in settings if setting == bits))


def _mrt_luts(p: Profile) -> int:
    """For each part of v: two adders, the rounding, the shifter and the saturator. Then the counters."""
    if p.mrt == "host":
        return 0
    w = widths(p)
    part = (4 + w.shift.bits // 2) * w.product.bits + p.v_bits
    return 2 * part + 4 * (w.level.bits + _user_bits(p)) + packed_word(result_fields(p)).bits


def _user_bits(p: Profile) -> int:
    return max(1, ((p.users or 1) - 1).bit_length())


def _rows(p: Profile) -> int:
    """Rows of T."""
    return p.antennas - 1 if p.bound == "eigen" else 0


def _tiles(bits: int) -> int:
    """Multipliers along one operand. A last slice of one bit is left to logic."""
    return (bits + _MULTIPLIER_BITS - 2) // _MULTIPLIER_BITS


def _products(p: Profile) -> list[tuple[int, int, int]]:
    """How many products there are of each pair of widths."""
    w = widths(p)
    y, n, a = w.y.bits, w.n.bits, w.a.bits
    products = [(4, y, y), (4, a, a), (2 * _COMPARATORS, *mantissa_bits(p))]
    if p.bound == "projection":
        products += [(4, p.v_bits, y), (4, w.rest.bits, n), (2, p.v_bits, p.v_bits)]
    if _rows(p):
        products += [(8 * _rows(p), w.gap.bits, w.gap.bits), (4, p.lambda_bits, w.distance.bits)]
    if p.mrt == "engine":
        products += [(4, p.m_bits, p.s_bits)]
    # Keys that lose no bit make the exact test needless. It is still counted, so that wider is never cheaper.
    if p.exact_leaf:
        products += [(1, a, a), (2, n, w.den.bits)]
    return products


def _ram_blocks(p: Profile) -> int:
    w, B, rows = widths(p), p.antennas, _rows(p)
    memories = [
        (4, w.n.bits + w.a.bits + key_bits(p)),
        (B - 1, 2 * p.r_bits + 2),
        (rows * B // 2, 2 * p.t_bits + 2),
        (max(rows - 2, 0), 2 * w.centre.bits),
        (min(rows, 1), p.lambda_bits),
        *((1, bits) for bits in (2, 6, p.r_bits - 1, 2 * p.v_bits, w.rest.bits, 2 * w.row.bits)),
    ]
    m_words = 0
    if p.mrt == "engine":
        memories.append((1, 2 * w.product.bits))
        m_words = (p.users or 0) << w.level.bits
    return _blocks(m_words, 2 * p.m_bits) + sum(count * _blocks(B, bits) for count, bits in memories)


def _blocks(words: int, bits: int) -> int:
    return math.ceil(words / _RAM_WORDS) * math.ceil(bits / _RAM_BITS)


def _flip_flops(p: Profile) -> int:
    w = widths(p)
    best_leaf = w.x.bits + w.n.bits + w.a.bits + key_bits(p)
    if p.exact_leaf:
        best_leaf += w.den.bits
    control = w.x.bits + w.nodes.bits + w.rest.bits + (5 * w.level.bits) + 10
    stack = (3 * p.antennas) + (2 * w.depth.bits)
    frames = (w.shift.bits + w.level.bits + _user_bits(p) + 3) if p.mrt == "engine" else 0
    return best_leaf + control + stack + frames
