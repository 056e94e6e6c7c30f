"""The cocotb test: every vector, then back-pressure and resets. It runs inside the simulator."""

import os
import pickle
import traceback
from collections.abc import Coroutine, Iterable, Iterator
from pathlib import Path
from typing import Any

import cocotb
from cocotb.task import Task
from cocotb.triggers import Event

import bb1_tb.bench.traffic as traffic
from bb1.spec import stimulus_length, trace_fields
from bb1.support import InputError, MismatchError
from bb1.vectors import Vector, constants, vectors
from bb1_tb.bench.back_pressure import vary_ready
from bb1_tb.bench.driver import load_driver
from bb1_tb.bench.judge import returned
from bb1_tb.bench.orders import (
    FOLDER_VARIABLE,
    JOB_FILE,
    PULSE_CYCLES,
    PULSE_FILE,
    RESET_DELAY,
    VERDICT_FILE,
    Job,
    Solved,
    Verdict,
)
from bb1_tb.bench.protocols import Sink, Source, until_high
from bb1_tb.bench.reset_sweep import sweep_resets
from bb1_tb.bench.scoreboard import Problem, Scoreboard
from bb1_tb.bench.signals import Taps, Timing, find
from bb1_tb.bench.traffic import Stall
from bb1_tb.dut.description import PACKED

_QUIET_CYCLES, _LONGEST_QUIET = 64, 20_000
_REMEMBERED = 300  # channel vectors to choose the repeats from


@cocotb.test()
async def regression(top: Any) -> None:
    bench = Bench(Path(os.environ[FOLDER_VARIABLE]))
    await bench.guarded(bench.run(top))
    bench.verdict.finished = True
    bench.report()


