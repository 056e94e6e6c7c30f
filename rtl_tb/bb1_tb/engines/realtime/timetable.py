"""The real-time engine's timetable, as bb1_rt_pkg and bb1_realtime work it out."""

import math
from typing import NamedTuple

from bb1.spec import Profile, levels
from bb1.support import InputError

_PASS_CYCLES_BESIDE_TREE, _MRT_CYCLES_BESIDE_TREE = 10, 5
_WORK_IN_A_CYCLE = 3000


class Timetable(NamedTuple):
    """Each field is the parameter of that name in bb1_realtime."""

    cycles: int
    stages: int
    pass_cycles: int
    row_layers: int
    mrt_layers: int
    lead: int
    hold_cycles: int
    search_cycles: int
    queue_bits: int


def clog2(values: int) -> int:
    return (values - 1).bit_length()


def inputs(p: Profile) -> int:
    return 2 * (p.users or 1)


def default_cycles(p: Profile) -> int:
    """For each vector, so that up to 32 antennas and 4 users fit an ECP5-85F."""
    survivors = p.k_best or 1
    work = survivors * levels(p) * (levels(p) + (16 * survivors))
    return min(math.ceil(work / _WORK_IN_A_CYCLE), levels(p))


def timetable(p: Profile, cycles: int | None = None) -> Timetable:
    """None stands for the default CYCLES."""
    cycles = default_cycles(p) if cycles is None else cycles
    if not 1 <= cycles <= levels(p):
        raise InputError(f"the cycles for each vector must be from 1 to the {levels(p)} levels, not {cycles}")
    pass_cycles = _PASS_CYCLES_BESIDE_TREE + clog2(p.antennas)
    while math.gcd(pass_cycles, cycles) != 1:
        pass_cycles += 1
    row_layers = pass_cycles - _PASS_CYCLES_BESIDE_TREE
    mrt_layers = max(clog2(inputs(p) * (p.s_bits - 1)), row_layers + 1 - _MRT_CYCLES_BESIDE_TREE)
    lead = 1 + _MRT_CYCLES_BESIDE_TREE + mrt_layers - row_layers
    search_cycles = 1 + lead + (levels(p) * pass_cycles)
    return Timetable(
        cycles=cycles,
        stages=math.ceil(levels(p) / cycles),
        pass_cycles=pass_cycles,
        row_layers=row_layers,
        mrt_layers=mrt_layers,
        lead=lead,
        hold_cycles=((cycles - 1) * pass_cycles) + lead + row_layers,
        search_cycles=search_cycles,
        queue_bits=clog2(((search_cycles + 8) // cycles) + 5),
    )
