"""Reset the engine at each planned moment. It must fall silent, and then solve a problem."""

import itertools

import cocotb

import bb1_tb.bench.reset_plan as plan
import bb1_tb.bench.traffic as traffic
from bb1.spec import has_fixed_steps, levels
from bb1_tb.bench.harness import Bench
from bb1_tb.bench.input_port import Pacing
from bb1_tb.bench.orders import RESET_DELAY, Solved
from bb1_tb.bench.reset_plan import Moment, Trial

_SPARE_CYCLES = 8
_CROWDED, _LARGEST_CROWD, _LONGEST_WAIT = "with many problems in flight", 64, 20_000
_CROWD_WORDS = 350_000  # beyond this, fewer of those resets are tried


async def sweep_resets(bench: Bench) -> None:
    job, board, solved = bench.job, bench.board, list(bench.solved.values())
    if has_fixed_steps(board.p):  # a directed search is then no shorter, and its plain tables show less
        solved = [one for one in solved if one.flags or not one.directed] or solved
    board.situation = "sent again"
    victims = [await bench.retimed(victim) for victim in plan.victims(board.p, solved)]
    await bench.timing.hold(bench.job.dut.slowed(_SPARE_CYCLES))
    beats = bench.receiver.beats if bench.receiver else 1
    random, spent = traffic.draws(job.seed, 0, "sweep"), bench.spent if job.dut.ids else None
    held = victims[-1]
    for trial in plan.trials(board.p, job.dut, solved, victims, beats, random, spent, bench.factoring):
        await _try(bench, trial, trial.moment.victim or held)
        held = trial.follower or held
        bench.verdict.resets += 1
    if job.dut.ids and bench.overlaps:
        await _crowded_resets(bench, solved, victims)


