"""When the bench pauses. All of it follows from the seed and a vector's number, so a rerun is the same.

The kinds take turns on periods of 3, 4 and 5, so that a few vectors have each and 60 have every mix.
"""

import itertools
from collections.abc import Collection, Iterator
from random import Random
from typing import NamedTuple

# With IDs, the engine runs empty only once in this many vectors, and is filled up once in between.
_TIDE = 48

UNTIL_RELEASED = 1 << 40  # in place of a stall's cycles


class Stall(NamedTuple):
    """How one beat of a result is kept waiting."""

    cycles: int
    early: bool = False  # `ready` is high until `valid` rises, and falls in that very cycle


def draws(seed: int, index: int, purpose: str) -> Random:
    return Random(f"{seed} {index} {purpose}")


def gaps(seed: int, index: int, beats: int) -> list[int]:
    """Idle cycles before each beat, and after the last."""
    random, share = draws(seed, index, "gaps"), (0, 0.5, 0.1)[(seed + index) % 3]
    idle = [random.choice((1, 1, 1, 2, 5)) if random.random() < share else 0 for _ in range(beats + 1)]
    if share == 0.5:
        idle[-2] = idle[-2] or 1  # an engine is most easily fooled just before its last beat
    return idle


def rest_before(seed: int, index: int, tagged: bool = False) -> int | None:
    """Idle cycles between the last result and this problem, or None to send it back to back."""
    return (
        draws(seed, index, "rest").randrange(20) if (seed + index) % (_TIDE if tagged else 4) == 0 else None
    )


def channels_ahead(seed: int, channel: int) -> int:
    """How many channels are offered ahead of their flags, while this one's vectors are sent."""
    return (1, 0, 0, 2)[(seed + channel) % 4]


def stalls(seed: int, first: int, load: int, beats: int, flood: int = 0) -> Iterator[Stall]:
    """The back-pressure for each beat of the results of vector `first` and those after it.

    A problem takes `load` cycles to load. Now and then a result waits until `flood` more could be loaded.
    """
    for index in itertools.count(first):
        random = draws(seed, index, "stalls")
        # The long one lets an engine load and solve the next problem behind a waiting result.
        stall = (0, random.randint(2, 12), 0, 1, 4 * load + random.randint(200, 400))[(seed + index) % 5]
        if (seed + index) % _TIDE == 4:
            stall += 2 * load * flood
        early = (seed + index) // 5 % 2 == 1
        for cycles in (stall, *(random.randrange(3) for _ in range(beats - 1))):
            yield Stall(cycles, early)


def free_id(bits: int, taken: Collection[int], seed: int, index: int, turn: int) -> int:
    """Drawn and not counted, so that an engine cannot pass by counting, or with a bit of the ID lost."""
    random, size = draws(seed, index, f"id {turn}"), 1 << bits
    first = random.choice((0, size - 1)) if random.random() < 1 / 8 else random.randrange(size)
    return next(one % size for one in range(first, first + size) if one % size not in taken)


def short_stalls(random: Random) -> Iterator[Stall]:
    while True:
        yield Stall(random.choice((0, 0, 0, 0, 1, 2, 7)))


def no_stalls() -> Iterator[Stall]:
    return itertools.repeat(Stall(0))
