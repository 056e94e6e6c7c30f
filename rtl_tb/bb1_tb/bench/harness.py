"""The bench around an engine: its clocks and resets, and the tasks that send, listen and keep time."""

import dataclasses
import math
import os
import pickle
import traceback
from collections.abc import Callable, Coroutine, Iterator, Sequence
from pathlib import Path
from typing import Any

import cocotb
from cocotb.task import Task
from cocotb.triggers import Event

import bb1_tb.bench.traffic as traffic
from bb1.spec import channel_length
from bb1.support import InputError, MismatchError
from bb1.vectors import Vector, constants
from bb1_tb.bench.beats import BeatMap
from bb1_tb.bench.declarations import as_declared
from bb1_tb.bench.driver import load_driver
from bb1_tb.bench.input_port import Pacing
from bb1_tb.bench.judge import returned
from bb1_tb.bench.lookahead import Lookahead
from bb1_tb.bench.orders import (
    ANSWERS_FILE,
    JOB_FILE,
    PULSE_CYCLES,
    PULSE_FILE,
    RESET_DELAY,
    VERDICT_FILE,
    Answer,
    Job,
    Solved,
    Verdict,
)
from bb1_tb.bench.pending import Frame, Pending
from bb1_tb.bench.receiver import Receiver
from bb1_tb.bench.scoreboard import Scoreboard
from bb1_tb.bench.sender import Sender
from bb1_tb.bench.sidebands import Sidebands
from bb1_tb.bench.signals import Port, Timing, find
from bb1_tb.bench.trace_port import TracePort
from bb1_tb.bench.traffic import Stall

_QUIET_CYCLES, _LONGEST_QUIET = 64, 20_000
_UNAWAITED = 10_000  # with IDs, a search of more steps runs on through the pauses between the others
_REMEMBERED = 300  # channel vectors to choose the repeats from
_SIGHT = 4  # a channel is sent ahead by at most this many vectors for each of its beats


