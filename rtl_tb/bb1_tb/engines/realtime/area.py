"""The real-time engine's area on an ECP5, without running synthesis. docs/results.md gives its error."""

import math
from typing import NamedTuple

from bb1.spec import Profile, levels, packed_word, result_fields, widths
from bb1_tb.engines.estimates import Area
from bb1_tb.engines.realtime.timetable import Timetable, clog2, inputs, timetable

# The largest relative error of `luts` on any synthesis run of scripts/area_runs.csv.
LUT_ERROR = 0.05

# LUTs for each unit of `lut_terms`.
LUT_WEIGHTS = {"counted": 1.069, "selectors": 0.871}

_LARGEST_TABLE_BITS = 6  # a wider |y| is squared by multipliers
_MULTIPLIER_BITS = 18
_LONGEST_REGISTER_DELAY = 3
_QUEUE_SHAPES = ((512, 36), (1024, 18), (2048, 9), (4096, 4), (8192, 2))


class _Stage(NamedTuple):
    path_bits: int
    pairs: int


def estimate(profile: Profile, cycles: int | None = None) -> Area:
    """What `bb1 synth --target ecp5 --cycles N` would report."""
    p, times = profile, timetable(profile, cycles)
    magnitude_bits = widths(p).y.bits - 1
    limbs = math.ceil(magnitude_bits / _MULTIPLIER_BITS) if magnitude_bits > _LARGEST_TABLE_BITS else 0
    queue_words, result_bits = 1 << times.queue_bits, packed_word(result_fields(p)).bits
    return Area(
        luts=round(sum(LUT_WEIGHTS[name] * size for name, size in lut_terms(p, cycles).items())),
        flip_flops=_flip_flops(p, times),
        multipliers=times.stages * 2 * _survivors(p) * limbs * limbs,
        memory_bits=64 * sum(_ram_cells(words, bits) for words, bits in _lut_rams(p, times)),
        block_rams=min(
            math.ceil(queue_words / deep) * math.ceil(result_bits / wide) for deep, wide in _QUEUE_SHAPES
        ),
    )


def lut_terms(p: Profile, cycles: int | None = None) -> dict[str, float]:
    """The bits of adders, terms and LUT RAM, which can be counted, and those of selectors."""
    w, times, survivors = widths(p), timetable(p, cycles), _survivors(p)
    children, magnitude_bits = 2 * survivors, w.y.bits - 1
    square = (1 << magnitude_bits) // 2 if magnitude_bits <= _LARGEST_TABLE_BITS else 0
    node = w.row.bits + (2 * magnitude_bits) + square + w.n.bits
    comparators = math.comb(children, 2) * (w.n.bits + 2)
    mrt = _tree_luts(_mrt_terms(p), p.m_bits + p.s_bits - 1) + (2 * w.product.bits) + (3 * w.row.bits)
    ranks = children * (children - 1) * clog2(children)
    shifter = w.shift.bits * w.product.bits

    counted = selectors = 0
    for stage in _stages(p, times):
        rows = survivors * _tree_luts(stage.pairs, p.r_bits + 1)
        counted += rows + (children * node) + comparators + mrt
        entry = survivors * (stage.path_bits + w.n.bits) if times.cycles > 1 else 0
        choice = survivors * ((children * w.n.bits) + ((survivors - 1) * stage.path_bits))
        selectors += entry + ranks + choice + shifter
    for words, bits in _lut_rams(p, times):
        counted += 6 * _ram_cells(words, bits)
        selectors += bits * (math.ceil(words / 16) - 1)
    return {"counted": counted, "selectors": selectors}


def _survivors(p: Profile) -> int:
    return p.k_best or 1


def _mrt_terms(p: Profile) -> int:
    return inputs(p) * (p.s_bits - 1)


def _stages(p: Profile, times: Timetable) -> list[_Stage]:
    deepest = [min((stage + 1) * times.cycles, levels(p)) - 1 for stage in range(times.stages)]
    return [_Stage(max(depth, 1), (max(depth, 1) + 1) // 2) for depth in deepest]


def _tree_luts(terms: int, bits: int) -> int:
    """A LUT for each bit of a term, and adders that are three bits wider on average."""
    return (terms * bits) + ((terms - 1) * (bits + 3))


def _tree_flip_flops(terms: int, bits: int, layers: int) -> int:
    """Each sum has a carry beside it, and grows only while there are two to add."""
    return sum(
        math.ceil(terms / (1 << layer)) * (bits + 1 + min(layer, clog2(terms))) for layer in range(layers + 1)
    )


def _write_bits(p: Profile, times: Timetable) -> int:
    column = clog2(max(p.antennas, inputs(p)))
    data = max(2 * (p.r_bits + 1), widths(p).shift.bits + p.m_bits)
    return 3 + max(clog2(times.stages), 1) + (2 * max(clog2(times.cycles), 1)) + column + data


def _columns(p: Profile, stage: _Stage) -> list[int]:
    """The width of each column of a stage's tables."""
    return [p.r_bits - 1, widths(p).shift.bits, *[p.m_bits] * inputs(p), *[2 * (p.r_bits + 1)] * stage.pairs]


def _delays(p: Profile, times: Timetable, stage: _Stage) -> list[tuple[int, int]]:
    """The cycles and the width of each long delay within a stage."""
    return [
        (times.pass_cycles - 1, (inputs(p) * p.s_bits) + 1),
        (times.pass_cycles - 1, _survivors(p) * stage.path_bits),
        (times.row_layers + 2, _survivors(p) * widths(p).n.bits),
    ]


def _lut_rams(p: Profile, times: Timetable) -> list[tuple[int, int]]:
    """The words and the width of each."""
    rams = [((times.cycles * times.pass_cycles) - 1, _write_bits(p, times))] * (times.stages - 1)
    for stage in _stages(p, times):
        delays = _delays(p, times, stage)
        rams += [(cycles - 1, bits) for cycles, bits in delays if cycles > _LONGEST_REGISTER_DELAY]
        if times.cycles > 1:
            rams += [(2 << clog2(times.cycles), bits) for bits in _columns(p, stage)]
    return rams


def _ram_cells(words: int, bits: int) -> int:
    return math.ceil(words / 16) * math.ceil(bits / 4)


def _flip_flops(p: Profile, times: Timetable) -> int:
    w, survivors = widths(p), _survivors(p)
    children, result_bits = 2 * survivors, packed_word(result_fields(p)).bits
    nodes = (children * (w.row.bits + (4 * w.y.bits) + w.n.bits)) + (4 * survivors * w.n.bits)
    select = math.comb(children, 2) + (children * (survivors + (2 * w.n.bits))) + (survivors * w.n.bits)
    mrt = _tree_flip_flops(_mrt_terms(p), p.m_bits + p.s_bits - 1, times.mrt_layers) + (4 * w.product.bits)
    waiting = (w.shift.bits * (times.mrt_layers + 2)) + (2 * inputs(p) * p.s_bits) + (2 * w.row.bits)
    addresses = (2 + clog2(times.cycles)) * (times.lead + times.row_layers)
    each_stage = nodes + select + mrt + waiting + addresses + (2 * _write_bits(p, times))

    count = times.search_cycles + (2 * result_bits) + (3 * _write_bits(p, times))
    for stage in _stages(p, times):
        tables = sum(_columns(p, stage)) * (2 if times.cycles == 1 else 1)
        rows = survivors * _tree_flip_flops(stage.pairs, p.r_bits + 1, times.row_layers)
        delays = sum(bits for _, bits in _delays(p, times, stage))
        count += each_stage + tables + rows + delays + (survivors * stage.path_bits)
    return count
