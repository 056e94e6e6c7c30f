"""When the bench pauses. All of it follows from the seed and a vector's number, so a rerun is the same.

The kinds take turns on periods of 3, 4 and 5, so that a few vectors have each and 60 have every mix.
"""

import itertools
from collections.abc import Iterator
from random import Random
from typing import NamedTuple


class Stall(NamedTuple):
    """How one beat of a result is kept waiting."""

    cycles: int
    early: bool = False  # `ready` is high until `valid` rises, and falls in that very cycle


def draws(seed: int, index: int, purpose: str) -> Random:
    return Random(f"{seed} {index} {purpose}")


def gaps(seed: int, index: int, words: int) -> list[int]:
    """Idle cycles before each word, and after the last."""
    random, share = draws(seed, index, "gaps"), (0, 0.5, 0.1)[(seed + index) % 3]
    idle = [random.choice((1, 1, 1, 2, 5)) if random.random() < share else 0 for _ in range(words + 1)]
    if share == 0.5:
        idle[-2] = idle[-2] or 1  # an engine is most easily fooled just before its last word
    return idle


def rest_before(seed: int, index: int) -> int | None:
    """Idle cycles between the last result and this problem, or None to send it back to back."""
    return draws(seed, index, "rest").randrange(20) if (seed + index) % 4 == 0 else None


def stalls(seed: int, first: int, words: int, beats: int) -> Iterator[Stall]:
    """The back-pressure for each beat of the results of vector `first` and those after it."""
    for index in itertools.count(first):
        random = draws(seed, index, "stalls")
        # The long one lets an engine load and solve the next problem behind a waiting result.
        stall = (0, random.randint(2, 12), 0, 1, 4 * words + random.randint(200, 400))[(seed + index) % 5]
        early = (seed + index) // 5 % 2 == 1
        for cycles in (stall, *(random.randrange(3) for _ in range(beats - 1))):
            yield Stall(cycles, early)


def no_stalls() -> Iterator[Stall]:
    return itertools.repeat(Stall(0))