class Bench:
    def __init__(self, folder: Path) -> None:
        self.folder, self.host = folder, os.getppid()
        self.job: Job = pickle.loads((folder / JOB_FILE).read_bytes())
        self.verdict = Verdict()
        self.board = Scoreboard(self.job, self.verdict, self.record)
        self.channel_words, self.beats = channel_length(self.board.p), BeatMap(self.board.p, self.job.dut)
        self.tasks: list[Task[Any]] = []  # those that a reset cancels
        self.follower: Task[Any] | None = None  # of the trace
        self.answered = Event()
        self.solved: dict[int, Solved] = {}  # by vector: those that may be repeated
        self.flags: set[frozenset[str]] = set()  # the combinations among them
        self.pace = math.inf  # the fewest cycles that a search has taken for each of its steps
        self.spent = 0  # cycles that the vectors took
        self.pulse_file = (folder / PULSE_FILE).open("wb", buffering=0)
        self.answers_file = (folder / ANSWERS_FILE).open("wb", buffering=0)

    def record(self, answer: Answer) -> None:
        self.answers_file.write(pickle.dumps(answer))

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
                self.board.fail("the driver's check failed", raised)
            except MismatchError as failure:
                self.verdict.failure = str(failure)
        else:
            self.verdict.refusal = f"the {'driver' if file else 'bench'} raised {raised}"

    def spawn(self, work: Coroutine[Any, Any, Any]) -> Task[None]:
        task = cocotb.start_soon(self.guarded(work))
        self.tasks.append(task)
        return task

    def connect(self, top: Any) -> None:
        dut, board = as_declared(top, self.job.dut), self.board
        self.job = board.job = dataclasses.replace(self.job, dut=dut)
        self.timing = self.search_timing = Timing(find(top, dut.clock, "clock"))
        board.sampled_at = self.timing.sampled_at
        self.reset_port = dut.reset and find(top, dut.reset.port, "reset.port")
        self.search_reset: Port | None = None
        if search := dut.search_clock:
            self.search_timing = Timing(find(top, search.port, "search_clock.port"), search.period_ns)
            self.search_reset = (
                find(top, search.reset.port, "search_clock.reset.port") if search.reset else None
            )
        for name, value in dut.ties.items():
            find(top, name, "tie", max(1, value.bit_length())).write(value)
        sidebands = Sidebands(top, dut)
        self.verdict.id_bits = sidebands.id.bits if sidebands.id else 0
        self.sender = dut.input and Sender(top, self.timing, board, sidebands, self.guarded)
        self.receiver = dut.output and Receiver(top, dut.output, self.timing, board, sidebands.returned_id)
        self.driver = dut.driver and load_driver(*dut.driver)(top, self.timing.clock, constants(board.p))
        self.trace = TracePort(top, dut, self.search_timing, board) if dut.trace_valid else None

    async def stay_quiet(self) -> None:
        """Long enough for most searches to finish again, should the engine start again by itself."""
        last = self.board.last
        latency = last.latency if last and not self.job.is_long(last.vector) else None
        await self.timing.hold(
            self.job.dut.slowed(_QUIET_CYCLES + self.beats.whole) + min(2 * (latency or 0), _LONGEST_QUIET)
        )

    def stop(self) -> None:
        """Neither send nor listen any more. The inputs stay as they are."""
        while self.tasks:
            self.tasks.pop().cancel()
        self.board.forget()

    def listen(self, stalls: Iterator[Stall]) -> None:
        if self.receiver:
            self.spawn(self.receiver.run(stalls, self.answer))
        self.listen_to_trace()

    def listen_afresh(self, stalls: Iterator[Stall]) -> None:
        """Change the back-pressure, while the engine is empty."""
        self.stop()
        self.listen(stalls)

    def listen_to_trace(self) -> None:
        if self.board.following and self.trace:
            self.follower = self.spawn(self.trace.follow())

    def idle(self) -> None:
        if self.driver:
            self.driver.idle()
        if self.sender and self.receiver:
            self.sender.idle(traffic.draws(self.job.seed, 0, "reset"))
            self.receiver.idle()

    async def reset(self, stalls: Iterator[Stall], busy: bool = False, cycles: int | None = None) -> None:
        """`busy` leaves the inputs as they are for the first edge, as a neighbour on the same reset would."""
        self.stop()
        if self.sender:
            self.sender.drop_channels()
        self.board.channel = None
        self.board.announced.clear()
        self.board.meter.reset()
        if not busy:
            self.idle()
        reset = self.job.dut.reset
        if not (reset and self.reset_port):
            await self.timing.hold(1)
            self.listen(stalls)
            return
        dut = self.job.dut
        cycles, delay = cycles or dut.reset_cycles, dut.slowed(RESET_DELAY)
        self.drive_resets(active=True)
        await self.timing.hold(1)
        if busy:
            self.idle()
        if cycles > 1:
            await self.timing.hold(cycles - 1)
        self.drive_resets(active=False)
        # Behind a register or a synchronizer, the reset begins late and ends late, and no port says so.
        if late := max(0, delay - cycles):
            await self.timing.hold(late)
        self.listen(stalls)
        await self.timing.hold(max(dut.reset_cycles, delay) - late)

    def drive_resets(self, active: bool) -> None:
        """The search's own reset follows on its own clock, as if through a synchronizer."""
        dut = self.job.dut
        assert dut.reset and self.reset_port
        self.reset_port.write(dut.reset.active == active)

        async def follow(port: Port, level: bool) -> None:
            if self.timing.now():
                await self.search_timing.hold()
            port.write(level)

        if self.search_reset and dut.search_clock and dut.search_clock.reset:
            cocotb.start_soon(follow(self.search_reset, dut.search_clock.reset.active == active))

    @property
    def overlaps(self) -> bool:
        """Whether a problem may be offered while another is owed."""
        board, dut = self.board, self.job.dut
        # After a wrong trace record without an ID, the next problem's first is not known.
        untellable = board.following and not dut.trace_id and (dut.ids or board.mismatched)
        return bool(self.sender and self.sender.can_wait and not untellable)

    @property
    def runs_ahead(self) -> bool:
        """Whether channels go in beside the symbols, and wait for their flags."""
        return bool(self.sender and self.sender.runs_ahead)

    async def solve(self) -> None:
        """Send the job's vectors."""
        job, tagged, start = self.job, bool(self.job.dut.ids), self.timing.now()
        lookahead = Lookahead(job) if self.runs_ahead else None
        for vector in job.vectors():
            rest = None if job.full_rate else traffic.rest_before(job.seed, vector.index, tagged)
            if job.full_rate and vector.index == job.opened.manifest.channel_vectors:
                await self.drain()  # the directed vectors are not timed, and must hold up none that is
            # A long search runs alone, so that its nodes need not be told from its neighbours'.
            alone = self.job.is_long(vector) and (self.board.following or not tagged)
            if alone or not self.overlaps or (rest is not None and not tagged):
                await self.drain()
            elif rest is not None:
                await self.until(lambda: all(one.vector.cycles > _UNAWAITED for one in self.board.owed))
            await self.until(lambda: self.board.has_room)
            if rest:
                await self.timing.hold(rest)
            if alone and self.follower:
                self.follower.cancel()
            if lookahead:
                await self._send_ahead(lookahead, vector)
            problem = self.board.begin(vector, self.timing.now())
            self.pulse()
            await self.send(problem, gaps=not job.full_rate)
            if alone:
                await self.drain()
                self.listen_to_trace()
        await self.drain()
        self.spent = self.timing.now() - start
        if tagged:  # searches ran side by side, so their own latencies say little
            for index, one in self.solved.items():
                self.solved[index] = dataclasses.replace(one, latency=math.ceil(self.pace * one.steps))

    async def _send_ahead(self, lookahead: Lookahead, vector: Vector) -> None:
        """Offer the channels that come next. With two of them, the channel port is never left idle."""
        job, sight = self.job, range(vector.index, vector.index + (_SIGHT * self.beats.channel))
        ahead = 2 if job.full_rate else traffic.channels_ahead(job.seed, vector.channel)
        while len(self.board.announced) < ahead and (first := lookahead.next_change(sight)):
            await self.offer_channel(first, gaps=not job.full_rate)

    def holds_channel_of(self, vector: Vector) -> bool:
        return self.board.channel == vector.stimulus[: self.channel_words]

    def whole(self, vector: Vector) -> Pending:
        """Begin a problem with its channel, held or not, so that it always takes the same time."""
        return self.board.begin(vector, self.timing.now(), [vector.stimulus[: self.channel_words]])

    async def offer(
        self, vector: Vector, channels: Sequence[Frame] | None = None, bare: bool = False, gaps: bool = False
    ) -> None:
        """Send a problem as soon as the engine may be offered one.

        A flag cannot skip a channel, so each that was offered before the problem's own is used first.
        """
        announced, size = self.board.announced, self.channel_words
        if announced and (channels or not (bare or self.holds_channel_of(vector))):
            while announced and announced[0].stimulus[:size] != vector.stimulus[:size]:
                await self.start_next_channel()
        await (self.until(lambda: self.board.has_room) if self.overlaps else self.drain())
        await self.send(self.board.begin(vector, self.timing.now(), channels, bare), gaps)

    async def offer_channel(self, vector: Vector, gaps: bool = False, delay: int = 0) -> None:
        """Send a vector's channel frame by itself, as soon as the engine may be offered one."""
        assert self.sender
        awaited = not self.runs_ahead
        if awaited:
            await self.use_up_channels()
            if not (self.overlaps and self.sender.channel_can_wait):
                await self.drain()
        channel = self.board.begin_channel(vector, self.timing.now(), awaited)
        first_gap, *later_gaps = self._gaps(vector, gaps)
        junk = traffic.draws(self.job.seed, self.timing.now(), "channel")
        await self.sender.send_channel(channel, Pacing([first_gap + delay, *later_gaps], junk))
        if awaited:
            self.board.end_channel(self.timing.now())

    async def start_next_channel(self) -> None:
        """Send the flag for the first channel that has had none, on the vector that it was taken from."""
        vector = self.board.announced[0]
        await self.offer(vector, [vector.stimulus[: self.channel_words]])

    async def use_up_channels(self) -> None:
        while self.board.announced:
            await self.start_next_channel()

    async def repeat(self, vector: Vector) -> Pending:
        problem = self.whole(vector)
        await self.send(problem, gaps=False)
        await self.drain()
        return problem

    async def retimed(self, solved: Solved) -> Solved:
        """With the cycles that it takes alone and without gaps, unless finding out would take too long."""
        if solved.length > _LONGEST_QUIET:
            return solved
        return self.timed(await self.repeat(solved.vector))

    def timed(self, problem: Pending) -> Solved:
        assert problem.sent is not None and problem.latency is not None
        directed = self.job.is_directed(problem.vector)
        return Solved(
            problem.vector, directed, problem.sent - problem.begun, problem.latency, problem.expected_nodes
        )

    async def send(self, problem: Pending, gaps: bool = True) -> None:
        if self.sender:
            if problem.channels and not self.sender.channel_can_wait:
                await self.until(lambda: len(self.board.owed) == 1)
            junk = traffic.draws(self.job.seed, problem.vector.index, "junk")
            await self.sender.send(problem, Pacing(self._gaps(problem.vector, gaps), junk))
        else:
            got = returned(self.board.p, await self.drive(problem))
            self.board.offered(self.timing.now())
            await self.timing.hold()
            self.answer(self.board.result(got, self.timing.now()))

    def _gaps(self, vector: Vector, wanted: bool) -> list[int]:
        beats = self.beats.whole
        return traffic.gaps(self.job.seed, vector.index, beats) if wanted else [0] * (beats + 1)

    async def drive(self, problem: Pending) -> Any:
        assert self.driver
        self.driver.random = traffic.draws(self.job.seed, problem.vector.index, "driver")
        for frame in problem.channels:
            await self.driver.send(list(frame))
        problem.entered = self.timing.now() + 1
        await self.driver.send(list(problem.frame))
        problem.sent = self.timing.now()
        return await self.driver.receive()

    def answer(self, passed: bool) -> None:
        last = self.board.last
        assert last and last.sent is not None and last.offered is not None
        if passed and not (self.board.situation or self.job.is_long(last.vector)):
            solved = self.timed(last)
            self.pace = min(self.pace, (last.offered - last.sent) / solved.steps)
            if solved.directed or len(self.solved) < _REMEMBERED or solved.flags not in self.flags:
                self.solved[solved.vector.index] = solved
                self.flags.add(solved.flags)
        self.answered.set()
        self.pulse()

    async def drain(self) -> None:
        await self.until(lambda: not self.board.owed)

    async def until(self, holds: Callable[[], bool]) -> None:
        """Wait for results until the condition holds."""
        while not holds():
            self.answered.clear()
            await self.answered.wait()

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
