"""Fill the engine behind a stalled output, and offer it channels at each level on the way.

Whatever its contexts, banks and queues, a problem that waits inside an engine must keep its own channel.
"""

import itertools
from collections.abc import Iterator

import bb1_tb.bench.traffic as traffic
from bb1.vectors import Vector
from bb1_tb.bench.harness import Bench
from bb1_tb.bench.system.budget import Budget
from bb1_tb.bench.system.pool import Pool
from bb1_tb.bench.system.stalled import Offer, StalledOutput, can_stall, while_stalled

_MOST_PROBLEMS = 1100  # for an engine that never stops taking them
# In a row. An engine with banks refuses one sooner, and one that copies the channel takes them all.
_FEW_CHANNELS, _MANY_CHANNELS = 3, 17


def problems(bench: Bench, group: list[Vector], bare: bool = False) -> Iterator[Offer]:
    """Enough to fill an engine, in a random order, so that each context sees a change of problem."""
    random, budget = traffic.draws(bench.job.seed, bench.timing.now(), "fill"), Budget(bench, 1 / 2)
    for count in range(_MOST_PROBLEMS):
        if budget.spent and count > 2 * bench.verdict.most_in_flight:
            return
        yield Offer(random.choice(group), bare=bare)


def channels(pool: Pool, held: Vector, count: int, used: bool) -> Iterator[Offer]:
    """Other channels than that of `held`, if there are any. `used` gives each of them a problem."""
    others = [group for group in pool.groups if pool.channel(group[0]) != pool.channel(held)] or pool.groups
    for turn, group in enumerate(itertools.islice(itertools.cycle(others), count), 1):
        yield Offer(group[turn % len(group)], channel_only=not used)
        if turn == count and not used:
            yield Offer(group[0])


async def fill_up(bench: Bench, pool: Pool) -> int:
    """Returns how many problems the engine holds."""
    bench.board.situation = "with the engine full behind a stalled output"
    return await while_stalled(bench, problems(bench, pool.groups[0]), pool.length)


async def offer_channels(bench: Bench, pool: Pool, capacity: int) -> None:
    board = bench.board
    board.situation = "with a channel for each problem, behind a stalled output"
    await while_stalled(bench, channels(pool, pool.groups[0][0], capacity + 1, used=True), pool.length)

    long, *beside_long = await pool.proven(pool.outlasting(_FEW_CHANNELS * bench.beats.channel))
    budget = Budget(bench, 1)
    for turn, level in enumerate(_levels(capacity)):
        board.situation = f"with channels offered at fill level {level}"
        count = _MANY_CHANNELS if turn < 2 and not budget.spent else _FEW_CHANNELS
        # The last problem takes the next free place, and is still being searched when the channels come.
        first = [*itertools.islice(problems(bench, beside_long or [long]), level - 1), Offer(long)]
        await while_stalled(bench, [*first, *channels(pool, long, count, used=False)], pool.length)
        group = pool.groups[turn % len(pool.groups)]
        first = list(itertools.islice(problems(bench, group), level))
        await while_stalled(bench, [*first, *channels(pool, group[0], count, used=True)], pool.length)
        if budget.spent:
            return


async def offer_first_channel(bench: Bench, pool: Pool, capacity: int) -> None:
    """Symbols that came before any channel return zeros, however long they wait and whatever comes next."""
    budget = Budget(bench, 1 / 3)
    for turn, level in enumerate(_levels(capacity)):
        bench.board.situation = f"with the first channel offered at fill level {level}"
        await bench.reset(traffic.no_stalls())
        bench.verdict.resets += 1
        first = itertools.islice(problems(bench, pool.groups[0], bare=True), level)
        then = channels(pool, pool.groups[turn % len(pool.groups)][0], _FEW_CHANNELS, used=True)
        await while_stalled(bench, itertools.chain(first, then), pool.length)
        if budget.spent:
            return


async def reset_when_filled(bench: Bench, pool: Pool, capacity: int) -> None:
    """Reset the engine with its contexts in mid-search, and then use every one of them again."""
    long, budget = pool.outlasting(_FEW_CHANNELS * bench.beats.whole)[0], Budget(bench, 1 / 3)
    random = traffic.draws(bench.job.seed, 0, "filled resets")
    for level in _levels(capacity):
        bench.board.situation = f"before a reset at fill level {level}"
        await StalledOutput(bench, [Offer(long)] * level, pool.length).fill()
        await bench.timing.hold(random.randint(1, pool.length))
        bench.board.situation = f"after a reset at fill level {level}"
        await bench.reset(traffic.no_stalls(), busy=True)
        bench.verdict.resets += 1
        await while_stalled(bench, problems(bench, random.choice(pool.groups)), pool.length)
        if budget.spent:
            return


def has_fill_levels(bench: Bench) -> bool:
    return bool(bench.channel_words and bench.overlaps and can_stall(bench))


def _levels(capacity: int) -> list[int]:
    """The order matters where the budget ends them. A full engine may take no channel, so one less leads."""
    order = [capacity - 1, 1, capacity, *range(2, capacity - 1)]
    return [level for level in dict.fromkeys(order) if level > 0]
