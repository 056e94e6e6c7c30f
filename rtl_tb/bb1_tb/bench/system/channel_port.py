"""Traffic for an engine that takes channels on a port of their own, and starts each at a flag on the symbols.

A channel must take effect at its very symbol, whenever it came, and must spare the banks that are in use.
"""

import itertools
from collections.abc import Iterator

from cocotb.triggers import First

import bb1_tb.bench.traffic as traffic
from bb1.vectors import Vector
from bb1_tb.bench.harness import Bench
from bb1_tb.bench.system.budget import Budget
from bb1_tb.bench.system.pool import Pool

_NEAR = 4  # the least distances, which are always tried
_BEYOND = 8  # distances above the number of problems that the engine holds
# Cycles from the edge that takes a channel's last beat to the first that sees its flag.
_LEADS = (0, 1, -1, 2, -2, 3, -3, 4, 5, 6, 7, 8)
_DELAYS = (1, 2, 3, 20)  # cycles from a flag to its channel's first beat
_ALWAYS = 3  # of those two lists, whatever they cost
_MOST_EARLY = 9  # channels without a flag, for an engine that never refuses one
_CYCLES_A_BEAT = 4  # for an engine to take a channel that no flag has asked for


class _Channels:
    """Draws the pool's channels so that a bank seldom gets what it had, however many banks there are."""

    def __init__(self, bench: Bench, pool: Pool, purpose: str) -> None:
        self._groups, self._random = pool.groups, traffic.draws(bench.job.seed, 0, purpose)
        self._recent = [group for group in pool.groups if bench.holds_channel_of(group[0])]

    def next(self) -> list[Vector]:
        """The problems of another channel. Of two channels, one may come twice, or each would keep a bank."""
        fresh = [group for group in self._groups if group not in self._recent]
        group = self._random.choice(fresh or self._groups)
        self._recent = [*self._recent[-1:], group]
        return group

    def problems(self, group: list[Vector], count: int) -> Iterator[Vector]:
        return (self._random.choice(group) for _ in range(count))


async def every_distance(bench: Bench, pool: Pool, capacity: int) -> None:
    """Runs of each length from one flag to the next, back to back, with the channel port always on offer."""
    random, draws = traffic.draws(bench.job.seed, 0, "distances"), _Channels(bench, pool, "distance")
    edges = [distance for distance in (capacity, capacity + 1, capacity - 1) if distance > 0]
    rising = [*range(1, _NEAR + 1), *edges, *range(1, capacity + _BEYOND + 1)]
    untried = list(dict.fromkeys(rising))
    first_part, whole = Budget(bench, 1), Budget(bench, 2)
    for stalls, limit in ((traffic.no_stalls(), len(untried)), (traffic.short_stalls(random), 2 * _NEAR)):
        bench.listen_afresh(stalls)
        distances, group, following = untried[:limit], draws.next(), draws.next()
        await bench.offer_channel(group[0])
        for turn in range(len(distances)):
            if turn >= _NEAR and whole.spent:
                break
            # Where the effort cannot reach them all, its second half goes on a sample of the rest.
            distance = distances.pop(
                random.randrange(len(distances)) if turn >= _NEAR and first_part.spent else 0
            )
            bench.board.situation = f"in a run of {distance} on one channel, back to back"
            await bench.offer_channel(following[0])
            await bench.start_next_channel()
            for vector in draws.problems(group, distance - 1):
                await bench.offer(vector)
            group, following = following, draws.next()
        await bench.use_up_channels()
        await bench.drain()
    bench.listen_afresh(traffic.no_stalls())


