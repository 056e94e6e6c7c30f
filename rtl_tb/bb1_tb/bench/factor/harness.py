"""The bench around a factorizer: the tasks that send it frames and take its own."""

from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

import bb1_tb.bench.traffic as traffic
from bb1.spec import channel_length, factor_length, factor_word
from bb1.vectors import BlockVector
from bb1_tb.bench.factor.scoreboard import Owed, Scoreboard
from bb1_tb.bench.input_port import InputPort, Pacing
from bb1_tb.bench.judge import Reading
from bb1_tb.bench.output_port import OutputPort
from bb1_tb.bench.rig import Rig
from bb1_tb.bench.traffic import Stall

_MOST_IN_FLIGHT = 16  # for a design whose input is always ready


class Bench(Rig):
    board: Scoreboard

    def __init__(self, folder: Path) -> None:
        super().__init__(folder)
        self.board = Scoreboard(self.job, self.verdict, self.record)
        assert self.job.dut.input
        self.beats_in = self.job.dut.input.packing.beats(channel_length(self.board.p))
        self.beats_out = factor_length(self.board.p)

    def connect(self, top: Any) -> None:
        super().connect(top)
        dut, board = self.job.dut, self.board
        assert dut.input and dut.output
        self.input = InputPort(top, dut.input, "input", self.timing, board)
        self.output = OutputPort(top, dut.output, self.timing, board, factor_word(board.p).bits)
        assert self.output.data
        self.output.watch([self.output.data])
        board.refused_word = self.input.refused

    def idle(self) -> None:
        self.input.idle(traffic.draws(self.job.seed, 0, "reset"))
        self.output.idle()

    def listen(self, stalls: Iterator[Stall]) -> None:
        self.spawn(self._receive(stalls))

    async def _receive(self, stalls: Iterator[Stall]) -> None:
        assert self.output.data
        name, used = self.output.data.name, factor_word(self.board.p).mask
        while True:
            beats = range(1, self.beats_out + 1)
            seen = [await self.output.take(stalls, beat, self.beats_out, used) for beat in beats]
            self.board.result([Reading(name, one[name]) for one in seen], self.timing.now())
            self.answered.set()
            self.pulse()

    async def send(self, vector: BlockVector, gaps: Sequence[int] = ()) -> Owed:
        await self.until(lambda: len(self.board.owed) < _MOST_IN_FLIGHT)
        owed = self.board.begin(vector, self.timing.now())
        junk = traffic.draws(self.job.seed, vector.index, "junk")
        pacing = Pacing(gaps or [0] * (self.beats_in + 1), junk)
        await self.input.frame(vector.inputs["frame"], 0, owed, pacing)
        self.input.idle(junk)
        return owed

    async def solve(self, vector: BlockVector) -> Owed:
        """Send it without gaps, and wait for its answer."""
        owed = await self.send(vector)
        await self.drain()
        return owed

    async def drain(self) -> None:
        await self.until(lambda: not self.board.owed)
