"""Read the record of each step of a factorization."""

from typing import Any

from bb1.spec import step_fields
from bb1_tb.bench.board import Board
from bb1_tb.bench.handshake import until_high
from bb1_tb.bench.signals import Taps, Timing, find
from bb1_tb.dut.description import PACKED


class StepPort:
    def __init__(self, top: Any, timing: Timing, board: Board) -> None:
        dut, fields = board.job.dut, step_fields(board.p)
        assert dut.steps_valid
        self._timing, self._board = timing, board
        self._valid = find(top, dut.steps_valid, "steps.valid")
        self._taps = Taps(top, dut.steps, fields, "steps")
        shown = [name for name in fields if name in dut.steps or PACKED in dut.steps]
        board.verdict.step_fields = shown

    async def follow(self) -> None:
        while True:
            await until_high(self._timing, self._board, self._valid)
            self._board.step(self._taps.read())
            await self._timing.hold()