async def arrival_times(bench: Bench, pool: Pool, capacity: int) -> None:
    """A channel that is whole long before its flag, within cycles of it, or only begins after it."""
    board, timing, draws = bench.board, bench.timing, _Channels(bench, pool, "arrivals")
    old, budget = draws.next(), Budget(bench, 1)
    await bench.offer(old[0])
    await bench.drain()

    # The engine is empty and every spare bank fills up, but the old channel is still in use.
    board.situation = "with channels that came long before their flags"
    assert bench.sender
    early = [draws.next()]
    load = await _load_unflagged(bench, early[0][0])
    while not bench.sender.is_loading and len(early) < _MOST_EARLY:
        early.append(draws.next())
        await _load_unflagged(bench, early[-1][0])
    for vector in draws.problems(old, min(capacity, 64) + _BEYOND):
        await bench.offer(vector)
    await bench.drain()
    await timing.hold(load + bench.factoring)
    for new in early:
        await _start(bench, new)

    events = {"last beat came": 0} | (
        {"factorization ended about": bench.factoring} if bench.factoring else {}
    )
    for (turn, lead), (event, later) in itertools.product(enumerate(_LEADS), events.items()):
        if turn >= _ALWAYS and budget.spent:
            break
        old, new = new, draws.next()
        side = f"{lead} cycles before" if lead > 0 else f"{-lead} cycles after" if lead else "together with"
        board.situation = f"with a channel whose {event} {side} its flag"
        flag_at = timing.now() + load + later + lead - 1
        await bench.offer_channel(new[0])
        await _keep_busy(bench, draws.problems(old, load), flag_at)
        await _start(bench, new)

    for turn, delay in enumerate(_DELAYS):
        if turn >= _ALWAYS and budget.spent:
            break
        old, new = new, draws.next()
        board.situation = f"with a channel that began {delay} cycles after its flag"
        for vector in old:
            await bench.offer(vector)
        await bench.offer_channel(new[0], delay=delay)
        await _start(bench, new)


async def reset_with_channel_waiting(bench: Bench, pool: Pool) -> None:
    """A reset drops a channel that has had no flag, and until a flag comes, no channel is in use."""
    board, draws = bench.board, _Channels(bench, pool, "waiting")
    for flags, whole in ((0, True), (1, True), (2, True), (1, False), (0, False)):
        state = "with a channel that waits for its flag" if whole else "with half a channel and no flag"
        board.situation = f"before a reset {state}"
        for _ in range(flags):  # so that the reset finds each of two banks in use
            await bench.repeat(draws.next()[0])
        if whole:
            await _load_unflagged(bench, draws.next()[0])
        else:
            await bench.offer_channel(draws.next()[0])
            await bench.timing.hold(max(1, bench.beats.channel // 2))
        board.situation = f"after a reset {state}"
        await bench.reset(traffic.no_stalls(), busy=True)
        bench.verdict.resets += 1
        group = draws.next()
        await bench.offer(group[-1], bare=True)
        await _load_unflagged(bench, group[0])
        await bench.offer(group[-1], bare=True)
        await _start(bench, group)
        await bench.reset(traffic.no_stalls())


async def _load_unflagged(bench: Bench, vector: Vector) -> int:
    """Returns the cycles that its channel took. An engine may leave it waiting until the flag."""
    assert bench.sender
    start, beats = bench.timing.now(), bench.beats.channel
    await bench.offer_channel(vector)
    assert bench.sender.loader
    patience = bench.job.dut.slowed(_CYCLES_A_BEAT * beats) + _BEYOND
    await First(bench.sender.loader.complete, bench.timing.hold(patience))
    load = beats if bench.sender.is_loading else bench.timing.now() - start
    if bench.factoring:  # so that the channel waits in a bank, and no longer in the factorizer
        await bench.timing.hold(bench.factoring + _BEYOND)
    return load


async def _keep_busy(bench: Bench, problems: Iterator[Vector], until: int) -> None:
    """Offer problems in the last cycles up to that edge, and none that would still be waiting after it."""
    timing, longest = bench.timing, bench.beats.whole - bench.beats.channel
    if (wait := until - timing.now() - (_BEYOND * longest)) > 0:
        await timing.hold(wait)
    for vector in problems:
        if (start := timing.now()) + longest > until:
            break
        await bench.offer(vector)
        longest = max(longest, timing.now() - start)
    if (wait := until - timing.now()) > 0:
        await timing.hold(wait)


async def _start(bench: Bench, group: list[Vector]) -> None:
    """The flag for the channel that has been offered, and problems behind it."""
    await bench.start_next_channel()
    for vector in group[::-1]:
        await bench.offer(vector)
    await bench.drain()
