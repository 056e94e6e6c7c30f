"""Send frames that have passed again: with long waits, behind a stalled output, and around resets."""

import functools
import itertools
from collections.abc import Iterator
from random import Random
from typing import NamedTuple

import cocotb

import bb1_tb.bench.traffic as traffic
from bb1.vectors import BlockVector
from bb1_tb.bench.factor.harness import Bench
from bb1_tb.bench.factor.traffic import one_stall
from bb1_tb.bench.orders import RESET_DELAY, Effort
from bb1_tb.bench.rate import Phases

_CROWD = 4  # frames that are offered at once
_LEAST_RESETS, _MOST_RESETS = 12, 64
_SPARE_CYCLES = 8
_SWEEP_SHARES = 10  # of an effort's cycles, which are cheap while no word moves


class _Moment(NamedTuple):
    state: str
    cycle: int  # the reset's first edge, counted from the one that takes the first word
    frames: int = 1  # that are offered
    ready: bool = True  # the output's, until then


async def stress(bench: Bench, passed: list[BlockVector], phases: Phases, effort: Effort) -> None:
    board, random = bench.board, traffic.draws(bench.job.seed, 0, "stress")
    turns = itertools.cycle(passed)

    board.situation = "sent twice in a row"
    await bench.send(passed[0])
    await bench.solve(passed[0])

    if bench.beats_in > 1:
        board.situation = f"with a gap of {effort.wait} cycles inside its frame"
        gaps = [0] * (bench.beats_in + 1)
        gaps[random.randrange(1, bench.beats_in)] = effort.wait
        await bench.send(next(turns), gaps)
        await bench.drain()

    board.situation = f"after an idle time of {effort.wait} cycles"
    await bench.timing.hold(effort.wait)
    await bench.solve(next(turns))

    # The frames behind a waiting word go as far as they can, and none may overwrite the one that is leaving.
    last, filled = bench.beats_out - 1, _CROWD * phases.total
    waits = {
        0: filled,
        last: filled,
        last - 1: filled,
        random.randrange(1, last - 1): max(filled, effort.wait),
    }
    for word, cycles in waits.items() if bench.output.can_stall else ():
        board.situation = (
            f"with a stall of {cycles} cycles at word {word} of the output, and more frames offered"
        )
        bench.listen_afresh(one_stall(word, cycles, early=word == last))
        for vector in itertools.islice(turns, _CROWD):
            await bench.send(vector)
        await bench.drain()
    bench.listen_afresh(traffic.no_stalls())


async def sweep_resets(bench: Bench, passed: list[BlockVector], phases: Phases, effort: Effort) -> None:
    """After each, the design must fall silent, and then factor another channel."""
    board, random = bench.board, traffic.draws(bench.job.seed, 0, "sweep")
    # A flag that a reset leaves set shows only if the next channel does not raise it.
    victims = [*[one for one in passed if _is_imprecise(one)][:1], passed[0]]
    affordable = effort.words // (bench.beats_in + bench.beats_out) // 2
    count = min(max(affordable, _LEAST_RESETS), _MOST_RESETS)
    moments = list(itertools.islice(_moments(phases, bench.output.can_stall, random), count))
    moments += [_at(phases, cycle) for cycle in _ends_of_computation(phases, effort)]
    bench.verdict.cycles_without_a_reset = len({*range(1, phases.total)} - {one.cycle for one in moments})
    for turn, moment in enumerate(moments):
        victim = victims[turn % len(victims)]
        others = [one for one in passed if one.inputs != victim.inputs] or passed
        followers = [one for one in others if not _is_imprecise(one)] or others
        board.situation, board.remark = f"before a reset {moment.state}", ""
        await _approach(bench, moment, victim)
        board.situation = f"after a reset {moment.state}"
        board.remark = f"The reset came {moment.cycle} cycles after the first word of vector {victim.index}."
        await bench.reset(traffic.no_stalls(), busy=turn % 4 != 3)
        if turn % 3 != 2:  # or else the next frame meets whatever is still running
            await bench.timing.hold(phases.total + _SPARE_CYCLES)
        await bench.solve(followers[turn % len(followers)])
        await bench.timing.hold(_SPARE_CYCLES)
        bench.verdict.resets += 1

    await _long_reset(bench)
    await bench.solve(passed[0])
    bench.verdict.resets += 1


async def _long_reset(bench: Bench) -> None:
    """While the design is idle. Its output may not rise meanwhile."""
    board, valid = bench.board, bench.output.valid
    board.situation, board.remark = "in a reset while idle", ""
    cycles = max(bench.job.dut.reset_cycles, RESET_DELAY) + _SPARE_CYCLES
    resetting = cocotb.start_soon(bench.guarded(bench.reset(traffic.no_stalls(), cycles=cycles)))
    for edge in range(1, cycles + 1):
        await bench.timing.edge
        if (bit := valid.read()) != "0":
            board.fail("valid in reset", f"{valid.name} is {bit} at edge {edge} from the start of the reset")
    await resetting
    board.situation = "after a reset while idle"


def _is_imprecise(vector: BlockVector) -> bool:
    return bool(vector.expected["frame"][-1])


def _at(phases: Phases, cycle: int, frames: int = 1) -> _Moment:
    if frames > 1:
        state = "with more frames offered"
    elif cycle < phases.load:
        state = "in mid-frame"
    elif cycle < phases.load + phases.compute:
        state = "in mid-computation"
    else:
        state = "as a frame leaves"
    return _Moment(state, max(cycle, 1), frames)


def _ends_of_computation(phases: Phases, effort: Effort) -> list[int]:
    """A sample meets what every step does, but seldom a pulse that comes once, before or after the steps."""
    count = min(effort.swept, phases.compute, (_SWEEP_SHARES * effort.cycles) // phases.total)
    first, end = count // 4, phases.load + phases.compute
    return [*range(phases.load, phases.load + first), *range(end - (count - first), end)]


def _moments(phases: Phases, can_stall: bool, random: Random) -> Iterator[_Moment]:
    """Those that matter most come first, since a short run gets only the first few."""
    loaded, computed, total = phases.load, phases.load + phases.compute, phases.total
    at = functools.partial(_at, phases)

    for cycle in (loaded // 2, (loaded + computed) // 2, (computed + total) // 2, computed - 1):
        yield at(cycle)
    yield at(loaded - 1)
    yield at(total - 1)
    if can_stall:
        yield _Moment("with a frame waiting", computed + _SPARE_CYCLES, ready=False)
        yield _Moment("with the design full behind a stalled output", _CROWD * total, _CROWD, ready=False)
    yield at(loaded + (loaded // 2), frames=2)
    yield at(computed + (loaded // 2), frames=2)
    for cycle in (loaded, computed, 1, 2, loaded + 1, computed + 1, computed - 2, total):
        yield at(cycle)
    while True:
        yield at(random.randint(loaded, max(computed, loaded)))
        yield at(random.randrange(2 * total), frames=_CROWD)
        yield at(random.randrange(total))


async def _approach(bench: Bench, moment: _Moment, victim: BlockVector) -> None:
    """Up to the hold time before the reset's first edge. The output is not judged meanwhile."""

    async def offer() -> None:
        for _ in range(moment.frames):
            await bench.send(victim)

    bench.stop()
    bench.output.idle(ready=moment.ready)
    bench.board.excuse(bench.timing.now() + moment.cycle)
    bench.spawn(offer())
    await bench.timing.hold(moment.cycle)