class Bench:
    def __init__(self, folder: Path) -> None:
        self.folder, self.host = folder, os.getppid()
        self.job: Job = pickle.loads((folder / JOB_FILE).read_bytes())
        self.verdict = Verdict()
        self.board = Scoreboard(self.job, self.verdict)
        self.words = stimulus_length(self.board.p)
        self.tasks: list[Task[Any]] = []  # those that a reset cancels
        self.follower: Task[Any] | None = None  # of the trace
        self.answered = Event()
        self.solved: dict[int, Solved] = {}  # by vector: those that may be repeated
        self.flags: set[tuple[int, int]] = set()  # the combinations among them
        self.pulse_file = (folder / PULSE_FILE).open("wb", buffering=0)

    def report(self) -> None:
        (self.folder / VERDICT_FILE).write_bytes(pickle.dumps(self.verdict))

    async def guarded(self, work: Coroutine[Any, Any, Any]) -> None:
        """Leave the host the reason why a task failed. cocotb then ends the test."""
        try:
            await work
        except Exception as error:
            if not (self.verdict.failure or self.verdict.refusal):
                self._explain(error)
                self.report()
            raise

    def _explain(self, error: Exception) -> None:
        if self.job.diagnose and self.board.following:
            self.verdict.divergence = "Every node of the trace up to there is right."
        file = str(self.job.dut.driver[0]) if self.job.dut.driver else None
        lines = [
            frame.lineno for frame in traceback.extract_tb(error.__traceback__) if frame.filename == file
        ]
        raised = f"{type(error).__name__}: {error}" + (f" ({file}, line {lines[-1]})" if lines else "")
        if isinstance(error, MismatchError):
            self.verdict.failure = str(error)
        elif isinstance(error, InputError):
            self.verdict.refusal = str(error)
        elif lines and isinstance(error, AssertionError):
            try:
                self.board.fail(f"the driver's check failed: {raised}")
            except MismatchError as failure:
                self.verdict.failure = str(failure)
        else:
            self.verdict.refusal = f"the {'driver' if file else 'bench'} raised {raised}"

    def spawn(self, work: Coroutine[Any, Any, Any]) -> None:
        self.tasks.append(cocotb.start_soon(self.guarded(work)))

    def connect(self, top: Any) -> None:
        dut, board = self.job.dut, self.board
        self.timing = Timing(find(top, dut.clock, "clock"))
        self.reset_port = dut.reset and find(top, dut.reset.port, "reset.port")
        for name, value in dut.ties.items():
            find(top, name, "tie", max(1, value.bit_length())).write(value)
        self.source = dut.input and Source(top, dut.input, self.timing, board)
        self.sink = dut.output and Sink(top, dut.output, self.timing, board)
        self.driver = dut.driver and load_driver(*dut.driver)(top, self.timing.clock, constants(board.p))
        if dut.trace_valid:
            fields = trace_fields(board.p)
            self.trace_valid = find(top, dut.trace_valid, "trace.valid")
            self.trace = Taps(top, dut.trace, fields, "trace")
            self.verdict.trace_fields = [name for name in fields if name in dut.trace or PACKED in dut.trace]

    async def run(self, top: Any) -> None:
        job = self.job
        self.connect(top)
        cocotb.start_soon(self.guarded(self.watch()))
        beats = self.sink.beats if self.sink else 1
        await self.reset(traffic.stalls(job.seed, job.only.start, self.words, beats))
        await self.solve(one for one in vectors(job.opened, job.only) if one.index not in job.left_out)
        await self.stay_quiet()
        if self.solved and self.sink and self.sink.can_stall:
            await vary_ready(self)
        if self.solved and job.dut.reset:
            await sweep_resets(self)
        await self.stay_quiet()

    async def stay_quiet(self) -> None:
        """Long enough for most searches to finish again, should the engine start again by itself."""
        last = self.board.last
        latency = last.latency if last and not self.job.is_long(last.vector) else None
        await self.timing.hold(_QUIET_CYCLES + self.words + min(2 * (latency or 0), _LONGEST_QUIET))

    def stop(self) -> None:
        """Neither send nor listen any more. The inputs stay as they are."""
        while self.tasks:
            self.tasks.pop().cancel()
        self.board.forget()

    def listen(self, stalls: Iterator[Stall]) -> None:
        if self.sink:
            self.spawn(self.sink.run(stalls, self.answer))
        self.listen_to_trace()

    def listen_to_trace(self) -> None:
        if self.board.following:
            self.spawn(self.follow())
            self.follower = self.tasks[-1]

    def idle(self) -> None:
        if self.driver:
            self.driver.idle()
        if self.source and self.sink:
            self.source.idle(traffic.draws(self.job.seed, 0, "reset"))
            self.sink.idle()

    async def reset(self, stalls: Iterator[Stall], busy: bool = False, cycles: int | None = None) -> None:
        """`busy` leaves the inputs as they are for the first edge, as a neighbour on the same reset would."""
        self.stop()
        if not busy:
            self.idle()
        reset = self.job.dut.reset
        if not (reset and self.reset_port):
            await self.timing.hold(1)
            self.listen(stalls)
            return
        cycles = cycles or reset.cycles
        self.reset_port.write(reset.active)
        await self.timing.hold(1)
        if busy:
            self.idle()
        if cycles > 1:
            await self.timing.hold(cycles - 1)
        self.reset_port.write(not reset.active)
        # Behind a register or a synchronizer, the reset begins late and ends late, and no port says so.
        if late := max(0, RESET_DELAY - cycles):
            await self.timing.hold(late)
        self.listen(stalls)
        await self.timing.hold(max(reset.cycles, RESET_DELAY) - late)

    async def solve(self, problems: Iterable[Vector]) -> None:
        for vector in problems:
            rest, long = traffic.rest_before(self.job.seed, vector.index), self.job.is_long(vector)
            if rest is not None or long or not (self.source and self.source.can_wait):
                await self.drain()
            if rest:
                await self.timing.hold(rest)
            # A long search runs alone, so that its nodes need not be told from its neighbours'.
            if long and self.follower:
                self.follower.cancel()
            problem = self.board.begin(vector, self.timing.now())
            self.pulse()
            await self.send(problem)
            if long:
                await self.drain()
                self.listen_to_trace()
        await self.drain()

    async def repeat(self, vector: Vector) -> Problem:
        problem = self.board.begin(vector, self.timing.now())
        await self.send(problem, gaps=False)
        await self.drain()
        return problem

    async def retimed(self, solved: Solved) -> Solved:
        """With the cycles that it takes alone and without gaps, unless finding out would take too long."""
        if solved.length > _LONGEST_QUIET:
            return solved
        return self.timed(await self.repeat(solved.vector))

    def timed(self, problem: Problem) -> Solved:
        assert problem.sent is not None and problem.latency is not None
        directed = self.job.is_directed(problem.vector)
        return Solved(problem.vector, directed, problem.sent - problem.begun, problem.latency)

    async def send(self, problem: Problem, gaps: bool = True) -> None:
        seed, index = self.job.seed, problem.vector.index
        if self.source:
            idle = traffic.gaps(seed, index, self.words) if gaps else [0] * (self.words + 1)
            await self.source.send(problem, idle, traffic.draws(seed, index, "junk"))
        else:
            got = returned(self.board.p, await self.drive(problem))
            self.board.offered(self.timing.now())
            await self.timing.hold()
            self.board.result(got, self.timing.now())
            self.answer()

    async def drive(self, problem: Problem) -> Any:
        assert self.driver
        self.driver.random = traffic.draws(self.job.seed, problem.vector.index, "driver")
        await self.driver.send(list(problem.vector.stimulus))
        problem.sent = self.timing.now()
        return await self.driver.receive()

    def answer(self) -> None:
        assert self.board.last
        if not (self.board.situation or self.job.is_long(self.board.last.vector)):
            solved, result = self.timed(self.board.last), self.board.last.vector.expected
            flags = result["stack_overflow"], result["budget_hit"]
            if solved.directed or len(self.solved) < _REMEMBERED or flags not in self.flags:
                self.solved[solved.vector.index] = solved
                self.flags.add(flags)
        self.answered.set()
        self.pulse()

    async def drain(self) -> None:
        while self.board.owed:
            self.answered.clear()
            await self.answered.wait()

    async def follow(self) -> None:
        while self.board.following:
            await until_high(self.timing, self.board, self.trace_valid)
            while self.board.following and (bit := self.trace_valid.read()) != "0":
                if bit != "1":
                    self.board.fail(f"X or Z on a handshake: {self.trace_valid.name} is {bit}")
                self.board.node(self.trace.read())
                await self.timing.edge
            await self.timing.hold()

    async def watch(self) -> None:
        """Keep the deadlines, and show the host that time still moves."""
        while True:
            self.pulse()
            deadline, now = self.board.deadline(), self.timing.now()
            await self.timing.hold(
                min(PULSE_CYCLES, max(1, deadline + 1 - now) if deadline else PULSE_CYCLES)
            )
            self.board.check_time(self.timing.now())

    def pulse(self) -> None:
        if os.getppid() != self.host:
            os._exit(1)  # the host was killed, and nobody else would stop this simulator
        self.pulse_file.seek(0)
        self.pulse_file.write(f"{self.verdict.compared:12} {self.timing.now():20}".encode())
