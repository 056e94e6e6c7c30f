"""What the benches of an engine and of a factorizer share: clocks, resets, tasks and the host's files."""

import dataclasses
import os
import pickle
import traceback
from abc import ABC, abstractmethod
from collections.abc import Callable, Coroutine, Iterator
from pathlib import Path
from typing import Any

import cocotb
from cocotb.task import Task
from cocotb.triggers import Event

from bb1.support import InputError, MismatchError
from bb1_tb.bench.board import Board
from bb1_tb.bench.declarations import as_declared
from bb1_tb.bench.orders import (
    ANSWERS_FILE,
    JOB_FILE,
    PULSE_CYCLES,
    PULSE_FILE,
    RESET_DELAY,
    VERDICT_FILE,
    Answer,
    Job,
    Verdict,
)
from bb1_tb.bench.signals import Port, Timing, find
from bb1_tb.bench.step_port import StepPort
from bb1_tb.bench.traffic import Stall


class Rig(ABC):
    board: Board

    def __init__(self, folder: Path) -> None:
        self.folder, self.host = folder, os.getppid()
        self.job: Job = pickle.loads((folder / JOB_FILE).read_bytes())
        self.verdict = Verdict()
        self.tasks: list[Task[Any]] = []  # those that a reset cancels
        self.answered = Event()
        self.pulse_file = (folder / PULSE_FILE).open("wb", buffering=0)
        self.answers_file = (folder / ANSWERS_FILE).open("wb", buffering=0)
        self._step_follower: Task[None] | None = None  # a chip factors on while it owes nothing

    @abstractmethod
    def idle(self) -> None:
        """Put the inputs at rest."""

    @abstractmethod
    def listen(self, stalls: Iterator[Stall]) -> None:
        """Start the tasks that watch the outputs."""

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
        step_timing = self.search_timing if search and search.steps else self.timing
        self.step_port = StepPort(top, step_timing, board) if board.steps else None

    def stop(self) -> None:
        """Neither send nor listen any more. The inputs stay as they are."""
        while self.tasks:
            self.tasks.pop().cancel()
        self.board.forget()

    def listen_afresh(self, stalls: Iterator[Stall]) -> None:
        """Change the back-pressure, while the engine is empty."""
        self.stop()
        self.listen(stalls)

    async def reset(self, stalls: Iterator[Stall], busy: bool = False, cycles: int | None = None) -> None:
        """`busy` leaves the inputs as they are for the first edge, as a neighbour on the same reset would."""
        self.stop()
        if self._step_follower:
            self._step_follower.cancel()
        self.board.reset()
        if not busy:
            self.idle()
        reset = self.job.dut.reset
        if not (reset and self.reset_port):
            await self.timing.hold(1)
            self._listen_after_reset(stalls)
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
        self._listen_after_reset(stalls)
        await self.timing.hold(max(dut.reset_cycles, delay) - late)

    def _listen_after_reset(self, stalls: Iterator[Stall]) -> None:
        self.listen(stalls)
        if self.step_port:
            self._step_follower = cocotb.start_soon(self.guarded(self.step_port.follow()))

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
