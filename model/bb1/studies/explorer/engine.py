"""What a profile takes of an engine: its area, its rate and its latency, from the engine's own models."""

import functools
from collections.abc import Callable
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from bb1.spec.profile import Profile, levels
from bb1.studies.explorer.counts import counts, words_per_vector
from bb1.studies.sweeps.tally import Histogram
from bb1.support.limits import SYMBOLS_PER_CHANNEL

# An ECP5-85F has 83,640 LUTs, 156 multipliers and 208 block RAMs, so this many LUTs are as scarce as one.
LUTS_PER_MULTIPLIER = 536
LUTS_PER_BLOCK_RAM = 402
_SCHEDULED = 512  # about so many vectors stand for a sample of searches


class Resources(Protocol):
    luts: int
    flip_flops: int
    multipliers: int
    memory_bits: int
    block_rams: int


class Times(Protocol):
    """For each vector, the cycles in which its first word and its result move."""

    began: np.ndarray
    ended: np.ndarray


@dataclass(frozen=True)
class Engine:
    """The models of the engine that runs a profile. `bb1.api` takes them from `bb1_tb`."""

    name: str
    estimate: Callable[[Profile], Resources]  # on an ECP5
    lut_error: float  # relative
    schedule: Callable[[Profile, np.ndarray, int], Times]  # from the steps, and the vectors of a channel
    clock_mhz: float  # at which it was routed for a similar array
    least_symbols_per_channel: int = 1  # with this many, a second bank hides the loading of the next channel
    factor_cycles: int = 0  # for which a channel occupies the factorizer of a chip
    title: str = "engine"  # what the manual calls it


Engines = Callable[[Profile], Engine | None]  # None where bb1 has no engine for the profile


@dataclass(frozen=True)
class Rating:
    """Without an engine there is no clock, `size` counts bits, and a step or a word takes one cycle."""

    size: int
    cycles_per_vector: float  # with the input always on offer, loading included
    engine: Engine | None = None
    resources: Resources | None = None
    symbols_per_channel: int = 1
    mean_latency: float = 0.0  # in cycles, from a vector's first word to its result
    worst_latency: float = 0.0

    @property
    def cost(self) -> float:
        """The silicon that a given number of vectors a second takes, at one clock rate."""
        return self.size * self.cycles_per_vector

    @property
    def vectors_per_second(self) -> float | None:
        return (1e6 * self.engine.clock_mhz) / self.cycles_per_vector if self.engine else None

    def microseconds(self, cycles: float) -> float | None:
        return cycles / self.engine.clock_mhz if self.engine else None


def size(engine: Engine | None, p: Profile) -> int:
    """The area in one figure. Only those of one engine can be compared."""
    if engine is None:
        return counts(p).product_bits + counts(p).stored_bits
    found = engine.estimate(p)
    return found.luts + (LUTS_PER_MULTIPLIER * found.multipliers) + (LUTS_PER_BLOCK_RAM * found.block_rams)


def rate(engine: Engine | None, p: Profile, cycles: Histogram, symbols_per_channel: int = 1) -> Rating:
    """`cycles` is a sample of the model's, at one for each level and step.

    An engine that keeps the channel gets that many vectors for each, or those of a default set in place of 1.
    It gets more if they hide the loading. A chip gets just those asked for, so that its factorizer counts.
    """
    if engine is None:
        return Rating(size(None, p), cycles.mean + words_per_vector(p))
    each = 1
    if p.mrt == "engine":
        each = symbols_per_channel if symbols_per_channel > 1 else SYMBOLS_PER_CHANNEL
        if p.factor == "host" or symbols_per_channel == 1:
            each = max(each, engine.least_symbols_per_channel)
    count = each * max(_SCHEDULED // each, 1)

    def steps(model_cycles: np.ndarray) -> np.ndarray:
        return np.maximum(np.rint(model_cycles).astype(np.int64) - levels(p) - 1, 1)

    # The same vectors go in again and again, so that the engine is as full at both ends of the third round.
    times = engine.schedule(p, np.resize(steps(_typical(cycles, count)), (3 * count) + 1), each)
    cycles_per_vector = float(times.began[3 * count] - times.began[2 * count]) / count
    latencies = (times.ended - times.began + 1)[2 * count : 3 * count]
    longest = engine.schedule(p, steps(np.array([cycles.worst])), each)
    worst = max(latencies.max(), longest.ended[0] - longest.began[0] + 1)
    return Rating(
        size(engine, p),
        cycles_per_vector,
        engine,
        engine.estimate(p),
        each,
        float(latencies.mean()),
        float(worst),
    )


def _typical(cycles: Histogram, count: int) -> np.ndarray:
    """The means of equal shares of the sorted sample, in a scattered order. They keep the sample's mean."""
    tops, numbers = np.array(sorted(cycles.bins.items()), float).T
    seen, total = (np.concatenate([[0], values.cumsum()]) for values in (numbers, tops * numbers))
    shares = np.diff(np.interp(np.linspace(0, seen[-1], count + 1), seen, total))
    return (shares * (cycles.mean / shares.mean()))[_scattered(count)]


@functools.cache
def _scattered(count: int) -> np.ndarray:
    return np.argsort((np.arange(count) * 0.6180339887498949) % 1, kind="stable")
