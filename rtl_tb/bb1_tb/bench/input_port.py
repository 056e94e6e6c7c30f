"""Drive one input of a DUT file, a frame at a time. Every coroutine here begins and ends at a hold time.

cocotbext-axi's source is not used: it wakes Python on every cycle of a wait, and leaves idle data still.
"""

from collections.abc import Callable, Sequence
from random import Random
from typing import Any, NamedTuple

import cocotb
from cocotb.task import Task

from bb1.spec import stimulus_length
from bb1_tb.bench.beats import beats_of, last_keep, least_port_bits
from bb1_tb.bench.board import Board
from bb1_tb.bench.byte_lanes import QUALIFIERS
from bb1_tb.bench.handshake import interface_ports, until_high
from bb1_tb.bench.pending import Frame, Load
from bb1_tb.bench.sidebands import Sideband
from bb1_tb.bench.signals import Timing
from bb1_tb.dut.description import Interface, Packing

_PATIENCE = 100  # cycles for `ready` to come, so that a beat is taken at the edge of a reset
_BURST = 12  # beats left in a frame, for which watching `ready` is cheaper than reading it
_JUNK_CYCLES = 8  # at each end of a long gap, in which the idle data changes. Python sleeps in between


class Pacing(NamedTuple):
    """How a problem is sent. Its beats are counted through its channel frame and then its symbols."""

    gaps: Sequence[int]  # idle cycles before each beat, and last those before a memory's `start`
    junk: Random
    until: int | None = None  # stop as soon as this beat, or `start` after the last, is about to be taken


