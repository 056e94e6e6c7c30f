"""What the area model and the cycle model of every engine return."""

from dataclasses import dataclass

import numpy as np


@dataclass(frozen=True)
class Area:
    """On an ECP5."""

    luts: int  # LUT4 sites: logic, carry chains and LUT RAM
    flip_flops: int
    multipliers: int  # 18 x 18
    memory_bits: int = 0  # of the LUT RAM, which `luts` includes
    block_rams: int = 0  # of 18 kbit


@dataclass(frozen=True)
class FixedRate:
    """The timing of an engine for which it does not depend on the data."""

    cycles: int  # for each vector: the engine's parameter CYCLES
    latency: int  # as in `Times.latencies`
    symbols_per_channel: int  # with at least this many, a change of channel costs no cycle


@dataclass(frozen=True)
class Times:
    """For each vector, the cycles in which its first word and its result move. Cycle 0 follows the reset.

    The input is always on offer, and the output is always ready.
    """

    began: np.ndarray
    ended: np.ndarray

    @property
    def cycles_per_vector(self) -> float:
        """While the input is kept busy, which is until the last vector begins.

        It is the steady rate only with far more vectors than the engine holds at once. If none has ended by
        then, it is counted up to the last result.
        """
        if finished := np.count_nonzero(self.ended < self.began[-1]):
            return float(self.began[-1] / finished)
        return float((self.ended.max() + 1) / len(self.ended))

    @property
    def latencies(self) -> np.ndarray:
        """In cycles, with those of the first word and of the result."""
        return self.ended - self.began + 1
