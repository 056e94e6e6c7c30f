"""Read the records of a trace port, which may have several lanes and an ID for each record."""

from typing import Any

from bb1.spec import Word, trace_fields
from bb1.support import InputError
from bb1_tb.bench.scoreboard import Scoreboard
from bb1_tb.bench.signals import Taps, Timing, find
from bb1_tb.dut.description import PACKED, Dut


class TracePort:
    def __init__(self, top: Any, dut: Dut, timing: Timing, board: Scoreboard) -> None:
        assert dut.trace_valid
        self._timing, self._board, lanes = timing, board, dut.trace_lanes
        self.valid = find(top, dut.trace_valid, "trace.valid", 1 if lanes > 1 else None)
        if lanes > 1 and (self.valid.width != lanes or self.valid.bit is not None):
            raise InputError(f"trace.valid: {self.valid.name} must have one bit for each of {lanes} lanes")
        fields, tag = trace_fields(board.p), {"id": Word(max(1, board.verdict.id_bits))}
        self._taps = Taps(top, dut.trace, fields, "trace", lanes)
        self._id = dut.trace_id and Taps(top, {"id": dut.trace_id}, tag, "trace", lanes)
        self._quiet = "0" * lanes
        board.verdict.trace_fields = [name for name in fields if name in dut.trace or PACKED in dut.trace]

    async def follow(self) -> None:
        timing, board = self._timing, self._board
        while board.following:
            bits = await timing.until_not(self.valid, self._quiet)
            while board.following and bits != self._quiet:
                if bits.strip("01"):
                    board.fail("X or Z on a handshake", f"{self.valid.name} is {bits}", x=True)
                self._records([lane for lane, bit in enumerate(reversed(bits)) if bit == "1"])
                await timing.edge
                bits = self.valid.read()
            await timing.hold()

    def _records(self, lanes: list[int]) -> None:
        ports, tags = self._taps.sample(), self._id.sample() if self._id else None
        for lane in lanes:
            if self._board.following:
                tag = self._id.read(tags, lane)["id"] if self._id else None
                self._board.node(self._taps.read(ports, lane), tag)
