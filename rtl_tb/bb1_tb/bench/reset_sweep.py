"""Reset the engine at each planned moment. It must fall silent, and then solve a problem."""

from typing import TYPE_CHECKING

import cocotb

import bb1_tb.bench.reset_plan as plan
import bb1_tb.bench.traffic as traffic
from bb1_tb.bench.orders import RESET_DELAY
from bb1_tb.bench.reset_plan import Moment, Trial

if TYPE_CHECKING:
    from bb1_tb.bench.cocotb_test import Bench

_SPARE_CYCLES = 8


async def sweep_resets(bench: "Bench") -> None:
    job, board, solved = bench.job, bench.board, list(bench.solved.values())
    board.situation = "sent again"
    victims = [await bench.retimed(victim) for victim in plan.victims(board.p, solved)]
    await bench.timing.hold(_SPARE_CYCLES)
    beats = bench.sink.beats if bench.sink else 1
    for trial in plan.trials(board.p, job.dut, solved, victims, beats, traffic.draws(job.seed, 0, "sweep")):
        await _try(bench, trial)
        bench.verdict.resets += 1


async def _try(bench: "Bench", trial: Trial) -> None:
    moment, board, reset = trial.moment, bench.board, bench.job.dut.reset
    assert reset
    board.situation, board.remark = f"before a reset {moment.state}", ""
    await _approach(bench, moment)
    delay = max(reset.cycles, RESET_DELAY)
    cycles = delay + _SPARE_CYCLES if moment.long else reset.cycles
    board.situation, board.remark = f"after a reset {moment.state}", _described(bench, moment, cycles)
    if moment.long or not moment.victim:
        await _watched_reset(bench, moment, cycles, delay)
    else:
        await bench.reset(traffic.no_stalls(), busy=moment.busy)
    if moment.quiet:
        await bench.timing.hold(moment.quiet)
    if trial.follower:
        await bench.repeat(trial.follower.vector)
    await bench.timing.hold(_SPARE_CYCLES)


async def _approach(bench: "Bench", moment: Moment) -> None:
    """Up to the hold time before the reset's first edge. Nothing that the engine says meanwhile is judged."""
    if not moment.victim:
        return
    vector, timing = moment.victim.vector, bench.timing
    bench.stop()
    problem = bench.board.begin(vector, timing.now())
    if bench.source and bench.sink:
        bench.sink.idle(ready=moment.ready)
        junk = traffic.draws(bench.job.seed, vector.index, "junk")
        await bench.source.send(problem, [0] * (bench.words + 1), junk, until=moment.word)
        bench.board.forget()
    else:
        bench.spawn(bench.drive(problem))
    if moment.cycle > 1:
        await timing.hold(moment.cycle - 1)


async def _watched_reset(bench: "Bench", moment: Moment, cycles: int, delay: int) -> None:
    """An output that was low may not rise in a reset. Any other has `delay` edges to fall."""
    valids = [bench.trace_valid] if bench.job.level == "trace" else []
    done = bench.sink.valid if bench.sink and bench.sink.pulsed else None
    if bench.sink and not done:
        valids.append(bench.sink.valid)
    grace = [delay if moment.victim or valid.read() != "0" else 0 for valid in valids]
    if done and (moment.victim or done.read() != "0"):
        done = None

    def blame(text: str) -> None:
        bench.board.situation = f"in a reset {moment.state}"
        bench.board.fail(f"valid in reset: {text}")

    resetting = cocotb.start_soon(bench.guarded(bench.reset(traffic.no_stalls(), moment.busy, cycles)))
    rose = False
    for edge in range(max(cycles, delay)):
        await bench.timing.edge
        rose |= bool(done and done.read() != "0")
        for valid, first in zip(valids, grace, strict=True):
            if edge >= first and (bit := valid.read()) != "0":
                blame(f"{valid.name} is {bit} at edge {edge + 1} from the start of the reset")
    await resetting
    await bench.timing.hold(_SPARE_CYCLES)
    # A `done` may mean "idle", but then it stays high. One that falls again has announced a result.
    if done and rose and done.read() != "1":
        blame(f"{done.name} rose in the reset and fell again, as it does for a result")


def _described(bench: "Bench", moment: Moment, cycles: int) -> str:
    length = f"The reset lasted {cycles} cycle{'s' * (cycles > 1)}"
    if not moment.victim:
        return f"{length}."
    label = moment.victim.vector.label
    if moment.word is None:
        origin = "was loaded" if bench.source else "was handed to the driver"
        return f"{length}, from edge {moment.cycle} after {label} {origin}."
    word = "the start" if moment.word == bench.words else f"word {moment.word}"
    return f"{length}, and came {'together with' if moment.busy else 'in place of'} {word} of {label}."
