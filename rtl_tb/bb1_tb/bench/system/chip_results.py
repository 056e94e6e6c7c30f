"""Traffic for what a whole chip does to a result after its search, for which it keeps the channel's order."""

import itertools
from collections.abc import Iterator
from random import Random

import bb1_tb.bench.traffic as traffic
from bb1.vectors import Vector
from bb1_tb.bench.harness import Bench
from bb1_tb.bench.orders import Solved
from bb1_tb.bench.system.budget import Budget
from bb1_tb.bench.system.pool import Pool
from bb1_tb.bench.system.stalled import Offer, StalledOutput, while_stalled
from bb1_tb.bench.traffic import Stall

_ORDERS, _ROUNDS = 8, 16
_RUNS, _LONGER_RUNS = (1, 1, 2, 3, 5), (1, 2, 3, 5, 6, 9)  # problems on one channel
_LATEST = 6  # times the cycles of a channel
_MOST_CHANNELS = 250
_PAUSE_SHARE = 0.3  # of the problems, which a pause follows
_MOST_LEAVING = 16  # results, before the output stalls
_COPIES = 12  # of one problem, back to back


async def crowd_orders(bench: Bench, pool: Pool, capacity: int) -> None:
    """Short channels behind a stalled output. At random, so that a bank seldom gets the order that it had."""
    bench.board.situation = "with channels of many orders behind a stalled output"
    random, budget = traffic.draws(bench.job.seed, 0, "orders"), Budget(bench, 1 / 2)
    unlike = _unlike(pool.ranked)
    for _ in range(_ROUNDS if len(unlike) > 1 else 0):
        offers = map(Offer, itertools.chain.from_iterable(_short_runs(unlike, random)))
        await while_stalled(bench, itertools.islice(offers, capacity + 1), pool.length)
        if budget.spent:
            return


async def crowd_orders_after_resets(bench: Bench, pool: Pool, capacity: int) -> None:
    """Longer runs fill the engine, some results leave, and the others wait while further channels come.

    A count of a bank's results that goes wrong soon drifts, until the bank is never free and does no harm.
    So it shows only just after a reset.
    """
    random, budget = traffic.draws(bench.job.seed, 0, "orders after resets"), Budget(bench, 1)
    unlike = _unlike(pool.ranked)
    assert bench.receiver
    while len(unlike) > 1 and not budget.spent:
        bench.board.situation = "with channels of many orders behind a stalled output, after a reset"
        await bench.reset(traffic.no_stalls())
        bench.verdict.resets += 1
        leaving = random.randrange(min(capacity, _MOST_LEAVING) + 1)
        while_filling = Stall(random.randrange(_LATEST * bench.factoring))
        stalls = [while_filling, *itertools.repeat(Stall(0), leaving * bench.receiver.beats)]
        offers = map(Offer, itertools.chain.from_iterable(_short_runs(unlike, random, _LONGER_RUNS)))
        stalled = StalledOutput(bench, itertools.islice(offers, leaving + capacity + 2), pool.length)
        await stalled.fill(stalls)
        await stalled.release()


async def outlive_channels(bench: Bench, pool: Pool) -> None:
    """Short channels while some results are late by several of them: from a slow output, or a long search."""
    random = traffic.draws(bench.job.seed, 0, "late results")
    channel = bench.factoring + bench.beats.channel
    long = [one for one in reversed(pool.ranked) if one.length <= _LATEST * channel]
    unlike = _unlike(pool.ranked)
    if len(unlike) < 2:
        return
    mixed = unlike + [vector for vector in _unlike(long) if not any(vector is other for other in unlike)]
    slow = (Stall(random.choice((0, 0, 0, 1, 2, _LATEST)) * channel) for _ in itertools.count())
    for situation, stalls in (("a slow output", slow), ("long searches", traffic.no_stalls())):
        bench.board.situation = f"with channels of many orders, and {situation}"
        bench.listen_afresh(stalls)
        budget = Budget(bench, 1)
        runs = itertools.islice(_short_runs(mixed, random), _MOST_CHANNELS)
        for run, following in itertools.pairwise(runs):
            for place, vector in enumerate(run):
                flagged = place == 0 and bench.board.announced
                await (bench.start_next_channel() if flagged else bench.offer(vector))
                if place == 0 and bench.runs_ahead:  # or every result would leave while its flag waits
                    await bench.offer_channel(following[0])
                if random.random() < _PAUSE_SHARE:  # so that the channel in use may be owed nothing
                    await bench.timing.hold(channel)
            if budget.spent:
                break
        await bench.use_up_channels()
        await bench.drain()


async def hold_every_bit(bench: Bench, pool: Pool) -> None:
    """Each bit that is set in some result waits in every stage, behind copies of that result."""
    bench.board.situation = "sent many times, with short stalls"
    bench.listen_afresh(traffic.short_stalls(traffic.draws(bench.job.seed, 0, "bits")))
    budget = Budget(bench, 1 / 2)
    seen: dict[str, int] = {}
    for vector in (one.vector for one in pool.ranked if one.length <= pool.length + bench.factoring):
        merged = {name: seen.get(name, 0) | value for name, value in vector.expected.items()}
        if merged != seen and not budget.spent:
            seen = merged
            for _ in range(_COPIES):
                await bench.offer(vector)
    await bench.drain()
    bench.listen_afresh(traffic.no_stalls())


def _unlike(solved: list[Solved]) -> list[Vector]:
    """The first problem of each order. With all signs equal, any order would give the same x."""
    firsts: dict[tuple[int, ...], Vector] = {}
    for vector in (one.vector for one in solved):
        if vector.expected["x"] not in (0, (1 << len(vector.order)) - 1):
            firsts.setdefault(tuple(vector.order), vector)
    return list(firsts.values())[:_ORDERS]


def _short_runs(
    vectors: list[Vector], random: Random, lengths: tuple[int, ...] = _RUNS
) -> Iterator[list[Vector]]:
    last = None
    while True:
        last = random.choice([vector for vector in vectors if vector is not last])
        yield [last] * random.choice(lengths)
