"""Repeat a short problem under each pattern of `ready` that fools an engine without a skid buffer."""

import itertools
from collections.abc import Iterator
from typing import NamedTuple

from bb1_tb.bench.harness import Bench
from bb1_tb.bench.traffic import Stall, no_stalls

_MOST_CYCLES = 10_000  # of searching. The first few patterns are tried whatever they cost
_ALWAYS = 2


class _Pattern(NamedTuple):
    name: str
    stalls: list[Stall]  # for each beat
    lead: tuple[int, ...] = ()  # `ready` at the last edges before the result is due


def _patterns(beats: int) -> Iterator[_Pattern]:
    falls, toggles = "ready falling as valid rises", "ready toggling"
    yield _Pattern(falls, [Stall(4, early=True)] * beats)
    yield _Pattern("ready waiting for valid", [Stall(2)] * beats)
    yield _Pattern(toggles, [Stall(1)] * beats, (0, 1) * 4)
    yield _Pattern(toggles, [Stall(0), *[Stall(1)] * (beats - 1)], (1, 0) * 4)
    yield _Pattern(falls, [Stall(1, early=True)] * beats)
    for high in (1, 2, 3):
        yield _Pattern(falls, [Stall(3 if beat % high == 0 else 0) for beat in range(beats)], (1,) * high)
    yield _Pattern("ready falling before valid rises", [Stall(3)] * beats, (1, 1, 0))
    for late in range(1, beats):
        yield _Pattern(falls, [Stall(3 if beat == late else 0, early=True) for beat in range(beats)])
        # High for two cycles, where the beats before it allow.
        yield _Pattern(falls, [Stall(0 if beat == late - 1 else 2, early=True) for beat in range(beats)])


async def vary_ready(bench: Bench) -> None:
    board, receiver = bench.board, bench.receiver
    assert receiver
    board.situation = "sent again"
    quickest = await bench.retimed(min(bench.solved.values(), key=lambda one: one.length))
    for pattern in itertools.islice(_patterns(receiver.beats), max(_ALWAYS, _MOST_CYCLES // quickest.length)):
        board.situation = f"with {pattern.name}"
        bench.listen_afresh(itertools.chain(pattern.stalls, no_stalls()))
        problem = bench.whole(quickest.vector)
        await bench.send(problem, gaps=False)
        await receiver.lead(pattern.lead, quickest.latency)
        await bench.drain()
        await bench.timing.hold(4)
