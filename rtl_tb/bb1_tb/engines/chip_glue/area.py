"""The area of bb1_chip_glue on an ECP5, by counting, and that of a chip's parts together."""

import math
from dataclasses import astuple

from bb1.spec import (
    Profile,
    channel_length,
    packed_word,
    result_fields,
    search_profile,
    stimulus_word,
    widths,
)
from bb1_tb.engines.estimates import Area

_MOST_RAM_CELLS = 32  # of 16 x 4 bits. Yosys puts a larger memory into block RAM
_BLOCK_RAM_BITS = 1 << 14
_CONTROL_LUTS, _CONTROL_FLIP_FLOPS = 60, 14


def together(*parts: Area) -> Area:
    return Area(*map(sum, zip(*map(astuple, parts), strict=True)))


def estimate(p: Profile, bank_bits: int, owed_bits: int, pass_bits: int, id_bits: int = 0) -> Area:
    """The arguments are the module's parameters."""
    search, x_bits, level_bits = search_profile(p), widths(p).x.bits, widths(p).level.bits
    banks, selectors = 1 << bank_bits, math.ceil(x_bits / (1 << pass_bits))

    # Each selector has a memory of levels.
    words = banks << pass_bits
    rows = math.ceil(words / 16)
    cells, blocks = rows * math.ceil(level_bits / 4), 0
    memory_luts = (6 * cells) + ((rows - 1) * level_bits)
    if cells > _MOST_RAM_CELLS:
        cells, blocks, memory_luts = 0, math.ceil(words * level_bits / _BLOCK_RAM_BITS), 0

    counters = banks * (owed_bits + 1)
    split = stimulus_word(search).bits + channel_length(search).bit_length() + (2 * level_bits)
    stages = 2 * (packed_word(result_fields(p)).bits + id_bits)
    levels_read = 0 if blocks else selectors * level_bits
    return Area(
        luts=_CONTROL_LUTS + counters + (10 * banks) + (selectors * (x_bits + memory_luts)),
        flip_flops=_CONTROL_FLIP_FLOPS + counters + (2 * banks) + split + stages + levels_read,
        multipliers=0,
        memory_bits=64 * selectors * cells,
        block_rams=selectors * blocks,
    )
