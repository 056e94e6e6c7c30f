"""Drive the input protocols of a DUT file. Every coroutine here begins and ends at a hold time.

cocotbext-axi's source is not used: it wakes Python on every cycle of a wait, and leaves idle data still.
"""

from collections.abc import Sequence
from random import Random
from typing import Any

import cocotb
from cocotb.task import Task

from bb1.spec import stimulus_length, stimulus_word
from bb1_tb.bench.byte_lanes import QUALIFIERS
from bb1_tb.bench.handshake import interface_ports, until_high
from bb1_tb.bench.ids import IdPorts
from bb1_tb.bench.pending import Frame, Pending
from bb1_tb.bench.scoreboard import Scoreboard
from bb1_tb.bench.signals import Timing
from bb1_tb.dut.description import Interface

_PATIENCE = 100  # cycles for `ready` to come, so that a word is taken at the edge of a reset
_BURST = 12  # words left in a frame, for which watching `ready` is cheaper than reading it
_JUNK_CYCLES = 8  # at each end of a long gap, in which the idle data changes. Python sleeps in between


class Sender:
    def __init__(
        self, top: Any, side: Interface, timing: Timing, board: Scoreboard, ids: IdPorts | None
    ) -> None:
        address_bits = (stimulus_length(board.p) - 1).bit_length()
        self._ports = interface_ports(
            top, side, "input", {"data": stimulus_word(board.p).bits, "address": address_bits}
        )
        self._memory, self._timing, self._board = side.protocol == "memory", timing, board
        self._ids = ids
        self._strobe = self._ports["write" if self._memory else "valid"]
        self._payload = [self._ports[role] for role in ("data", "last", "address") if role in self._ports]
        self.can_wait = not self._memory and "ready" in self._ports  # so a busy engine can be offered more
        self.words_taken = 0
        self._one_cycle = timing.period_timer()
        self._ready_falls: Task[str] | None = None  # ends at the first edge that does not see it high
        self._on_offer: tuple[Pending | None, int, int] | None = None  # whose frame, which word, of how many
        for role in QUALIFIERS.keys() & self._ports.keys():
            if self._ports[role].name not in board.job.dut.ties:
                self._ports[role].write(-1)
        if "ready" in self._ports:
            board.wants_input = lambda: self._ports["ready"].read() == "1"
            board.refused_word = self._refused_word

    def idle(self, random: Random) -> None:
        self._on_offer = None
        self._strobe.write(0)
        if self._memory:
            self._ports["start"].write(0)
        for signal in self._payload:
            signal.write(random.getrandbits(signal.width))
        if self._ids:
            self._ids.write(random.getrandbits(self._ids.bits))

    async def send(
        self, problem: Pending, gaps: Sequence[int], random: Random, until: int | None = None
    ) -> None:
        """gaps[k] idle cycles go before word k of a whole problem, and the last entry before `start`.

        With `until`, it returns as soon as that word, or `start` after the last, is about to be taken.
        """
        for channel in problem.channels:
            if not await self._frame(channel, 0, None, gaps, random, until):
                return
        first = len(problem.vector.stimulus) - len(problem.frame)
        if not await self._frame(problem.frame, first, problem, gaps, random, until):
            return
        if self._memory:
            self.idle(random)
            await self._rest(gaps[-1], random)
            self._ports["start"].write(1)
            if self._ids:
                self._ids.write(problem.id or 0)
            if until is not None:
                return
            await self._timing.edge
            problem.sent = self._timing.now()
            await self._timing.hold()
        self.idle(random)

    async def send_channel(self, channel: Frame, random: Random) -> None:
        await self._frame(channel, 0, None, [0] * len(channel), random, None)
        self.idle(random)

    async def _frame(
        self,
        words: Frame,
        first: int,
        problem: Pending | None,
        gaps: Sequence[int],
        random: Random,
        until: int | None,
    ) -> bool:
        """Whether it went whole. `first` is its place in a whole problem. A channel has no `problem`."""
        ports, timing, last = self._ports, self._timing, first + len(words) - 1
        # A channel's ID is junk, but AXI4-Stream has one ID for all the words of a packet.
        tag = (problem.id or 0) if problem else random.getrandbits(self._ids.bits if self._ids else 0)
        if self._memory and "ready" in ports:
            self._strobe.write(0)
            self._on_offer = problem, 0, len(words)
            await until_high(timing, self._board, ports["ready"])
            await timing.hold()
        for address, word in enumerate(words, first):
            if gaps[address]:
                await self._rest(gaps[address], random)
                if address != first:
                    self._board.meter.gap(gaps[address])
            ports["data"].write(word)
            if self._memory:
                ports["address"].write(address)
            if gaps[address] or address in (first, last):
                self._strobe.write(1)
                if self._ids:
                    self._ids.write(tag)
                if "last" in ports:
                    ports["last"].write(address == last)
            if address == until:
                await self._about_to_be_taken()
                return False
            self._on_offer = problem, address - first, len(words)
            if not (first < address < last and await self._taken_at_once()):
                await (until_high(timing, self._board, ports["ready"]) if self.can_wait else timing.edge)
                if problem and not self._memory and address == last:
                    problem.sent = timing.now()
                await timing.hold()
                if last - address > _BURST:
                    self._watch_ready()
            self.words_taken += 1
        return True

    def _watch_ready(self) -> None:
        """While `ready` stays high, Python need not wake at each edge to read it."""
        watched = self._ready_falls and not self._ready_falls.done()
        if self.can_wait and not watched and self._ports["ready"].read() == "1":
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

    def _refused_word(self) -> str | None:
        ready = self._ports["ready"]
        if not self._on_offer or ready.read() == "1":
            return None
        problem, word, words = self._on_offer
        frame = problem.label if problem else "a channel frame"
        if problem and words < len(problem.vector.stimulus):
            frame = f"the symbols of {frame}"
        return f"word {word} of the {words} of {frame}, with {ready.name} low"

    async def _about_to_be_taken(self) -> None:
        for _ in range(_PATIENCE if self.can_wait else 0):
            await self._timing.settled()
            if self._ports["ready"].read() == "1":
                return
            await self._timing.hold(1)

    async def _rest(self, cycles: int, random: Random) -> None:
        steps = [1] * min(cycles, 2 * _JUNK_CYCLES)
        if cycles > len(steps):
            steps.insert(_JUNK_CYCLES, cycles - len(steps))
            self._board.excuse(self._timing.now() + cycles)
        for step in steps:
            self.idle(random)
            await self._timing.hold(step)
