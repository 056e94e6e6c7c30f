"""The pipelined engine's area on an ECP5, without running synthesis. docs/results.md gives its error."""

import math

from bb1.spec import Profile, levels, sections, widths
from bb1_tb.engines.estimates import Area
from bb1_tb.engines.key_format import key_bits, mantissa_bits
from bb1_tb.engines.pipelined.timetable import LIMB_BITS, align_cycles, stages

# The largest relative error of `luts` on any synthesis run of scripts/area_runs.csv.
LUT_ERROR = 0.08

# LUTs for each unit of `lut_terms`.
LUT_WEIGHTS = {"rows": 3.159, "others": 0.743}

ID_BITS = 8
_RAM_SHAPES = ((512, 36), (1024, 18), (2048, 9), (4096, 4), (8192, 2), (16384, 1))


def estimate(profile: Profile, lanes: int = 1, id_bits: int = ID_BITS) -> Area:
    """What `bb1 synth --target ecp5 --lanes N` would report. One lane takes one step in each cycle."""
    p = profile
    return Area(
        luts=round(sum(LUT_WEIGHTS[name] * size for name, size in lut_terms(p, lanes).items())),
        flip_flops=lanes * _lane_flip_flops(p, id_bits) + _shared_flip_flops(p, id_bits),
        multipliers=lanes * _lane_multipliers(p) + _multipliers(_shared_products(p)),
        block_rams=lanes * _blocks(_lane_rams(p, id_bits)) + _blocks(_shared_rams(p)),
    )


def lut_terms(p: Profile, lanes: int = 1) -> dict[str, float]:
    """The bits of adders and selectors. Those of a row's sum are apart, since they add four words at once."""
    w = widths(p)
    exact = ((2 * w.n.bits) + (3 * _leaf_bits(p))) if p.exact_leaf else 0
    mrt = (100 + (7 + w.shift.bits) * w.product.bits) if p.mrt == "engine" else 40
    shared = 60 + mrt + 4 * w.row.bits + w.rest.bits + 6 * w.level.bits
    rows = (levels(p) - 1) * (p.r_bits + 2) + 8 * w.row.bits + 2 * w.y.bits
    sums = 5 * w.n.bits + 10 * w.a.bits + 2 * w.den.bits + _partial_bits(p) + exact
    keys = align_cycles(p) * (w.n.bits + w.den.bits) + 11 * sum(mantissa_bits(p))
    state = 150 + 7 * w.x.bits + 3 * w.nodes.bits + 10 * w.depth.bits
    return {"rows": lanes * rows, "others": shared + lanes * (sums + keys + state)}


def _leaf_bits(p: Profile) -> int:
    return min(2 * (widths(p).a.bits - 1), widths(p).den.bits)


def _limbs(bits: int) -> int:
    """Multipliers along one operand. A last slice of one bit is left to logic."""
    return (bits + LIMB_BITS - 2) // LIMB_BITS


def _lane_products(p: Profile) -> list[tuple[int, int, int]]:
    """How many products there are of each pair of widths."""
    w = widths(p)
    y, a = w.y.bits, w.a.bits - 1
    return [(2, y, y), (2, p.v_bits, y), (2, a, a), (2, w.rest.bits, w.n.bits), (6, *mantissa_bits(p))]


def _shared_products(p: Profile) -> list[tuple[int, int, int]]:
    products = [(1, p.v_bits, p.v_bits)]
    if p.mrt == "engine":
        products.append((1, p.m_bits, p.s_bits))
    return products


def _multipliers(products: list[tuple[int, int, int]]) -> int:
    return sum(count * _limbs(a) * _limbs(b) for count, a, b in products)


def _lane_multipliers(p: Profile) -> int:
    """In each child's a^2, two limbs are multiplied once for both of their orders."""
    return _multipliers(_lane_products(p)) - 2 * math.comb(_limbs(widths(p).a.bits - 1), 2)


def _partial_bits(p: Profile) -> int:
    """About how many bits of partial products a lane adds up."""
    return sum(count * (a + b) * (_limbs(a) * _limbs(b) - 1) for count, a, b in _lane_products(p))


def _lane_rams(p: Profile, id_bits: int) -> list[tuple[int, int]]:
    """The words and the width of each."""
    w, slots = widths(p), stages(p)
    level, node = w.level.bits, w.n.bits + w.a.bits
    by_level = [2 * w.row.bits, p.v_bits + 1, w.rest.bits, 2 * node, level]
    stack, tally = (3 * w.depth.bits) + 4 + level, id_bits + w.nodes.bits + 2
    by_search = [w.x.bits, w.x.bits, node, key_bits(p), stack, tally]
    if p.exact_leaf:
        by_search.append(w.n.bits + _leaf_bits(p))
    return _r_bands(p) + [(slots << level, bits) for bits in by_level] + [(slots, bits) for bits in by_search]


def _r_bands(p: Profile) -> list[tuple[int, int]]:
    """R is triangular: the columns up to 2^band have words in 2^band rows only."""
    level_bits, bands, columns_before = widths(p).level.bits, [], 0
    for band in range(min(level_bits, 4), level_bits + 1):
        columns = min(levels(p) - 1, 1 << band)
        bands.append((stages(p) << band, p.r_bits * (columns - columns_before)))
        columns_before = columns
    return bands


def _shared_rams(p: Profile) -> list[tuple[int, int]]:
    if p.mrt != "engine":
        return []
    r, m = sections(p)["r"], sections(p)["m"]
    return [(r.stop - r.start, p.r_bits), (m.stop - m.start, p.m_bits)]


def _blocks(rams: list[tuple[int, int]]) -> int:
    """Each RAM takes the shape that needs the fewest."""
    return sum(
        min(math.ceil(words / deep) * math.ceil(bits / wide) for deep, wide in _RAM_SHAPES)
        for words, bits in rams
    )


def _lane_flip_flops(p: Profile, id_bits: int) -> int:
    w, columns = widths(p), levels(p) - 1
    n, a, den, mantissas = w.n.bits, w.a.bits, w.den.bits, sum(mantissa_bits(p))
    tags = stages(p) * (10 + w.level.bits)
    rows = 2 * columns * p.r_bits + columns * (p.r_bits + 3) // 3 + 8 * w.row.bits
    sums = 8 * w.y.bits + 5 * p.v_bits + 3 * w.rest.bits + 18 * n + 13 * a + 10 * den + _partial_bits(p) // 2
    keys = 2 * align_cycles(p) * (mantissas + 16) + 4 * key_bits(p) + 6 * mantissas
    exact = ((3 * n) + (5 * _leaf_bits(p))) if p.exact_leaf else 0
    state = 5 * w.x.bits + 4 * w.nodes.bits + 16 * w.depth.bits + 5 * id_bits
    return tags + rows + sums + keys + exact + state


def _shared_flip_flops(p: Profile, id_bits: int) -> int:
    w = widths(p)
    result = id_bits + w.x.bits + w.n.bits + w.a.bits + w.nodes.bits + w.depth.bits
    loader = 30 + 2 * p.r_bits + 3 * p.v_bits + 2 * (w.row.bits + w.rest.bits) + 4 * w.level.bits
    mrt = 50 + 2 * p.m_bits + (2 * (p.users or 0) + 1) * p.s_bits + 6 * w.product.bits
    return result + loader + (mrt if p.mrt == "engine" else levels(p))
