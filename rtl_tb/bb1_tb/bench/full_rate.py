"""`--full-rate`: time the vectors, and then the engine kept full on one channel."""

import itertools
import statistics
from collections import defaultdict
from collections.abc import Iterator

from bb1.spec import nodes_of
from bb1.vectors import Vector
from bb1_tb.bench.harness import Bench
from bb1_tb.bench.orders import FULL_EFFORT
from bb1_tb.bench.rate import ChannelRate, Rate, Steady

# The steady rate is timed over this many results, and over this many times what the engine holds.
_LEAST_RESULTS, _REFILLS = 64, 4
_MOST_OFFERS = 10_000  # for an engine that never stops taking them
_FEW, _TIMED_CHANNELS = 4, 12  # channels that fill a chip's banks, and those that are timed after them
_MOST_RANKED, _LARGEST_GROUP = 10_000, 300  # vectors that are read to choose a channel, and kept of it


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
        channel=await _channel_rate(bench) if bench.board.p.factor == "engine" and bench.solved else None,
    )


async def _channel_rate(bench: Bench) -> ChannelRate:
    """With the shortest search of a few channels, so that the factorizer sets the pace."""
    board, size = bench.board, bench.channel_words
    ranked = sorted(bench.solved.values(), key=lambda one: (one.directed, one.steps), reverse=True)
    quickest = {tuple(one.vector.stimulus[:size]): one.vector for one in ranked}
    few = sorted(quickest.values(), key=lambda vector: (bench.job.is_directed(vector), vector.cycles))[:_FEW]
    board.situation = "sent again at the full rate"
    alone = await bench.repeat(few[0])
    latency = board.passages[-1].left - alone.begun
    board.passages.clear()
    for vector in itertools.islice(itertools.cycle(few), _TIMED_CHANNELS + _FEW + 1):
        if bench.runs_ahead:  # the channel port is then never idle
            await bench.offer_channel(vector)
        else:
            await bench.offer(vector, [vector.stimulus[:size]])
    await bench.use_up_channels()
    await bench.drain()
    ends = [one.left for one in board.passages[_FEW:]]
    return ChannelRate(latency, (ends[-1] - ends[0]) / _TIMED_CHANNELS)


def _typical_channel(bench: Bench) -> list[Vector]:
    """The vectors of the channel whose searches take the median effort."""
    job, efforts = bench.job, defaultdict(list)

    def usable() -> Iterator[Vector]:
        """From the set, since the bench remembers only the first results, which are the short searches."""
        real = itertools.takewhile(lambda vector: not job.is_directed(vector), job.vectors())
        return (vector for vector in real if vector.index not in bench.board.mismatched)

    for vector in itertools.islice(usable(), _MOST_RANKED):
        efforts[vector.channel].append(nodes_of(job.opened.profile, vector.expected))
    if not efforts:
        return []
    ranked = sorted(efforts, key=lambda channel: statistics.mean(efforts[channel]))
    median = ranked[(len(ranked) - 1) // 2]
    own = (vector for vector in usable() if vector.channel == median)
    return list(itertools.islice(own, min(len(efforts[median]), _LARGEST_GROUP)))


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
