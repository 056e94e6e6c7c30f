"""The reference engine's area on an ECP5, without running synthesis. docs/results.md gives its error."""

import math
from dataclasses import dataclass

from bb1.spec import Profile, widths

# The largest relative error of `luts` on synthesis runs that the fit did not use.
LUT_ERROR = 0.06

# LUTs for each unit of `lut_terms`.
LUT_WEIGHTS = {"fixed": 277.544, "tables": 1.174, "sums": 0.371, "keys": 1.371, "gaps": 1.293}

_MULTIPLIER_BITS = 18
_RAM_WORDS, _RAM_BITS, _RAM_LUTS = 16, 4, 6  # one block of LUT RAM
_COMPARATORS = 11  # six pairs of children, and five nodes against the limit


@dataclass(frozen=True)
class Area:
    luts: int  # LUT4 sites: logic, carry chains and LUT RAM
    flip_flops: int
    multipliers: int  # 18 x 18
    memory_bits: int  # of the LUT RAM, which `luts` includes


def estimate(profile: Profile) -> Area:
    """What `bb1 synth --target ecp5` would report. No figure falls when a width grows."""
    return Area(
        luts=round(sum(LUT_WEIGHTS[name] * size for name, size in lut_terms(profile).items())),
        flip_flops=_flip_flops(profile),
        multipliers=sum(count * _tiles(a) * _tiles(b) for count, a, b in _products(profile)),
        memory_bits=_ram_blocks(profile) * _RAM_WORDS * _RAM_BITS,
    )


def lut_terms(p: Profile) -> dict[str, float]:
    """Each kind of logic, in rough LUTs: one for each bit of an adder or a selector."""
    w, B, rows = widths(p), p.antennas, _rows(p)
    r_terms = 2 * (B - 1) * (w.y.bits + p.r_bits)
    t_terms = rows * B * (w.centre.bits + p.t_bits)
    shifters = sum(bits * math.log2(bits) for bits in (w.num.bits, w.den.bits))
    partial_sums = sum(count * (a + b) * (_tiles(a) * _tiles(b) - 1) for count, a, b in _products(p))
    return {
        "fixed": 1,
        "tables": _RAM_LUTS * _ram_blocks(p) + r_terms + t_terms + 20 * B + 2 * w.nodes.bits,
        "sums": 12 * (w.n.bits + w.a.bits) + partial_sums,
        "keys": (4 + p.exact_leaf) * shifters + 3 * _COMPARATORS * sum(_mantissas(p)),
        "gaps": 8 * rows * 3 * (w.centre.bits + w.gap.bits),
    }


def _rows(p: Profile) -> int:
    """Rows of T."""
    return p.antennas - 1 if p.bound == "eigen" else 0


def _mantissas(p: Profile) -> tuple[int, int]:
    num, den = widths(p).num.bits, widths(p).den.bits
    return min(num, p.cost_bits or num), min(den, p.cost_bits or den)


def _key_bits(p: Profile) -> int:
    w = widths(p)
    return sum(_mantissas(p)) + (w.num.bits + 1).bit_length() + (w.den.bits + 1).bit_length()


def _tiles(bits: int) -> int:
    """Multipliers along one operand. A last slice of one bit is left to logic."""
    return (bits + _MULTIPLIER_BITS - 2) // _MULTIPLIER_BITS


def _products(p: Profile) -> list[tuple[int, int, int]]:
    """How many products there are of each pair of widths."""
    w = widths(p)
    y, n, a = w.y.bits, w.n.bits, w.a.bits
    products = [(4, y, y), (4, a, a), (2 * _COMPARATORS, *_mantissas(p))]
    if p.bound == "projection":
        products += [(4, p.v_bits, y), (4, w.rest.bits, n), (2, p.v_bits, p.v_bits)]
    if _rows(p):
        products += [(8 * _rows(p), w.gap.bits, w.gap.bits), (4, p.lambda_bits, w.distance.bits)]
    # Keys that lose no bit make the exact test needless. It is still counted, so that wider is never cheaper.
    if p.exact_leaf:
        products += [(1, a, a), (2, n, w.den.bits)]
    return products


def _ram_blocks(p: Profile) -> int:
    w, B, rows = widths(p), p.antennas, _rows(p)
    memories = [
        (4, w.n.bits + w.a.bits + _key_bits(p)),
        (B - 1, 2 * p.r_bits + 2),
        (rows * B // 2, 2 * p.t_bits + 2),
        (max(rows - 2, 0), 2 * w.centre.bits),
        (min(rows, 1), p.lambda_bits),
        *((1, bits) for bits in (2, 6, p.r_bits - 1, 2 * p.v_bits, w.rest.bits, 2 * w.y.bits)),
    ]
    return -(-B // _RAM_WORDS) * sum(count * -(-bits // _RAM_BITS) for count, bits in memories)


def _flip_flops(p: Profile) -> int:
    w = widths(p)
    best = w.x.bits + w.n.bits + w.a.bits + _key_bits(p) + w.den.bits * p.exact_leaf
    return (
        best
        + w.x.bits
        + 3 * p.antennas
        + w.nodes.bits
        + w.rest.bits
        + 2 * w.depth.bits
        + 5 * w.level.bits
        + 10
    )
