"""Back-pressure for frames of many words. It follows from the seed and a vector's number."""

import itertools
from collections.abc import Iterator

from bb1_tb.bench.traffic import Stall, draws

SHARES = (0, 0.05, 0, 0.5, 0.05)  # of a frame's words that wait. The gaps have periods of 3 and 4
_LONG_EVERY = 7  # frames


def stalls(seed: int, first: int, words: int, long: int) -> Iterator[Stall]:
    """For each word of vector `first` and those after it. In `long` cycles, another frame is factored."""
    for index in itertools.count(first):
        random, share = draws(seed, index, "stalls"), SHARES[(seed + index) % len(SHARES)]
        cycles = [random.choice((1, 1, 2, 5)) if random.random() < share else 0 for _ in range(words)]
        if share:  # a design is most easily fooled at the ends of a frame
            for place in (0, 1, -2, -1):
                cycles[place] = random.randrange(4)
        turn, phase = divmod(seed + index, _LONG_EVERY)
        if phase == 2:
            cycles[(0, words - 1, random.randrange(words))[turn % 3]] = long
        yield from (Stall(wait, early=bool(wait) and random.random() < 0.5) for wait in cycles)


def one_stall(word: int, cycles: int, early: bool = False) -> Iterator[Stall]:
    return itertools.chain([Stall(0)] * word, [Stall(cycles, early)], itertools.repeat(Stall(0)))
