"""Traffic for what a whole chip does to a result after its search, for which it keeps the channel's order."""

import itertools
from collections.abc import Iterator
from random import Random

import bb1_tb.bench.traffic as traffic
from bb1.vectors import Vector
from bb1_tb.bench.harness import Bench
from bb1_tb.bench.system.budget import Budget
from bb1_tb.bench.system.pool import Pool
from bb1_tb.bench.system.stalled import Offer, while_stalled

_ORDERS, _ROUNDS = 8, 16
_RUNS = (1, 1, 2, 3, 5)  # problems on one channel
_COPIES = 12  # of one problem, back to back


async def crowd_orders(bench: Bench, pool: Pool, capacity: int) -> None:
    """Short channels behind a stalled output. At random, so that a bank seldom gets the order that it had."""
    bench.board.situation = "with channels of many orders behind a stalled output"
    random, budget = traffic.draws(bench.job.seed, 0, "orders"), Budget(bench, 1)
    cheapest: dict[tuple[int, ...], Vector] = {}
    for one in pool.ranked:
        if len(set(_bits(one.vector.expected["x"], len(one.vector.order)))) > 1:  # or any order would do
            cheapest.setdefault(tuple(one.vector.order), one.vector)
    unlike = list(cheapest.values())[:_ORDERS]
    for _ in range(_ROUNDS if len(unlike) > 1 else 0):
        await while_stalled(bench, itertools.islice(_short_runs(unlike, random), capacity + 1), pool.length)
        if budget.spent:
            return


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


def _bits(word: int, count: int) -> Iterator[int]:
    return ((word >> place) & 1 for place in range(count))


def _short_runs(vectors: list[Vector], random: Random) -> Iterator[Offer]:
    last = None
    while True:
        last = random.choice([vector for vector in vectors if vector is not last])
        yield from [Offer(last)] * random.choice(_RUNS)
