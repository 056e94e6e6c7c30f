"""From time zero to the end of the first reset."""

from collections.abc import Iterator

from bb1_tb.bench.harness import Bench
from bb1_tb.bench.traffic import Stall


async def power_up(bench: Bench, stalls: Iterator[Stall]) -> None:
    await bench.reset(stalls)
