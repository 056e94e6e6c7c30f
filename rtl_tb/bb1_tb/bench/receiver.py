"""Read an engine's results from its output. Every coroutine here begins and ends at a hold time."""

from collections.abc import Callable, Iterator, Sequence
from typing import Any

from bb1.spec import packed_word, result_fields
from bb1_tb.bench.byte_lanes import used_bits
from bb1_tb.bench.handshake import until_high
from bb1_tb.bench.judge import Reading, Readings, splitter
from bb1_tb.bench.output_port import OutputPort
from bb1_tb.bench.scoreboard import Scoreboard
from bb1_tb.bench.signals import Taps, Timing
from bb1_tb.bench.traffic import Stall
from bb1_tb.dut.description import PACKED, Interface, Tap


class Receiver(OutputPort):
    _board: Scoreboard

    def __init__(
        self, top: Any, side: Interface, timing: Timing, board: Scoreboard, returned_id: Taps | None
    ) -> None:
        super().__init__(top, side, timing, board)
        ports, taps = self._ports, board.job.dut.result
        self._fields, self._id, self.beats = result_fields(board.p), returned_id, 1
        self._used = used_bits(ports["data"].name, taps, self._fields) if self._marks else 0
        if side.protocol == "axis" and "last" in ports and taps == {PACKED: Tap(ports["data"].name)}:
            self.beats = -(-packed_word(self._fields).bits // ports["data"].width)
            self._taps = None
        else:
            self._taps = Taps(top, taps, self._fields, "result")
        self.watch(self._taps.signals.values() if self._taps else [ports["data"]])

    async def lead(self, levels: Sequence[int], due: int) -> None:
        """Give `ready` these levels just before the edge, `due` ahead, that should see `valid`."""
        levels = levels[max(0, len(levels) - due + 1) :]
        if levels and (wait := due - 1 - len(levels)):
            await self._timing.hold(wait)
        for level in levels:
            if self.valid.read() != "0" or not self._board.owed or self._board.owed[0].latency is not None:
                return
            self._set_ready(bool(level))
            await self._timing.hold(1)

    async def run(self, stalls: Iterator[Stall], answered: Callable[[bool], None]) -> None:
        """Hand every result to the scoreboard, for ever. Each beat waits for the next of `stalls`."""
        while True:
            got = await (self._done() if self.pulsed else self._stream(stalls))
            answered(self._board.result(got, self._timing.now()))

    async def _done(self) -> Readings:
        assert self._taps
        done, timing = self.valid, self._timing
        # A `done` that stays high, or is high after a reset, is no new result.
        if (bit := await timing.until_not(done, "1")) != "0":
            self._board.fail("X or Z on a handshake", f"{done.name} is {bit}", x=True)
        await timing.hold()
        await until_high(timing, self._board, done)
        got, tag = self._taps.read(), self._tag()
        await timing.hold()
        self._board.offered(timing.now(), tag=tag)
        return got

    async def _stream(self, stalls: Iterator[Stall]) -> Readings:
        data, words = self._ports.get("data"), list[str]()
        for beat in range(1, self.beats + 1):
            used = self._used >> ((beat - 1) * data.width) if data else 0
            seen = await self.take(stalls, beat, self.beats, used)
            if self._taps:
                return self._taps.read(seen)
            assert data
            words.append(seen[data.name])
        assert data
        return splitter(self._fields)(Reading(data.name, "".join(reversed(words))))
