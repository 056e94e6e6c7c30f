"""A block's clock, reset and handshakes, one cycle after another.

Inputs change 1 ns after a rising edge, and outputs are read 1 ns before the next. A block without a clock
gets the same times.
"""

import os
import random
from collections.abc import Iterable
from pathlib import Path
from typing import Any, BinaryIO

from cocotb.triggers import Timer

from bb1.vectors import BLOCKS, BlockVector
from bb1_tb.bench.block.scoreboard import Owed, Scoreboard
from bb1_tb.bench.block.traffic import Phase, Traffic
from bb1_tb.bench.block.wiring import Wiring
from bb1_tb.bench.declarations import as_declared
from bb1_tb.bench.orders import ANSWERS_FILE, PULSE_CYCLES, PULSE_FILE, RESET_DELAY, Job, Verdict
from bb1_tb.bench.signals import Port, Timing, find
from bb1_tb.dut.description import PERIOD_NS, Interface

_UNTIL_READ_NS = PERIOD_NS - 2
_FLUSH_CYCLES = 64  # in which a block without a reset must have come to rest


class Bench:
    def __init__(self, top: Any, job: Job, verdict: Verdict, folder: Path) -> None:
        self.dut = dut = as_declared(top, job.dut)
        assert dut.block
        self.verdict, self.rng, self.cycle = verdict, random.Random(job.seed), 0
        self._host, self._pulse_file = os.getppid(), _unbuffered(folder / PULSE_FILE)

        block, p = BLOCKS[dut.block], job.opened.profile
        self.inputs = block.inputs(p)
        self._operands = Wiring(top, dut.operands, self.inputs, "operands")
        self._operands.refuse_shared_bits()
        self._results = Wiring(top, dut.result, block.outputs(p), "result")
        verdict.result_fields = [port.name for port in block.outputs(p) if port.used]
        self.board = Scoreboard(job, verdict, self.inputs, self._results, _unbuffered(folder / ANSWERS_FILE))

        def flag(side: Interface | None, table: str, role: str) -> Port | None:
            return find(top, side.ports[role], f"{table}.{role}") if side and role in side.ports else None

        self._in_valid, self._in_ready = (flag(dut.input, "input", role) for role in ("valid", "ready"))
        self._out_valid, self._out_ready = (flag(dut.output, "output", role) for role in ("valid", "ready"))
        self._reset = find(top, dut.reset.port, "reset.port") if dut.reset else None
        for name, value in dut.ties.items():
            find(top, name, "tie", max(1, value.bit_length())).write(value)
        self._timing = Timing(find(top, dut.clock, "clock")) if dut.clock else None
        self._until_read, self._until_write = (
            Timer(_UNTIL_READ_NS, "ns"),
            Timer(PERIOD_NS - _UNTIL_READ_NS, "ns"),
        )

        self._offered: Owed | None = None
        self._is_ready = False
        self._waiting: tuple[list[int | str], int] | None = None  # a result, and the cycle in which it showed
        self._stagnant = self._gap = 0  # cycles

    @property
    def has_valid(self) -> bool:
        return self._out_valid is not None

    async def start(self) -> None:
        """Until the first time at which inputs may change, with the reset not yet active."""
        self._idle()
        self._drive_ready(False)
        self._drive_reset(False)
        self._pulse()
        await (self._timing.hold() if self._timing else Timer(PERIOD_NS, "ns"))

    async def reset(self) -> None:
        """It forgets what is owed. Behind a synchronizer, a reset begins late and ends late."""
        self.board.owed.clear()
        self._offered = self._waiting = None
        self._idle()
        if not self.dut.reset:
            await Timer(_FLUSH_CYCLES * PERIOD_NS, "ns")
            return
        self._drive_reset(True)
        await Timer(self.dut.reset.cycles * PERIOD_NS, "ns")
        self._drive_reset(False)
        await Timer(RESET_DELAY * PERIOD_NS, "ns")

    async def run(self, vectors: Iterable[BlockVector], phases: tuple[Phase, ...], cycles: int = 0) -> None:
        """Until every vector has been answered, or else for exactly that many cycles."""
        traffic, queue, end = Traffic(self.rng, phases), iter(vectors), self.cycle + cycles
        following = next(queue, None)
        while self.cycle < end if cycles else (following or self._offered or self.board.owed):
            gap, stall = traffic.next_cycle()
            if not self._offered and following and not (gap and self._in_valid):
                self._offer(following)
                following = next(queue, None)
            elif not self._offered:
                self._gap += 1
                self._idle()
            self._drive_ready(not stall and bool(self._waiting or not traffic.phase.awaits_valid))
            await self._until_read

            progress = self._read_input(traffic) | self._read_output()
            if progress or not (self._offered or self.board.owed):
                self._stagnant = 0
            elif not (stall and self._out_ready):
                self._stagnant += 1
                self._check_hang()
            self.cycle += 1
            if self.cycle % (PULSE_CYCLES // 4) == 0:
                self._pulse()
            await self._until_write
        self._pulse()

    def _offer(self, vector: BlockVector) -> None:
        self._offered = self.board.offer(vector, self.cycle)
        self._operands.write(vector.inputs)
        if self._in_valid:
            self._in_valid.write(1)
            self.verdict.tried.gap = max(self.verdict.tried.gap, self._gap)
        self._gap = 0

    def _idle(self) -> None:
        """Operands mean nothing while valid is low, so they are random then."""
        if self._in_valid:
            self._in_valid.write(0)
        for signal in self._operands.signals.values():
            signal.write(self.rng.getrandbits(signal.width) if self._in_valid else 0)

    def _drive_ready(self, ready: bool) -> None:
        self._is_ready = ready or not self._out_ready
        if self._out_ready:
            self._out_ready.write(ready)

    def _drive_reset(self, active: bool) -> None:
        if self._reset and self.dut.reset:
            self._reset.write(self.dut.reset.active == active)

    def _is_high(self, signal: Port) -> bool:
        if (bit := signal.read()) not in ("0", "1"):
            self.board.fail("X or Z", f"{signal.name} is {bit}")
        return bit == "1"

    def _read_input(self, traffic: Traffic) -> bool:
        """Whether the coming edge takes a vector."""
        if not self._offered or (self._in_ready and not self._is_high(self._in_ready)):
            return False
        self._offered.taken, self._offered = self.cycle, None
        self.verdict.most_in_flight = max(self.verdict.most_in_flight, len(self.board.owed))
        traffic.taken()
        return True

    def _read_output(self) -> bool:
        """Whether the coming edge takes a result."""
        if not self._shows_result():
            return False
        words, since = self._results.read(), self.cycle
        if self._waiting:
            earlier, since = self._waiting
            if words != earlier:
                self.board.fail("handshake", "the result changed while it waited for ready")
            self.verdict.tried.stall = max(self.verdict.tried.stall, self.cycle - since)
        self._waiting = None if self._is_ready else (words, since)
        if self._is_ready:
            self.board.result(words, since)
        return self._is_ready

    def _shows_result(self) -> bool:
        board, latency = self.board, self.dut.latency
        taken = board.owed[0].taken if board.owed else None
        is_due = latency is not None and taken is not None and self.cycle == taken + latency
        if not self._out_valid:
            return is_due
        name, is_valid = self._out_valid.name, self._is_high(self._out_valid)
        if is_valid and not board.owed:
            board.fail("an extra result", f"{name} is high, though no result is owed")
        if self._waiting and not is_valid:
            board.fail("handshake", f"{name} fell before its result was taken")
        if latency is not None and is_valid != is_due:
            board.fail(
                "latency", f"{name} is {'high before' if is_valid else 'low at'} the latency of {latency}"
            )
        return is_valid

    def _check_hang(self) -> None:
        if self._stagnant <= self.dut.timeout.cycles + (self.dut.latency or 0):
            return
        is_untaken = not self.board.owed or self.board.owed[0].taken is None
        text = f"hang: {'it was not taken' if is_untaken else 'no result came'} in {self._stagnant} cycles"
        if not self._is_ready:
            text += " while the output's ready was low. Valid must not wait for ready"
        self.board.fail("hang", text)

    def _pulse(self) -> None:
        """Show the host that time still moves."""
        if os.getppid() != self._host:
            os._exit(1)  # the host was killed, and nobody else would stop this simulator
        self._pulse_file.seek(0)
        self._pulse_file.write(f"{self.verdict.compared:12} {self.cycle:20}".encode())


def _unbuffered(path: Path) -> BinaryIO:
    return path.open("wb", buffering=0)
