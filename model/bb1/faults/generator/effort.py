"""How much the generator spends, and on what.

Effort is counted and never timed, so a profile always gets the same vectors. An effort of 1 is about the work
of forming a child, so 20 million take about a second.
"""

from collections.abc import Callable
from typing import NamedTuple

from bb1.faults.catalog.fault import WORDS, Fault
from bb1.faults.catalog.sites import Effect
from bb1.faults.generator.hill_climb import UNLIMITED
from bb1.spec.profile import Profile, levels

ALL_DRAWS = 64  # from each recipe
ANY_FIELD = -1  # as an `effort_for_x`: a change of any field will do
_ROUND_EFFORT = 75_000_000


def needs_wide_values(fault: Fault) -> bool:
    """Such values often come only late in a long search."""
    return fault.kind == WORDS or fault.injection.effect in (
        Effect.CUT,
        Effect.CLEAR_LEFT,
        Effect.CLEAR_RIGHT,
    )


class Round(NamedTuple):
    """One pass over the faults that are still open. Steps and efforts are for each level of the tree."""

    takes: Callable[[Fault], bool]
    draws: int  # how many of ALL_DRAWS it starts from
    steps: int  # of a search, until the fault changes a value
    effort: int  # of the climb for one fault
    effort_for_x: int  # once another field has changed
    per_start: int  # without progress
    long: bool = False  # whether a search may go on for long once the fault has changed a value
    total: int = _ROUND_EFFORT  # which the faults share, if they are too many for each to get its `effort`
    grows: bool = False  # whether `total` grows with the levels. Only the early rounds gain by that

    @property
    def seed(self) -> int:
        """Any number would do that differs from round to round."""
        return self.draws + self.steps + self.effort + self.effort_for_x + self.per_start + self.long


ROUNDS = (
    # Nine faults in ten fall at once, so thousands get a glance, at the shortest starts.
    Round(
        lambda fault: True,
        draws=6,
        steps=8,
        effort=2_000,
        effort_for_x=1_000,
        per_start=1_000,
        total=8 * _ROUND_EFFORT,
        grows=True,
    ),
    # Hundreds are left, which pays for more starts and a real climb.
    Round(
        lambda fault: True, draws=24, steps=16, effort=15_000, effort_for_x=1_000, per_start=4_000, grows=True
    ),
    # The widest values come on the first descent, but change the result only after much backtracking.
    Round(
        needs_wide_values,
        draws=ALL_DRAWS,
        steps=4,
        effort=15_000,
        effort_for_x=ANY_FIELD,
        per_start=5_000,
        long=True,
        grows=True,
    ),
    # The last try for every fault, and the last that tries for x.
    Round(
        lambda fault: True,
        draws=ALL_DRAWS,
        steps=30,
        effort=100_000,
        effort_for_x=1_000,
        per_start=12_000,
        grows=True,
    ),
    # No climb: a long search that exists may reach a word's top bit late.
    Round(
        lambda fault: fault.kind == WORDS,
        draws=ALL_DRAWS,
        steps=400,
        effort=0,
        effort_for_x=ANY_FIELD,
        per_start=0,
        long=True,
    ),
    # The faults that would be reported as open, in searches long enough for a deep stack or a budget.
    Round(
        lambda fault: fault.kind == WORDS or not fault.further,
        draws=ALL_DRAWS,
        steps=100,
        effort=600_000,
        effort_for_x=ANY_FIELD,
        per_start=50_000,
    ),
    # The top bits of stored nodes are few, and need the longest climbs.
    Round(
        lambda fault: fault.kind == WORDS and fault.further,
        draws=ALL_DRAWS,
        steps=30,
        effort=6_000_000,
        effort_for_x=ANY_FIELD,
        per_start=200_000,
    ),
    # What is left gets many variations of short searches.
    Round(
        lambda fault: needs_wide_values(fault) or not fault.further,
        draws=ALL_DRAWS,
        steps=20,
        effort=3_000_000,
        effort_for_x=ANY_FIELD,
        per_start=100_000,
    ),
)


class Allowance(NamedTuple):
    """What depends on the size of a profile."""

    draws: int  # from each recipe
    most_vectors: int
    rounds: tuple[Round, ...]
    growth: int  # of the total of a round that grows
    for_x: int  # the most that one fault may spend on x, once another field has changed
    retries: bool  # on mirrored finds, with another seed, and of further aims on long searches
    promotes: bool  # whether the vectors on which the latest faults changed x are tried first


def allowance(p: Profile) -> Allowance:
    if levels(p) > 128:
        # A problem has up to 33,000 words. The late rounds then find nothing, and to try for x on every
        # vector would take minutes.
        return Allowance(
            draws=6,
            most_vectors=400,
            rounds=ROUNDS[:4],
            growth=1,
            for_x=250_000,
            retries=False,
            promotes=True,
        )
    draws = min(max(10_000 // p.antennas**2, 12), ALL_DRAWS)
    growth = max(1, levels(p) // 32)
    return Allowance(
        draws, most_vectors=800, rounds=ROUNDS, growth=growth, for_x=UNLIMITED, retries=True, promotes=False
    )
