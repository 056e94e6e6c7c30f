"""`--full-rate`: time the vectors, and then the engine kept full on one channel."""

import itertools
import statistics
from collections import defaultdict

from bb1.vectors import Vector
from bb1_tb.bench.harness import Bench
from bb1_tb.bench.orders import FULL_EFFORT, Solved
from bb1_tb.bench.rate import Rate, Steady

# The steady rate is timed over this many results, and over this many times what the engine holds.
_LEAST_RESULTS, _REFILLS = 64, 4
_MOST_OFFERS = 10_000  # for an engine that never stops taking them


async def measure_rate(bench: Bench, start: int) -> Rate:
    """The vectors have just been sent, from edge `start` on. Directed ones are no real traffic."""
    channel_vectors, passages = bench.job.opened.manifest.channel_vectors, sorted(bench.board.passages)
    measured = [one for one in passages if one.vector < channel_vectors] or passages
    group = _typical_channel(bench) if bench.channel_words else []
    cycles = max(one.left for one in measured) - start
    last_entered = max(one.entered for one in measured)
    most_cycles = max(cycles, (bench.job.effort or FULL_EFFORT).cycles)
    return Rate(
        latencies=tuple(one.left - one.entered + 1 for one in measured),
        cycles=cycles,
        busy_cycles=last_entered - start - 1,
        busy_results=sum(one.left < last_entered for one in measured),
        channels=sum(one.channels for one in measured),
        directed=measured[0].vector >= channel_vectors,
        one_at_a_time=not bench.overlaps,
        steady=await _steady_rate(bench, group, most_cycles) if group else None,
    )


def _typical_channel(bench: Bench) -> list[Vector]:
    """The vectors of the channel whose searches take the median effort."""
    groups: dict[int, list[Solved]] = defaultdict(list)
    for _, one in sorted(bench.solved.items()):
        if not one.directed:
            groups[one.vector.channel].append(one)
    ranked = sorted(groups.values(), key=lambda group: statistics.mean(one.steps for one in group))
    return [one.vector for one in ranked[(len(ranked) - 1) // 2]] if ranked else []


async def _steady_rate(bench: Bench, group: list[Vector], most_cycles: int) -> Steady:
    """From one result to a later one, while the input never runs dry. The warm-up has as many cycles."""
    board, turns = bench.board, itertools.cycle(group)
    board.situation = "sent again at the full rate"
    board.passages.clear()

    async def offer_until(least: int, refills: int) -> tuple[int, int]:
        """Whole turns of the group. Returns the count of the results so far, and the edge of the latest."""
        before, start = len(board.passages), bench.timing.now()
        for offers in itertools.count(1):
            await bench.offer(next(turns))
            results = len(board.passages) - before
            # Long searches gather in an engine, so those that it held at the start must have left.
            renewed = not board.owed or board.owed[0].begun >= start
            enough = renewed and results >= max(least, refills * board.inside)
            too_long = bench.timing.now() > start + most_cycles or offers > _MOST_OFFERS
            if results and offers % len(group) == 0 and (enough or too_long):
                break
        return len(board.passages), board.passages[-1].left

    for vector in group:
        await bench.offer(vector)
    warm, warm_at = await offer_until(1, 1)
    done, done_at = await offer_until(_LEAST_RESULTS, _REFILLS)
    await bench.drain()
    return Steady(done_at - warm_at, done - warm, group[0].index)
