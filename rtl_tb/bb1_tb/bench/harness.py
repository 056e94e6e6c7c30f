"""The bench around an engine: the tasks that send it problems and channels, and listen to it."""

import dataclasses
import math
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

from cocotb.task import Task

import bb1_tb.bench.deadlines as deadlines
import bb1_tb.bench.traffic as traffic
from bb1.spec import channel_length
from bb1.vectors import Vector, constants
from bb1_tb.bench.beats import BeatMap
from bb1_tb.bench.driver import load_driver
from bb1_tb.bench.input_port import Pacing
from bb1_tb.bench.judge import returned
from bb1_tb.bench.lookahead import Lookahead
from bb1_tb.bench.orders import (
    Solved,
)
from bb1_tb.bench.pending import Frame, Pending
from bb1_tb.bench.receiver import Receiver
from bb1_tb.bench.rig import Rig
from bb1_tb.bench.scoreboard import Scoreboard
from bb1_tb.bench.sender import Sender
from bb1_tb.bench.sidebands import Sidebands
from bb1_tb.bench.trace_port import TracePort
from bb1_tb.bench.traffic import Stall

_QUIET_CYCLES, _LONGEST_QUIET = 64, 20_000
_UNAWAITED = 10_000  # with IDs, a search of more steps runs on through the pauses between the others
_REMEMBERED = 300  # channel vectors to choose the repeats from
_SIGHT = 4  # a channel is sent ahead by at most this many vectors for each of its beats


class Bench(Rig):
    board: Scoreboard

    def __init__(self, folder: Path) -> None:
        super().__init__(folder)
        self.board = Scoreboard(self.job, self.verdict, self.record)
        self.channel_words, self.beats = channel_length(self.board.p), BeatMap(self.board.p, self.job.dut)
        self.follower: Task[Any] | None = None  # of the trace
        self.solved: dict[int, Solved] = {}  # by vector: those that may be repeated
        self.flags: set[frozenset[str]] = set()  # the combinations among them
        self.pace = math.inf  # the fewest cycles that a search has taken for each of its steps
        self.spent = 0  # cycles that the vectors took
        self.factoring = (
            0  # cycles from a channel's last beat until a chip can use it, once they are measured
        )

    def _explain(self, error: Exception) -> None:
        if self.job.diagnose and self.board.following:
            self.verdict.divergence = "Every node of the trace up to there is right."
        super()._explain(error)

    def connect(self, top: Any) -> None:
        super().connect(top)
        dut, board = self.job.dut, self.board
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
            self.job.dut.slowed(_QUIET_CYCLES + self.beats.whole)
            + min(2 * (latency or 0), _LONGEST_QUIET)
            + self.factoring
        )

    def listen(self, stalls: Iterator[Stall]) -> None:
        if self.receiver:
            self.spawn(self.receiver.run(stalls, self.answer))
        self.listen_to_trace()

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
        if self.sender:
            self.sender.drop_channels()
        await super().reset(stalls, busy, cycles)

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
        job = self.job
        sight = range(vector.index, vector.index + (_SIGHT * self.beats.channel) + deadlines.to_factor(job))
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

    async def time_factoring(self, vector: Vector) -> None:
        """A problem takes that much longer with its channel than without it, apart from the frame's beats."""
        with_channel = await self.repeat(vector)
        without = self.board.begin(vector, self.timing.now())
        await self.send(without, gaps=False)
        await self.drain()
        first, second = ((one.offered or 0) - one.begun for one in (with_channel, without))
        self.factoring = max((first - second) - self.beats.channel, 0)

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
