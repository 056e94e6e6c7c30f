"""Drive the input protocols and watch the output protocols of a DUT file.

Every coroutine here begins and ends at a hold time. cocotbext-axi's source and sink wake Python on every
cycle of a stall and leave idle data still, so only its monitor is used.
"""

import contextlib
from collections.abc import Callable, Iterator, Sequence
from random import Random
from types import SimpleNamespace
from typing import Any

from cocotbext.axi import AxiStreamMonitor

from bb1.spec import packed_word, result_fields, stimulus_length, stimulus_word
from bb1_tb.bench.byte_lanes import QUALIFIERS, lost_lane, marked, used_bits
from bb1_tb.bench.ids import IdPorts
from bb1_tb.bench.judge import Reading, Readings, splitter
from bb1_tb.bench.pending import Frame, Pending
from bb1_tb.bench.scoreboard import Scoreboard
from bb1_tb.bench.signals import Signal, Taps, Timing, find, look_up
from bb1_tb.bench.traffic import Stall
from bb1_tb.dut.description import PACKED, Interface, Tap

_PATIENCE = 100  # cycles for `ready` to come, so that a word is taken at the edge of a reset


def _ports(top: Any, side: Interface, where: str, bits: dict[str, int]) -> dict[str, Signal]:
    return {
        role: find(top, name, f"{where}.{role}", 1 if role in QUALIFIERS else bits.get(role))
        for role, name in side.ports.items()
        if role not in side.optional or look_up(top, name) is not None
    }


async def until_high(timing: Timing, board: Scoreboard, signal: Signal) -> None:
    """To the first edge with the signal high."""
    if (bit := await timing.until_not(signal, "0")) != "1":
        board.fail(f"X or Z on a handshake: {signal.name} is {bit}")


class Sender:
    def __init__(
        self, top: Any, side: Interface, timing: Timing, board: Scoreboard, ids: IdPorts | None
    ) -> None:
        address_bits = (stimulus_length(board.p) - 1).bit_length()
        self._ports = _ports(
            top, side, "input", {"data": stimulus_word(board.p).bits, "address": address_bits}
        )
        self._memory, self._timing, self._board = side.protocol == "memory", timing, board
        self._ids = ids
        self._strobe = self._ports["write" if self._memory else "valid"]
        self._payload = [self._ports[role] for role in ("data", "last", "address") if role in self._ports]
        self.can_wait = not self._memory and "ready" in self._ports  # so a busy engine can be offered more
        for role in QUALIFIERS.keys() & self._ports.keys():
            if self._ports[role].name not in board.job.dut.ties:
                self._ports[role].write(-1)
        if "ready" in self._ports:
            board.wants_input = lambda: self._ports["ready"].read() == "1"

    def idle(self, random: Random) -> None:
        self._strobe.write(0)
        if self._memory:
            self._ports["start"].write(0)
        for signal in self._payload:
            signal.write(random.getrandbits(signal.width))
        if self._ids:
            self._ids.write(random.getrandbits(self._ids.bits))

    async def send(self, problem: Pending, gaps: list[int], random: Random, until: int | None = None) -> None:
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
            self._tag(problem, random)
            if until is not None:
                return
            await self._timing.edge
            problem.sent = self._timing.now()
            await self._timing.hold()
        self.idle(random)

    async def _frame(
        self,
        words: Frame,
        first: int,
        problem: Pending | None,
        gaps: list[int],
        random: Random,
        until: int | None,
    ) -> bool:
        """Whether it went whole. `first` is its place in a whole problem. A channel has no `problem`."""
        ports, timing, last = self._ports, self._timing, first + len(words) - 1
        if self._memory and "ready" in ports:
            self._strobe.write(0)
            await until_high(timing, self._board, ports["ready"])
            await timing.hold()
        for address, word in enumerate(words, first):
            if gaps[address]:
                await self._rest(gaps[address], random)
            ports["data"].write(word)
            if self._memory:
                ports["address"].write(address)
            if gaps[address] or address in (first, last):
                self._strobe.write(1)
                self._tag(problem, random)
                if "last" in ports:
                    ports["last"].write(address == last)
            if address == until:
                await self._about_to_be_taken()
                return False
            await (until_high(timing, self._board, ports["ready"]) if self.can_wait else timing.edge)
            if problem and not self._memory and address == last:
                problem.sent = timing.now()
            await timing.hold()
        return True

    def _tag(self, problem: Pending | None, random: Random) -> None:
        if self._ids:
            self._ids.write(problem.id or 0 if problem else random.getrandbits(self._ids.bits))

    async def _about_to_be_taken(self) -> None:
        for _ in range(_PATIENCE if self.can_wait else 0):
            await self._timing.settled()
            if self._ports["ready"].read() == "1":
                return
            await self._timing.hold(1)

    async def _rest(self, cycles: int, random: Random) -> None:
        for _ in range(cycles):
            self.idle(random)
            await self._timing.hold(1)