async def _crowded_resets(bench: Bench, solved: list[Solved], victims: list[Solved]) -> None:
    """A lone problem reaches only one of an engine's slots. These resets find them all in use."""
    job, board, timing = bench.job, bench.board, bench.timing
    assert bench.receiver
    size, each = bench.verdict.most_in_flight + 1, bench.beats.whole - bench.beats.channel
    if bench.channel_words:  # an engine has room for more searches than channels
        crowd = [victims[0]] * (size // 2) + [victims[-1]] * (size - size // 2)
        each += levels(board.p)  # about what forming v takes
    else:
        size = min(size, _LARGEST_CROWD)
        short = sorted(solved, key=lambda one: one.steps)[: 2 * size]
        crowd = list(itertools.islice(itertools.cycle(reversed(short)), size))
    loaded = size * job.dut.slowed(each + _SPARE_CYCLES) + 2 * (
        job.dut.slowed(bench.beats.channel) + bench.factoring
    )
    searched = min(job.dut.slowed(sum(one.steps for one in crowd)) + crowd[0].length, _LONGEST_WAIT)

    async def offer(until: int = 0) -> None:
        for one in crowd:
            await bench.until(lambda: board.has_room)
            problem = board.begin(one.vector, timing.now())
            board.excuse(until)
            await bench.send(problem, gaps=False)

    random = traffic.draws(job.seed, 0, "crowd")
    moments = [loaded + searched, loaded, *(random.randint(1, loaded) for _ in range(4))]
    for turn, cycles in enumerate(moments[: max(1, _CROWD_WORDS // (2 * size * each))]):
        board.situation, board.remark = f"before a reset {_CROWDED}", ""
        bench.stop()
        bench.receiver.idle()
        bench.spawn(offer(timing.now() + cycles))
        await timing.hold(cycles)
        board.situation = f"after a reset {_CROWDED}"
        board.remark = f"The reset came {cycles} cycles after the first of them was offered."
        await bench.reset(traffic.no_stalls(), busy=True)
        await timing.hold(searched)
        if bench.channel_words and turn % 2 == 0:
            for one in (crowd[0], crowd[-1]):
                await bench.offer(one.vector, bare=True)
        await offer()
        await bench.drain()
        await timing.hold(job.dut.slowed(_SPARE_CYCLES))
        bench.verdict.resets += 1


async def _try(bench: Bench, trial: Trial, held: Solved) -> None:
    """`held` is the vector whose channel the engine had last."""
    moment, board, dut = trial.moment, bench.board, bench.job.dut
    board.situation, board.remark = f"before a reset {moment.state}", ""
    await _approach(bench, moment)
    delay = max(dut.reset_cycles, dut.slowed(RESET_DELAY))
    cycles = delay + dut.slowed(_SPARE_CYCLES) if moment.long else dut.reset_cycles
    board.situation, board.remark = f"after a reset {moment.state}", _described(bench, moment, cycles)
    if moment.long or not moment.victim:
        await _watched_reset(bench, moment, cycles, delay)
    else:
        await bench.reset(traffic.no_stalls(), busy=moment.busy)
    if moment.quiet:
        await bench.timing.hold(moment.quiet)
    for _ in range(trial.bare):
        await bench.offer(held.vector, bare=True)
    if trial.bare == 1:
        await bench.drain()
    if trial.follower:
        await bench.offer(trial.follower.vector)
    await bench.drain()
    await bench.timing.hold(bench.job.dut.slowed(_SPARE_CYCLES))


async def _approach(bench: Bench, moment: Moment) -> None:
    """Up to the hold time before the reset's first edge. Nothing that the engine says meanwhile is judged."""
    if not moment.victim:
        return
    vector, timing = moment.victim.vector, bench.timing
    bench.stop()
    problem = bench.whole(vector)
    if bench.sender and bench.receiver:
        bench.receiver.idle(ready=moment.ready)
        junk = traffic.draws(bench.job.seed, vector.index, "junk")
        sending = bench.sender.send(problem, Pacing([0] * (bench.beats.whole + 1), junk, until=moment.beat))
        if moment.state == plan.FACTORING:  # a chip may refuse the symbols until it has their channel
            bench.spawn(sending)
        else:
            await sending
        bench.board.forget()
    elif bench.driver and moment.state == plan.BETWEEN:
        await bench.driver.send(list(problem.channels[0]))
        await timing.hold()
    else:
        bench.spawn(bench.drive(problem))
    if moment.cycle > 1:
        await timing.hold(moment.cycle - 1)


async def _watched_reset(bench: Bench, moment: Moment, cycles: int, delay: int) -> None:
    """An output that was low may not rise in a reset. Any other has `delay` edges to fall."""
    valids = [bench.trace.valid] if bench.trace and bench.job.level == "trace" else []
    done = bench.receiver.valid if bench.receiver and bench.receiver.pulsed else None
    if bench.receiver and not done:
        valids.append(bench.receiver.valid)
    grace = [delay if moment.victim or valid.read().strip("0") else 0 for valid in valids]
    if done and (moment.victim or done.read() != "0"):
        done = None

    def blame(text: str) -> None:
        bench.board.situation = f"in a reset {moment.state}"
        bench.board.fail("valid in reset", text)

    resetting = cocotb.start_soon(bench.guarded(bench.reset(traffic.no_stalls(), moment.busy, cycles)))
    rose = False
    for edge in range(max(cycles, delay)):
        await bench.timing.edge
        rose |= bool(done and done.read() != "0")
        for valid, first in zip(valids, grace, strict=True):
            if edge >= first and (bit := valid.read()).strip("0"):
                blame(f"{valid.name} is {bit} at edge {edge + 1} from the start of the reset")
    await resetting
    await bench.timing.hold(bench.job.dut.slowed(_SPARE_CYCLES))
    # A `done` may mean "idle", but then it stays high. One that falls again has announced a result.
    if done and rose and done.read() != "1":
        blame(f"{done.name} rose in the reset and fell again, as it does for a result")


def _described(bench: Bench, moment: Moment, cycles: int) -> str:
    length = f"The reset lasted {cycles} cycle{'s' if cycles > 1 else ''}"
    if not moment.victim:
        return f"{length}."
    label = f"vector {moment.victim.vector.index}"
    if moment.beat is None:
        origin = "was loaded" if bench.sender else "was handed to the driver"
        if bench.sender and moment.state == plan.FACTORING:
            origin = "began to be offered, with its channel"
        return f"{length}, from edge {moment.cycle} after {label} {origin}."
    beat = "the start" if moment.beat == bench.beats.whole else bench.beats.name(moment.beat)
    return f"{length}, and came {'together with' if moment.busy else 'in place of'} {beat} of {label}."
