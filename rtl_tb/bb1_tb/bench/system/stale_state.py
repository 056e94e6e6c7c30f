"""Traffic that shows what an engine wrongly keeps: a flag in a context, or a result for some symbols."""

import itertools

import bb1_tb.bench.traffic as traffic
from bb1.vectors import Vector
from bb1_tb.bench.harness import Bench
from bb1_tb.bench.orders import FLAGS
from bb1_tb.bench.system.budget import Budget
from bb1_tb.bench.system.fill_levels import problems
from bb1_tb.bench.system.pool import Pool
from bb1_tb.bench.system.stalled import while_stalled

_FLAGGED_STEPS, _CANDIDATES = 400, 16
# Channel frames from some symbols to their return. A bank's number or a channel's tag repeats after these.
_DISTANCES = (1, 2, 3, 4, 8, 16, 5, 6, 32, 64, 128, 256)
_ALWAYS = 4


async def flags_then_clean(bench: Bench, pool: Pool) -> None:
    """Fill the engine with problems that raise a flag, and then with others, so every context sees both."""
    for flag in FLAGS:
        if not (pair := _flagged_and_clean(pool, flag)):
            continue
        flagged, clean = await pool.proven(pair)
        bench.board.situation = f"among many problems that raise {flag}"
        await while_stalled(bench, problems(bench, [flagged]), pool.length)
        bench.board.situation = f"after many problems that raise {flag}"
        await while_stalled(bench, problems(bench, [clean]), pool.length)


def _flagged_and_clean(pool: Pool, flag: str) -> list[Vector]:
    """On one channel if that can be, since a new channel may clear the flag."""
    flagged = [one for one in pool.ranked if flag in one.flags]
    if not flagged:
        return []
    most_steps = max(_FLAGGED_STEPS, flagged[0].steps)
    # The longer ones first: they keep more contexts busy at once.
    candidates = [one.vector for one in reversed(flagged) if one.steps <= most_steps][:_CANDIDATES]
    for vector in candidates:
        if clean := next((one for one in pool.beside(vector, most_steps) if not one.expected[flag]), None):
            return [vector, clean]
    elsewhere = [*itertools.chain(*pool.groups), *(one.vector for one in pool.ranked)]
    return next(([candidates[0], one] for one in elsewhere if not one.expected[flag]), [])


async def same_symbols_again(bench: Bench, pool: Pool) -> None:
    """The same symbols on two channels by turns, with more and more other channels in between."""
    pair = await pool.proven(_same_symbols(pool))
    budget, turns = Budget(bench, 1 / 2), itertools.cycle(pair)
    bench.board.situation = "sent again"
    await bench.offer(next(turns))
    for place, distance in enumerate(_DISTANCES):
        # A problem on each channel in between makes the engine keep that channel, and not just load it.
        kinds = (False, True) if 1 < distance <= _ALWAYS else (False,)
        for used in (True,) if bench.job.dut.new_channel else kinds:
            await bench.drain()
            bench.board.situation = f"with the same symbols as {distance} channel frames before"
            vector = next(turns)
            between = itertools.islice(itertools.cycle(pool.groups[::-1]), distance - 1)
            frames = [pool.channel(group[-1]) for group in between]
            if used:
                for group, frame in zip(itertools.cycle(pool.groups[::-1]), frames):
                    await bench.offer(group[-1], [frame])
                frames = []
            await bench.offer(vector, [*frames, pool.channel(vector)])
        if budget.spent and place + 1 >= _ALWAYS:
            break
    await bench.drain()


async def same_symbols_after_resets(bench: Bench, pool: Pool) -> None:
    """A reset starts the numbers of banks and channels again, so each of these comes under the same one."""
    bench.board.situation = "with the same symbols as before a reset"
    for vector in _same_symbols(pool):
        await bench.reset(traffic.no_stalls())
        bench.verdict.resets += 1
        await bench.repeat(vector)


def _same_symbols(pool: Pool) -> list[Vector]:
    """Two problems that differ only in their channel and have different x, or else any two."""
    for group, others in itertools.permutations(pool.groups, 2):
        for vector in group:
            other = pool.crossed(others[0], pool.symbols(vector))
            if other and other.expected["x"] != vector.expected["x"]:
                return [vector, other]
    return [pool.groups[0][0], pool.groups[-1][0]]
