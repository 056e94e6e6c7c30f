"""The hardware that serves a requirement with one profile. All of it is modelled: nothing here draws."""

import dataclasses
import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import NamedTuple

from bb1.channels.modulation import constellation
from bb1.channels.scenario import Scenario
from bb1.spec.chip_words import factor_length
from bb1.spec.port_words import channel_length, stimulus_length
from bb1.spec.profile import Profile, has_fixed_steps, levels
from bb1.studies.explorer.engine import LUTS_PER_BLOCK_RAM, LUTS_PER_MULTIPLIER, Engine, rate
from bb1.studies.sizing.requirement import RESOURCES, Change, Requirement, rounded
from bb1.studies.sweeps.tally import Histogram
from bb1.support.limits import MAX_CODEBOOK_ENTRIES

BUSY_SHARE = 0.8  # of the time, for an engine whose searches vary in length. The rest drains its queue
LOOKUP_CYCLES = 3  # of a codebook: fold the address, read the word, and turn it back
_RAM_WORDS, _RAM_BITS = 512, 36
_LONG_RUN = 512  # vectors of one channel, among which its loading does not show

# The engine of a profile, with each choice of its parameters.
Variants = Callable[[Profile], list[tuple[Mapping[str, int], Engine]]]


@dataclass(frozen=True)
class Unit:
    """One engine. Times are in cycles."""

    profile: Profile
    engine: Engine
    parameters: Mapping[str, int]
    area: Mapping[str, int]  # by the keys of RESOURCES
    cycles_per_vector: float  # when it is kept full on one channel
    worst_latency: float  # from a vector's first word to its result

    @property
    def allowed_cycles(self) -> float:
        """For each vector."""
        return self.cycles_per_vector / (1 if has_fixed_steps(self.profile) else BUSY_SHARE)

    @property
    def load_cycles(self) -> int:
        """For each channel, into the search. 0 where every vector brings its own tables."""
        return factor_length(self.profile) if self.engine.factor_cycles else channel_length(self.profile)

    @property
    def lead_cycles(self) -> int:
        """From a channel's first word until the search has its tables."""
        return self.engine.factor_cycles or self.load_cycles


class HostLoad(NamedTuple):
    """In each second."""

    factorizations: float
    words: float  # of tables, or of H. What several engines take at once counts once


@dataclass(frozen=True)
class Design:
    unit: Unit
    engines: int
    clock_mhz: float
    area: Mapping[str, int]  # of all the engines, and of a codebook's tables
    vectors_per_second: float
    latency_us: float  # the worst, from a vector's symbols to its x
    lead_us: float  # how long before its first vector a channel must be there
    host: HostLoad
    entries: int = 0  # of a codebook

    @property
    def profile(self) -> Profile:
        return self.unit.profile

    @property
    def factor_us(self) -> float | None:
        """Of one channel, on chip."""
        return (self.unit.engine.factor_cycles / self.clock_mhz) or None

    @property
    def cost(self) -> int:
        """The area in one figure, as the explorer counts it."""
        luts, multipliers, block_rams = (self.area[name] for name in ("luts", "multipliers", "block_rams"))
        return luts + (LUTS_PER_MULTIPLIER * multipliers) + (LUTS_PER_BLOCK_RAM * block_rams)

    def misses(self, need: Requirement) -> list[Change]:
        """Every requirement that it fails, apart from the loss."""
        missed = [
            Change(name, most, self.area[name])
            for name, most in need.device.items()
            if self.area[name] > most
        ]
        if self.latency_us > need.latency_us:
            missed.append(Change("latency_us", need.latency_us, rounded(self.latency_us, 3)))
        if self.entries and self.lead_us > need.period_us:
            missed.append(Change("update_us", need.period_us, rounded(self.lead_us, 3)))
        return missed


def units(variants: Variants, p: Profile, cycles: Histogram) -> list[Unit]:
    """`cycles` is a sample of the model's. The worst search takes the whole budget, seen there or not."""
    if p.node_budget:
        cycles = dataclasses.replace(cycles, worst=max(cycles.worst, levels(p) + p.node_budget + 1))
    found = []
    for parameters, engine in variants(p):
        rating = rate(engine, p, cycles, max(_LONG_RUN, engine.least_symbols_per_channel))
        area = {name: getattr(rating.resources, name) for name in RESOURCES}
        found.append(Unit(p, engine, parameters, area, rating.cycles_per_vector, rating.worst_latency))
    return found


