"""Gaps and back-pressure for a block, in phases that follow each other again and again."""

import random
from typing import NamedTuple

_PHASE_VECTORS = 32


class Phase(NamedTuple):
    gap: float = 0  # the chance, in each cycle, that no vector is offered
    stall: float = 0  # and that a result is not taken
    first_gap: int = 0  # cycles, as the phase begins
    first_stall: int = 0
    awaits_valid: bool = False  # ready rises only after valid has


FULL_RATE, BLOCKED = Phase(), Phase(stall=1)
_LONG = 70  # cycles: enough to fill a deep pipeline, or to empty it
MIXED = (
    FULL_RATE,
    Phase(gap=0.5),
    Phase(stall=0.5),
    Phase(first_stall=_LONG),
    Phase(gap=0.3, stall=0.3),
    Phase(awaits_valid=True),
    Phase(first_gap=_LONG, gap=0.8),
    Phase(stall=0.8),
)


class Traffic:
    def __init__(self, rng: random.Random, phases: tuple[Phase, ...]) -> None:
        self._rng, self._phases = rng, phases
        self._taken = self._age = 0  # vectors, and cycles of this phase
        self.phase = phases[0]

    def taken(self) -> None:
        self._taken += 1
        number, within = divmod(self._taken, _PHASE_VECTORS)
        if within == 0:
            self.phase, self._age = self._phases[number % len(self._phases)], 0

    def next_cycle(self) -> tuple[bool, bool]:
        """Whether it is a gap, and whether it is a stall."""
        phase, self._age = self.phase, self._age + 1
        gap = self._rng.random() < phase.gap or self._age <= phase.first_gap
        stall = self._rng.random() < phase.stall or self._age <= phase.first_stall
        return gap, stall