class _Frames(AxiStreamMonitor):
    async def _run(self) -> None:
        with contextlib.suppress(ValueError):  # an X, which the sink reports with its vector and field
            await super()._run()


class Receiver:
    def __init__(
        self, top: Any, side: Interface, timing: Timing, board: Scoreboard, ids: IdPorts | None
    ) -> None:
        self._ports = ports = _ports(top, side, "output", {"data": 1})
        self._timing, self._board, self._fields = timing, board, result_fields(board.p)
        self.pulsed, self.can_stall = side.protocol == "done", "ready" in ports
        self.valid = ports["done" if self.pulsed else "valid"]
        taps, self.beats = board.job.dut.result, 1
        self._marks = {role: ports[role] for role in QUALIFIERS if role in ports}
        self._used = used_bits(ports["data"].name, taps, self._fields) if self._marks else 0
        self._frames: _Frames | None = None
        if side.protocol == "axis" and "last" in ports and taps == {PACKED: Tap(ports["data"].name)}:
            self.beats = -(-packed_word(self._fields).bits // ports["data"].width)
            handles = {f"t{role}": signal.handle for role, signal in ports.items() if role not in QUALIFIERS}
            bus = SimpleNamespace(_name="", _entity=top, _signals=[], _optional_signals=[], **handles)
            self._new_monitor = lambda: _Frames(bus, timing.clock, byte_lanes=1)
            self._taps = None
        else:
            self._taps = Taps(top, taps, self._fields, "result")
        payload = [*self._taps.signals.values()] if self._taps else [ports["data"]]
        if side.protocol == "axis":  # which has all of tdata hold, whatever slices of it are read
            payload = [ports["data"] if one.name == ports["data"].name else one for one in payload]
        self._held = [*payload, *(ports[role] for role in ("valid", "last", *QUALIFIERS) if role in ports)]
        self._id = ids.output if ids else None

    def idle(self, ready: bool = False) -> None:
        if self.can_stall:
            self._ports["ready"].write(ready)
        if self._frames:
            self._frames.assert_reset(True)
            self._frames.clear()

    async def lead(self, levels: Sequence[int], due: int) -> None:
        """Give `ready` these levels just before the edge, `due` ahead, that should see `valid`."""
        levels = levels[max(0, len(levels) - due + 1) :]
        if levels and (wait := due - 1 - len(levels)):
            await self._timing.hold(wait)
        for level in levels:
            if self.valid.read() != "0" or not self._board.owed or self._board.owed[0].latency is not None:
                return
            self._ports["ready"].write(level)
            await self._timing.hold(1)

    async def run(self, stalls: Iterator[Stall], answered: Callable[[bool], None]) -> None:
        """Hand every result to the scoreboard, for ever. Each beat waits for the next of `stalls`."""
        if not self._taps:
            self._frames = self._frames or self._new_monitor()
            self._frames.assert_reset(False)
        while True:
            got = await (self._done() if self.pulsed else self._stream(stalls))
            answered(self._board.result(got, self._timing.now()))

    async def _done(self) -> Readings:
        assert self._taps
        done, timing = self.valid, self._timing
        # A `done` that stays high, or is high after a reset, is no new result.
        if (bit := await timing.until_not(done, "1")) != "0":
            self._board.fail(f"X or Z on a handshake: {done.name} is {bit}")
        await timing.hold()
        await until_high(timing, self._board, done)
        got, tag = self._taps.read(), self._tag()
        await timing.hold()
        self._board.offered(timing.now(), tag=tag)
        return got

    async def _stream(self, stalls: Iterator[Stall]) -> Readings:
        beats = []
        for beat in range(1, self.beats + 1):
            seen = await self._beat(next(stalls) if self.can_stall else Stall(0))
            if (last := self._ports.get("last")) and seen[last.name] != str(int(beat == self.beats)):
                self._board.fail(
                    f"{last.name} is {seen[last.name]} on beat {beat} of the result's {self.beats}"
                )
            if self._taps:
                return self._taps.read(self._qualified(seen, beat))
            beats.append((seen, self._qualified(seen, beat)))
        data = self._ports["data"]
        sent, meant = ([one[data.name] for one in both] for both in zip(*beats, strict=True))
        got = splitter(self._fields)(Reading(data.name, "".join(reversed(meant))))
        assert self._frames
        # That has stopped the monitor. The scoreboard fails it, unless it is in a null byte.
        if "".join(sent).strip("01"):
            self._frames.assert_reset(True)
            self._frames.assert_reset(False)
        elif self._frames.count() != 1 or list(self._frames.recv_nowait().tdata) != [int(w, 2) for w in sent]:
            self._board.fail("cocotbext-axi's monitor did not see this result as one frame")
        return got

    def _qualified(self, seen: dict[str, str], beat: int) -> dict[str, str]:
        """A beat as its receiver may use it. Every byte that holds a bit of the result must be marked."""
        for role, signal in self._marks.items():
            data, marks = self._ports["data"], seen[signal.name]
            where = f"{signal.name} is {marks} on beat {beat} of the result's {self.beats}"
            if marks.strip("01"):
                self._board.fail(f"X or Z in the result: {where}")
            if (lane := lost_lane(data.width, marks, self._used >> (beat - 1) * data.width)) is not None:
                self._board.fail(f"{where}: byte {lane} holds part of the result, but is {QUALIFIERS[role]}")
            if data.name in seen:
                seen = seen | {data.name: marked(seen[data.name], marks)}
        return seen

    async def _beat(self, pause: Stall) -> dict[str, str]:
        timing, stall = self._timing, pause.cycles
        if self.can_stall:
            self._ports["ready"].write(pause.early or not stall)
            await timing.ahead_of_edge(self.valid)
            self._ports["ready"].write(not stall)
        await until_high(timing, self._board, self.valid)
        seen, tag = self._snapshot(), self._tag()
        await timing.hold()
        self._board.offered(timing.now(), stall, tag)
        taken = timing.now() + stall
        while (left := taken - timing.now()) > 0:
            if left == 1:
                self._ports["ready"].write(1)
            elif left > 2 and self._snapshot() == seen:
                await timing.doze([*self._held, *(self._id.signals.values() if self._id else ())], left - 2)
            await timing.edge
            for name, bits in self._snapshot().items():
                if bits != seen[name]:
                    self._board.fail(
                        f"the result did not hold under back-pressure: {name} changed before it was taken",
                        f"  from {seen[name]}",
                        f"  to   {bits}",
                    )
            await timing.hold()
        return seen

    def _snapshot(self) -> dict[str, str]:
        tag = self._tag()
        return {signal.name: signal.read() for signal in self._held} | ({tag.signal: tag.bits} if tag else {})

    def _tag(self) -> Reading | None:
        return self._id.read()["id"] if self._id else None