def searching(unit: Unit, need: Requirement) -> Design:
    """Every vector is searched.

    The engines of a group load the same channel and share its vectors. If they cannot load or factor the
    next one in time, several groups take the channels in turn. Each chip has a factorizer of its own.
    """
    clock_mhz = need.clock_mhz or unit.engine.clock_mhz
    period, vectors = need.period_us * clock_mhz, need.vectors_per_channel
    work = vectors * unit.allowed_cycles  # for each channel
    sharing = _whole(work / period)
    if has_fixed_steps(unit.profile):
        # The next channel loads beside the search, and a vector may just have missed its slot.
        shortest_turn = unit.engine.least_symbols_per_channel * unit.cycles_per_vector
        groups = _whole(shortest_turn / period)
        searching_cycles, wait = period, unit.cycles_per_vector - 1
    else:
        # No vector goes in while a channel loads. A chip factors the next one beside the search.
        groups = _whole(max((work / sharing) + unit.load_cycles, unit.lead_cycles) / period)
        if groups > 1 and period > unit.lead_cycles:
            one_group = _whole(work / (period - unit.load_cycles))
            if one_group <= sharing * groups:
                sharing, groups = one_group, 1
        searching_cycles, wait = min((groups * period) - unit.load_cycles, period), unit.load_cycles
    engines = sharing * groups
    return Design(
        unit=unit,
        engines=engines,
        clock_mhz=clock_mhz,
        area={name: engines * count for name, count in unit.area.items()},
        vectors_per_second=(need.rate * sharing * searching_cycles) / work,
        latency_us=(unit.worst_latency + wait) / clock_mhz,
        lead_us=unit.lead_cycles / clock_mhz,
        host=_host_load(unit.profile, need, vectors),
    )


def codebook_entries(scenario: Scenario) -> int:
    """One for all turns of s by a right angle, as in `bb1 codebook --fold`. 0 past that command's limit."""
    points = len(constellation(scenario.modulation))
    vectors = points**scenario.users
    return vectors // min(points, 4) if vectors <= MAX_CODEBOOK_ENTRIES else 0


def codebook(entries: int, unit: Unit, need: Requirement) -> Design:
    """The engines fill one bank of a table within the update period, while the vectors read the other.

    A chip's factorization is a part of the filling.
    """
    clock_mhz = need.clock_mhz or unit.engine.clock_mhz
    first_entry = unit.lead_cycles + unit.worst_latency
    spare = max((need.period_us * clock_mhz) - first_entry, 0)
    engines = math.ceil(entries / (1 + math.floor(spare / unit.allowed_cycles)))
    fill = first_entry + ((math.ceil(entries / engines) - 1) * unit.allowed_cycles)

    tables = _whole(need.rate / (1e6 * clock_mhz))  # each gives a word in every cycle
    table_rams = math.ceil(2 * entries / _RAM_WORDS) * math.ceil(2 * unit.profile.antennas / _RAM_BITS)
    area = {name: engines * count for name, count in unit.area.items()}
    area["block_rams"] += tables * table_rams
    return Design(
        unit=unit,
        engines=engines,
        clock_mhz=clock_mhz,
        area=area,
        vectors_per_second=tables * 1e6 * clock_mhz,
        latency_us=LOOKUP_CYCLES / clock_mhz,
        lead_us=fill / clock_mhz,
        host=_host_load(unit.profile, need, entries),
        entries=entries,
    )


def _host_load(p: Profile, need: Requirement, searches: float) -> HostLoad:
    """With so many searches for each channel."""
    channels = 1e6 / need.period_us
    if p.mrt == "engine":
        return HostLoad(channels if p.factor == "host" else 0, channels * channel_length(p))
    return HostLoad(channels * searches, channels * searches * stimulus_length(p))


def _whole(count: float) -> int:
    """Rounded up, but not for an error in the last bits."""
    return max(math.ceil(count * (1 - 1e-12)), 1)