class InputPort:
    def __init__(
        self,
        top: Any,
        side: Interface,
        table: str,
        timing: Timing,
        board: Board,
        id_port: Sideband | None = None,
        flag_port: Sideband | None = None,
    ) -> None:
        address_bits = (stimulus_length(board.p) - 1).bit_length()
        bits = {"data": least_port_bits(board.p, side.packing), "address": address_bits}
        self._ports = ports = interface_ports(top, side, table, bits)
        self._packing, self._timing, self._board = side.packing, timing, board
        self._id, self._flag = id_port, flag_port
        self.is_memory = side.protocol == "memory"
        self._strobe = ports["write" if self.is_memory else "valid"]
        self._payload = [ports[role] for role in ("data", "last", "address") if role in ports]
        self._marks = [
            ports[role] for role in QUALIFIERS if role in ports and ports[role].name not in board.job.dut.ties
        ]
        self.can_wait = not self.is_memory and "ready" in ports  # so a busy engine can be offered more
        self.beats_taken = 0
        self.may_wait: Callable[[], bool] = lambda: False  # whether a low `ready` has a reason elsewhere
        self._one_cycle = timing.period_timer()
        self._ready_falls: Task[str] | None = None  # ends at the first edge that does not see it high
        self._on_offer: tuple[Load | None, int, int] | None = None  # whose frame, which beat, of how many
        for signal in self._marks:
            signal.write(-1)

    def idle(self, random: Random) -> None:
        self._on_offer = None
        self._strobe.write(0)
        if self.is_memory:
            self._ports["start"].write(0)
        for signal in self._payload:
            signal.write(random.getrandbits(signal.width))
        if self._id:
            self._id.write(random.getrandbits(self._id.bits))
        if self._flag:  # an engine that reads it without `valid` then starts a channel that waits
            self._flag.write(1)

    async def frame(self, words: Frame, first: int, problem: Load | None, pacing: Pacing) -> bool:
        """Whether it went whole. `first` is its first beat in a whole problem. A channel has no `problem`."""
        ports, timing, (gaps, junk, until) = self._ports, self._timing, pacing
        beats = beats_of(self._board.p, self._packing, words, ports["data"].width, junk)
        last = first + len(beats) - 1
        # A channel's ID is junk, but AXI4-Stream has one ID for all the beats of a packet.
        tag = (problem.id or 0) if problem else junk.getrandbits(self._id.bits if self._id else 0)
        if self.is_memory and "ready" in ports:
            self._strobe.write(0)
            self._on_offer = problem, 0, len(beats)
            await until_high(timing, self._board, ports["ready"])
            await timing.hold()
        for beat, data in enumerate(beats, first):
            if gaps[beat]:
                await self._rest(gaps[beat], junk)
                if beat != first:
                    self._board.meter.gap(gaps[beat])
            ports["data"].write(data)
            if self.is_memory:
                ports["address"].write(beat)
            if gaps[beat] or beat in (first, first + 1, last):  # the other ports change only then
                self._offer(words, tag, bool(problem and problem.flagged and beat == first), beat == last)
            if beat == until:
                await self._about_to_be_taken()
                return False
            self._on_offer = problem, beat - first, len(beats)
            if not (first < beat < last and await self._taken_at_once()):
                await (until_high(timing, self._board, ports["ready"]) if self.can_wait else timing.edge)
                if problem and beat == first:
                    problem.entered = timing.now()
                if problem and beat == last and not self.is_memory:
                    problem.sent = timing.now()
                await timing.hold()
                if last - beat > _BURST:
                    self._watch_ready()
            self.beats_taken += 1
        return True

    async def start(self, problem: Load, pacing: Pacing) -> bool:
        """Give a memory its `start`. Returns whether that was taken."""
        self.idle(pacing.junk)
        await self._rest(pacing.gaps[-1], pacing.junk)
        self._ports["start"].write(1)
        if self._id:
            self._id.write(problem.id or 0)
        if pacing.until is not None:
            return False
        await self._timing.edge
        problem.sent = self._timing.now()
        await self._timing.hold()
        return True

    def is_ready(self) -> bool:
        return "ready" in self._ports and self._ports["ready"].read() == "1"

    def refused(self) -> str | None:
        """The beat that waits here, for a message."""
        if not self._on_offer or "ready" not in self._ports or self.is_ready():
            return None
        problem, beat, beats = self._on_offer
        frame = (problem or Load()).frame_name
        unit = "word" if self._packing == Packing() else "beat"
        return f"{unit} {beat} of the {beats} of {frame}, with {self._ports['ready'].name} low"

    def _offer(self, words: Frame, tag: int, flag: bool, is_last: bool) -> None:
        """All that goes with a beat's data."""
        self._strobe.write(1)
        if self._id:
            self._id.write(tag)
        if self._flag:
            self._flag.write(flag)
        if "last" in self._ports:
            self._ports["last"].write(is_last)
        if self._packing.words_per_beat > 1:
            for signal in self._marks:
                signal.write(last_keep(self._board.p, self._packing, words) if is_last else -1)

    def _watch_ready(self) -> None:
        """While `ready` stays high, Python need not wake at each edge to read it."""
        watched = self._ready_falls and not self._ready_falls.done()
        if self.can_wait and not watched and self.is_ready():
            self._ready_falls = cocotb.start_soon(self._timing.until_not(self._ports["ready"], "1"))

    async def _taken_at_once(self) -> bool:
        """Sleep through one edge, if `ready` is expected to be high at it. Returns whether it was."""
        if not self.can_wait:
            await self._one_cycle
            return True
        if not self._ready_falls or self._ready_falls.done():
            return False
        await self._one_cycle
        if not self._ready_falls.done():
            return True
        if (bit := self._ready_falls.result()) != "0":
            self._board.fail("X or Z on a handshake", f"{self._ports['ready'].name} is {bit}", x=True)
        return False

    async def _about_to_be_taken(self) -> None:
        patience = _PATIENCE if self.can_wait else 0
        while patience:
            await self._timing.settled()
            if self.is_ready():
                return
            await self._timing.hold(1)
            if not self.may_wait():
                patience -= 1

    async def _rest(self, cycles: int, random: Random) -> None:
        steps = [1] * min(cycles, 2 * _JUNK_CYCLES)
        if cycles > len(steps):
            steps.insert(_JUNK_CYCLES, cycles - len(steps))
            self._board.excuse(self._timing.now() + cycles)
        for step in steps:
            self.idle(random)
            if self._flag:
                self._flag.write(random.getrandbits(1))
            await self._timing.hold(step)
