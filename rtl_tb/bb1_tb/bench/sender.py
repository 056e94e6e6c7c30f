"""Send problems and channels to an engine's one input or two. Each coroutine begins and ends at a hold time.

Where a flag on the symbols starts a channel, the channel port runs by itself, beside the symbols. The bench
never waits for it before it offers the flag, since an engine may take no channel until it sees one.
"""

from collections import deque
from collections.abc import Callable, Coroutine
from random import Random
from typing import Any

import cocotb
from cocotb.task import Task

from bb1_tb.bench.beats import BeatMap
from bb1_tb.bench.input_port import InputPort, Pacing
from bb1_tb.bench.pending import Frame, Pending
from bb1_tb.bench.scoreboard import Scoreboard
from bb1_tb.bench.sidebands import Sidebands
from bb1_tb.bench.signals import Timing

Work = Coroutine[Any, Any, Any]


class Sender:
    def __init__(
        self,
        top: Any,
        timing: Timing,
        board: Scoreboard,
        sidebands: Sidebands,
        guarded: Callable[[Work], Work],
    ) -> None:
        """`guarded` wraps each task that is started here."""
        dut, self._guarded = board.job.dut, guarded
        assert dut.input
        self._input = InputPort(top, dut.input, "input", timing, board, sidebands.id, sidebands.new_channel)
        self._channel = InputPort(top, dut.channel, "channel", timing, board) if dut.channel else self._input
        self._ports = list(dict.fromkeys((self._input, self._channel)))
        self._channel_beats = BeatMap(board.p, dut).channel
        self.can_wait, self.channel_can_wait = self._input.can_wait, self._channel.can_wait
        self.runs_ahead = bool(dut.new_channel) and self.can_wait and self.channel_can_wait
        self._queued: deque[tuple[Frame, Pacing]] = deque()  # the first of them is on the channel port
        self.loader: Task[None] | None = None  # which sends them
        self._input.may_wait = lambda: self.is_loading
        board.wants_input, board.refused_word = self._input.is_ready, self._refused

    @property
    def beats_taken(self) -> int:
        return sum(port.beats_taken for port in self._ports)

    @property
    def is_loading(self) -> bool:
        """Whether a channel that runs ahead has yet to be taken whole."""
        return bool(self._queued)

    def idle(self, random: Random) -> None:
        for port in self._ports:
            port.idle(random)

    def drop_channels(self) -> None:
        """For a reset. The channel port stays as it is."""
        self._queued.clear()
        if self.loader:
            self.loader.cancel()

    async def send(self, problem: Pending, pacing: Pacing) -> None:
        for channel in () if problem.announced else problem.channels:
            if not await self.send_channel(channel, pacing):
                return
        if self.is_loading and pacing.until is not None and pacing.until < self._channel_beats:
            assert self.loader
            symbols = cocotb.start_soon(self._guarded(self._send_symbols(problem, pacing)))
            await self.loader
            symbols.cancel()
        else:
            await self._send_symbols(problem, pacing)

    async def send_channel(self, channel: Frame, pacing: Pacing) -> bool:
        """Returns at once if the channel port runs ahead. False if `pacing` stopped the frame."""
        if self.runs_ahead:
            self._queued.append((channel, pacing))
            if len(self._queued) == 1:
                self.loader = cocotb.start_soon(self._guarded(self._load_queued()))
            return True
        whole = await self._channel.frame(channel, 0, None, pacing)
        if whole:
            self._channel.idle(pacing.junk)
        return whole

    async def _send_symbols(self, problem: Pending, pacing: Pacing) -> None:
        whole = await self._input.frame(problem.frame, self._channel_beats, problem, pacing)
        if whole and self._input.is_memory:
            whole = await self._input.start(problem, pacing)
        if whole:
            self._input.idle(pacing.junk)

    async def _load_queued(self) -> None:
        while self._queued:
            channel, pacing = self._queued[0]
            if not await self._channel.frame(channel, 0, None, pacing):
                return
            self._channel.idle(pacing.junk)
            self._queued.popleft()

    def _refused(self) -> str | None:
        return " and ".join(filter(None, (port.refused() for port in self._ports))) or None
