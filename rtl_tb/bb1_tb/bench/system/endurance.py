"""Traffic that outlasts an engine's counters and timeouts: long waits, and long runs of problems."""

import itertools

import bb1_tb.bench.traffic as traffic
from bb1.spec import has_fixed_steps
from bb1.vectors import Vector
from bb1_tb.bench.harness import Bench
from bb1_tb.bench.input_port import Pacing
from bb1_tb.bench.orders import Effort
from bb1_tb.bench.system.budget import Budget
from bb1_tb.bench.system.fill_levels import channels, problems
from bb1_tb.bench.system.pool import Pool, distinct
from bb1_tb.bench.system.stalled import Offer, can_stall, send, while_stalled
from bb1_tb.bench.traffic import Stall

_CHEAPEST, _IN_A_RUN = 8, 4  # channels to choose from, and problems on the chosen one


async def long_waits(bench: Bench, pool: Pool, effort: Effort, capacity: int) -> None:
    board, wait, group = bench.board, effort.wait, pool.groups[0]
    if bench.sender:
        await _long_gaps(bench, group[0], wait)

    board.situation = "sent again"
    await bench.offer(group[0])
    await bench.drain()
    board.situation = f"after an idle time of {wait} cycles"
    await bench.timing.hold(wait)
    await bench.offer(group[-1])
    await bench.drain()

    if not can_stall(bench):
        return
    # The engine is nearly full, so that problems wait in every part of it, and a channel at its input.
    board.situation = f"with an output stall of {wait} cycles"
    first = itertools.islice(problems(bench, group), max(1, capacity - 1))
    await while_stalled(
        bench, itertools.chain(first, channels(pool, group[0], 3, used=True)), pool.length, wait
    )
    if bench.receiver and (beats := bench.receiver.beats) > 1:
        board.situation = f"with a stall of {wait} cycles before a result's last beat"
        bench.listen_afresh(itertools.chain([Stall(0)] * (beats - 1), [Stall(wait)], traffic.no_stalls()))
        await bench.repeat(group[0])


async def _long_gaps(bench: Bench, vector: Vector, wait: int) -> None:
    assert bench.sender
    size, whole = bench.beats.channel, bench.beats.whole
    random = traffic.draws(bench.job.seed, vector.index, "long gaps")
    frames = {"a channel frame": range(1, size), "its frame": range(size + 1, whole)}
    for name, later_beats in frames.items():
        if not later_beats:
            continue
        gaps = [0] * (whole + 1)
        gaps[random.choice(later_beats)] = wait
        bench.board.situation = f"with a gap of {wait} cycles inside {name}"
        await bench.sender.send(bench.whole(vector), Pacing(gaps, random))
        await bench.drain()


async def many_channels(bench: Bench, pool: Pool, effort: Effort) -> None:
    """Each with a problem, until their count since the reset has passed a multiple of a power of two."""
    period = 1 << ((effort.run // 4).bit_length() - 1)
    wraps_at = ((bench.board.meter.channels // period) + 1) * period
    bench.board.situation = "in a long run of channels"
    # In a set, most directed vectors are the first on their channel. So a word of a table that is wrong from
    # the second vector on would pass them all. Where every search is short, each comes twice here.
    directed = [one.vector for one in pool.ranked if one.directed and has_fixed_steps(bench.board.p)]
    traffic.draws(bench.job.seed, 0, "many channels").shuffle(directed)
    budget, vectors = Budget(bench, 3.5), itertools.cycle(directed or [group[0] for group in pool.groups])
    while bench.board.meter.channels < wraps_at + 2 and not budget.spent:
        vector = next(vectors)
        await bench.offer(vector, [vector.stimulus[: bench.channel_words]])
        if directed:
            await bench.offer(vector)
    await bench.drain()


async def long_run(bench: Bench, pool: Pool, effort: Effort) -> None:
    """On one channel. Half the run, which is past a counter's next lower bit, gets a larger budget."""
    group = await pool.proven(_cheapest_group(pool))
    random = traffic.draws(bench.job.seed, 0, "long run")
    bench.board.situation = "in a long run of problems"
    # The readable model is too slow to follow so many traces.
    following, bench.board.following = bench.board.following, False
    bench.listen_afresh(traffic.short_stalls(random))
    first_half, whole = Budget(bench, 2.5), Budget(bench, 1.5)
    for count in range(effort.run):
        if (first_half if count < effort.run // 2 else whole).spent:
            break
        await bench.offer(random.choice(group))
    await bench.drain()
    bench.board.following = following
    bench.listen_afresh(traffic.no_stalls())


def _cheapest_group(pool: Pool) -> list[Vector]:
    """With more than one x, or a result that is stuck would pass."""
    for first in pool.ranked[:_CHEAPEST]:
        group = distinct([first.vector], pool.beside(first.vector, 3 * first.steps), _IN_A_RUN)
        if len({vector.expected["x"] for vector in group}) > 1:
            return group
    return pool.groups[0]


async def mixed_traffic(bench: Bench, pool: Pool, capacity: int) -> None:
    """Random runs, channels and stalls, so that the engine swings between empty and full."""
    random, budget = traffic.draws(bench.job.seed, 0, "mixed"), Budget(bench, 1 / 3)
    bench.board.situation = "in a random mix of channels, problems and stalls"
    long_stall = bench.job.dut.slowed(bench.beats.whole) + pool.length

    def stall() -> Stall:
        longest = random.choices((0, 3, 30, long_stall), weights=(8, 4, 2, 8 / (1 + capacity)))[0]
        return Stall(random.randint(0, longest), early=random.random() < 0.5)

    bench.listen_afresh(stall() for _ in itertools.count())
    while not budget.spent:
        group = random.choice(pool.groups)
        if bench.channel_words and bench.sender and random.random() < 0.25:
            await send(bench, Offer(group[0], channel_only=True))
        for _ in range(random.choice((0, 1, 1, 2, 3, capacity + 1))):
            await bench.offer(random.choice(group), gaps=random.random() < 0.25)
    await bench.use_up_channels()
    await bench.offer(pool.groups[0][0])
    await bench.drain()
    bench.listen_afresh(traffic.no_stalls())
