"""Take beats from the output of a DUT file. Every coroutine here begins and ends at a hold time.

cocotbext-axi's sink is not used: it wakes Python on every cycle of a stall.
"""

from collections.abc import Iterable, Iterator
from typing import Any

from cocotb.triggers import Event, Trigger

from bb1_tb.bench.board import Board
from bb1_tb.bench.byte_lanes import QUALIFIERS, lost_lane, marked
from bb1_tb.bench.handshake import interface_ports, until_high
from bb1_tb.bench.judge import Reading
from bb1_tb.bench.signals import Port, Taps, Timing, declared_bits, find, look_up
from bb1_tb.bench.traffic import UNTIL_RELEASED, Stall
from bb1_tb.dut.axi_names import sideband_names
from bb1_tb.dut.description import Interface


def _sidebands(top: Any, side: Interface) -> list[Port]:
    """AXI4-Stream's tuser, tid and tdest, which must hold with a waiting beat even if nobody reads them."""
    names = sideband_names(side.ports["data"], lambda name: bool(declared_bits(look_up(top, name))))
    return [find(top, name, "output", 1) for name in names]


class OutputPort:
    def __init__(self, top: Any, side: Interface, timing: Timing, board: Board, data_bits: int = 1) -> None:
        self._ports = ports = interface_ports(top, side, "output", {"data": data_bits})
        self._timing, self._board = timing, board
        self.pulsed, self.can_stall = side.protocol == "done", "ready" in ports
        self.valid, self.data = ports["done" if self.pulsed else "valid"], ports.get("data")
        self._marks = {role: ports[role] for role in QUALIFIERS if role in ports}
        # AXI4-Stream has all of tdata hold, whatever slices of it are read.
        self._held = [ports["data"], *_sidebands(top, side)] if side.protocol == "axis" else []
        self._held += [ports[role] for role in ("valid", "last", *QUALIFIERS) if role in ports]
        self._id: Taps | None = None
        self._is_ready: bool | None = None
        self.holding, self._released = Event(), Event()  # of a beat that is stalled UNTIL_RELEASED

    def watch(self, payload: Iterable[Port]) -> None:
        """These are read with each beat, and must hold while it waits."""
        known = {signal.name for signal in self._held}
        self._held[:0] = [signal for signal in payload if signal.name not in known]

    def idle(self, ready: bool = False) -> None:
        self.holding.clear()
        if self.can_stall:
            self._set_ready(ready)

    def release(self) -> None:
        """Take the beat that has been held."""
        self.holding.clear()
        self._released.set()

    async def take(self, stalls: Iterator[Stall], beat: int, beats: int, used: int) -> dict[str, str]:
        """The signals of a result's beat, counted from 1. `used` has the bits of the data that matter."""
        seen = await self._beat(next(stalls) if self.can_stall else Stall(0))
        if (last := self._ports.get("last")) and seen[last.name] != str(int(beat == beats)):
            self._board.fail(f"{last.name} is {seen[last.name]} on beat {beat} of the result's {beats}")
        return self._qualified(seen, beat, beats, used)

    def _set_ready(self, ready: bool) -> None:
        if ready != self._is_ready:  # a write costs more than all the reads of a beat
            self._is_ready = ready
            self._ports["ready"].write(ready)

    def _qualified(self, seen: dict[str, str], beat: int, beats: int, used: int) -> dict[str, str]:
        """A beat as its receiver may use it. Every byte that holds a bit of the result must be marked."""
        for role, signal in self._marks.items():
            data, marks = self._ports["data"], seen[signal.name]
            where = f"{signal.name} is {marks} on beat {beat} of the result's {beats}"
            if marks.strip("01"):
                self._board.fail("X or Z in the result", where, x=True)
            if (lane := lost_lane(data.width, marks, used)) is not None:
                self._board.fail(where, f"byte {lane} holds part of the result, but is {QUALIFIERS[role]}")
            if data.name in seen:
                seen = seen | {data.name: marked(seen[data.name], marks)}
        return seen

    async def _beat(self, pause: Stall) -> dict[str, str]:
        timing, stall = self._timing, pause.cycles
        if self.can_stall:
            self._set_ready(pause.early or not stall)
            await timing.ahead_of_edge(self.valid)
            self._set_ready(not stall)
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
                self._set_ready(True)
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
