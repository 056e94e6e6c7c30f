"""Watch the output protocols of a DUT file. Every coroutine here begins and ends at a hold time.

cocotbext-axi's sink is not used: it wakes Python on every cycle of a stall.
"""

from collections.abc import Callable, Iterator, Sequence
from typing import Any

from cocotb.triggers import Event, Trigger

from bb1.spec import packed_word, result_fields
from bb1_tb.bench.byte_lanes import QUALIFIERS, lost_lane, marked, used_bits
from bb1_tb.bench.handshake import interface_ports, until_high
from bb1_tb.bench.judge import Reading, Readings, splitter
from bb1_tb.bench.scoreboard import Scoreboard
from bb1_tb.bench.signals import Port, Taps, Timing, declared_bits, find, look_up
from bb1_tb.bench.traffic import UNTIL_RELEASED, Stall
from bb1_tb.dut.axi_names import sideband_names
from bb1_tb.dut.description import PACKED, Interface, Tap


def _sidebands(top: Any, side: Interface) -> list[Port]:
    """AXI4-Stream's tuser, tid and tdest, which must hold with a waiting beat even if nobody reads them."""
    names = sideband_names(side.ports["data"], lambda name: bool(declared_bits(look_up(top, name))))
    return [find(top, name, "output", 1) for name in names]


class Receiver:
    def __init__(
        self, top: Any, side: Interface, timing: Timing, board: Scoreboard, returned_id: Taps | None
    ) -> None:
        self._ports = ports = interface_ports(top, side, "output", {"data": 1})
        self._timing, self._board, self._fields = timing, board, result_fields(board.p)
        self.pulsed, self.can_stall = side.protocol == "done", "ready" in ports
        self.valid = ports["done" if self.pulsed else "valid"]
        taps, self.beats = board.job.dut.result, 1
        self._marks = {role: ports[role] for role in QUALIFIERS if role in ports}
        self._used = used_bits(ports["data"].name, taps, self._fields) if self._marks else 0
        if side.protocol == "axis" and "last" in ports and taps == {PACKED: Tap(ports["data"].name)}:
            self.beats = -(-packed_word(self._fields).bits // ports["data"].width)
            self._taps = None
        else:
            self._taps = Taps(top, taps, self._fields, "result")
        payload = [*self._taps.signals.values()] if self._taps else [ports["data"]]
        if side.protocol == "axis":  # which has all of tdata hold, whatever slices of it are read
            whole = {one.name: one for one in (ports["data"], *_sidebands(top, side))}
            payload = [*(one for one in payload if one.name not in whole), *whole.values()]
        self._held = [*payload, *(ports[role] for role in ("valid", "last", *QUALIFIERS) if role in ports)]
        self._id = returned_id
        self.holding, self._released = Event(), Event()  # of a beat that is stalled UNTIL_RELEASED

    def idle(self, ready: bool = False) -> None:
        self.holding.clear()
        if self.can_stall:
            self._ports["ready"].write(ready)

    def release(self) -> None:
        """Take the beat that has been held."""
        self.holding.clear()
        self._released.set()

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
            seen = await self._beat(next(stalls) if self.can_stall else Stall(0))
            if (last := self._ports.get("last")) and seen[last.name] != str(int(beat == self.beats)):
                self._board.fail(
                    f"{last.name} is {seen[last.name]} on beat {beat} of the result's {self.beats}"
                )
            if self._taps:
                return self._taps.read(self._qualified(seen, beat))
            assert data
            words.append(self._qualified(seen, beat)[data.name])
        assert data
        return splitter(self._fields)(Reading(data.name, "".join(reversed(words))))

    def _qualified(self, seen: dict[str, str], beat: int) -> dict[str, str]:
        """A beat as its receiver may use it. Every byte that holds a bit of the result must be marked."""
        for role, signal in self._marks.items():
            data, marks = self._ports["data"], seen[signal.name]
            where = f"{signal.name} is {marks} on beat {beat} of the result's {self.beats}"
            if marks.strip("01"):
                self._board.fail("X or Z in the result", where, x=True)
            used_in_beat = self._used >> ((beat - 1) * data.width)
            if (lane := lost_lane(data.width, marks, used_in_beat)) is not None:
                self._board.fail(where, f"byte {lane} holds part of the result, but is {QUALIFIERS[role]}")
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
        first = timing.now()
        self._board.offered(first, stall, tag)
        if stall == UNTIL_RELEASED:
            await self._hold_until_released(seen)
            stall = 1
        if stall:
            await self._hold_for(stall, seen)
            self._board.meter.stall(timing.now() - first, self._board.inside)
        return seen

    async def _hold_until_released(self, seen: dict[str, str]) -> None:
        self._released.clear()
        self.holding.set()
        while not self._released.is_set():
            await self._still_held(seen, self._released.wait())

    async def _hold_for(self, cycles: int, seen: dict[str, str]) -> None:
        """The beat is taken at the edge that is `cycles` ahead."""
        taken = self._timing.now() + cycles
        while (left := taken - self._timing.now()) > 0:
            if left == 1:
                self._ports["ready"].write(1)
            await self._still_held(seen, self._timing.hold(left - 2) if left > 2 else None)

    async def _still_held(self, seen: dict[str, str], wake: Trigger | None) -> None:
        """Sleep until `wake` or a change, and see at the next edge that the beat is the same."""
        if wake and self._snapshot() == seen:
            await self._timing.doze([*self._held, *(self._id.signals.values() if self._id else ())], wake)
        await self._timing.edge
        for name, bits in self._snapshot().items():
            if bits != seen[name]:
                self._board.fail(
                    "the result did not hold under back-pressure",
                    f"{name} changed before it was taken",
                    f"  from {seen[name]}",
                    f"  to   {bits}",
                )
        await self._timing.hold()

    def _snapshot(self) -> dict[str, str]:
        seen = {tag.signal: tag.bits} if (tag := self._tag()) else {}
        return seen | {signal.name: signal.read() for signal in self._held}

    def _tag(self) -> Reading | None:
        return self._id.read()["id"] if self._id else None
