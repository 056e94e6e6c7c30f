"""The design's signals and its clock, from inside the simulator."""

import difflib
import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from typing import Any

from cocotb.clock import Clock
from cocotb.handle import LogicArrayObject, LogicObject, PackedObject
from cocotb.simtime import convert, get_sim_time
from cocotb.triggers import First, Timer, Trigger

from bb1.spec import Fields, packed_word
from bb1.support import InputError
from bb1_tb.bench.judge import STRONG, Reading, splitter
from bb1_tb.dut.description import PACKED, PERIOD_NS, Tap

_NEEDS_WRAPPER = " that the simulator shows. A record, a struct, an array or an interface needs a wrapper"


@dataclass(frozen=True)
class Port:
    name: str
    handle: Any
    width: int
    used: int = -1  # a mask. The other bits of a busy port may do as they like, and read as "-"
    bit: int | None = None  # from the right, if the signal is one bit of its handle

    def read(self) -> str:
        """As text, which no setting of cocotb's can resolve from X to 0."""
        bits = str(self.handle.value).translate(STRONG)
        if len(bits) != self.width:
            raise InputError(f"the simulator gives only {len(bits)} of the {self.width} bits of {self.name}")
        if self.bit is not None:
            return bits[-1 - self.bit]
        if self.used < 0:
            return bits
        return "".join(bit if (self.used >> (self.width - k)) & 1 else "-" for k, bit in enumerate(bits, 1))

    def write(self, value: int) -> None:
        self.handle.value = value & ((1 << self.width) - 1)


def find(top: Any, name: str, role: str, bits: int | None = None) -> Port:
    """The signal that the description names as `role`. It needs `bits` bits, or is a single one."""
    if one := re.fullmatch(r"(.+)\[(\d+)\]", name):
        port = find(top, one[1], role, 1)
        if (index := int(one[2])) not in (indices := declared_bits(port.handle)):
            raise InputError(f"{role}: {name} is outside the port, which is [{indices[0]}:{indices[-1]}]")
        return replace(port, name=name, bit=indices[::-1].index(index))
    handle = look_up(top, name)
    if handle is None:
        names = [str(key) for key in top._keys()]
        near = difflib.get_close_matches(name, names, n=1)
        hint = f": did you mean {near[0]!r}?" if near and "." not in name else _NEEDS_WRAPPER
        raise InputError(f"{role}: {top._name} has no port {name!r}{hint}")
    if not isinstance(handle, LogicObject | LogicArrayObject | PackedObject):
        raise InputError(f"{role}: {name} must be a bit or a vector of bits; give it one in a wrapper")
    signal = Port(name, handle, len(handle))
    if bits is None and signal.width != 1:
        raise InputError(f"{role}: {name} has {signal.width} bits, and must have one")
    if bits and signal.width < bits:
        raise InputError(f"{role}: {name} has {signal.width} bits, and this profile needs {bits}")
    return signal


def look_up(top: Any, name: str) -> Any:
    handle = top
    try:
        for part, index in re.findall(r"([^.\[\]]+)(?:\[(\d+)\])?", name):
            handle = handle[part][int(index)] if index else handle[part]
    except (LookupError, TypeError):
        return None
    return handle


def declared_bits(handle: Any) -> range:
    """A port's indices from left to right, or none if it is not made of bits."""
    if not isinstance(handle, LogicObject | LogicArrayObject | PackedObject):
        return range(0)
    # Of an array of vectors, simulators give the outer range or that of all the bits.
    if isinstance(handle, LogicObject) or len(handle.range) != len(handle):
        return range(len(handle) - 1, -1, -1)
    return handle.range.to_range()


class Taps:
    """The fields of a result or of a trace record, wherever they are.

    With `lanes`, each port is that many equal parts, lane 0 the lowest, and a slice counts within a part.
    """

    def __init__(self, top: Any, taps: Mapping[str, Tap], fields: Fields, role: str, lanes: int = 1) -> None:
        self._taps, self._lanes, self.signals = taps, lanes, dict[str, Port]()
        each = f" for each of {lanes} lanes" if lanes > 1 else ""
        for name, tap in taps.items():
            needed = (packed_word(fields) if name == PACKED else fields[name]).bits
            signal = find(top, tap.port, f"{role}.{name}", needed if tap.high is None and not each else 1)
            part, uneven = divmod(signal.width, lanes)
            if uneven or (tap.high is None and part < needed):
                raise InputError(
                    f"{role}.{name}: {tap.port} has {signal.width} bits, "
                    f"and needs an equal part of at least {needed}{each}"
                )
            if tap.high is not None and tap.high >= part:
                raise InputError(f"{role}.{name}: {tap} is outside the port's {part} bits{each}")
            if tap.high is not None and (width := tap.high - tap.low + 1) < needed:
                raise InputError(f"{role}.{name}: {tap} has {width} bits, and this profile needs {needed}")
            used = -1 if tap.high is None or each else (2 << tap.high) - (1 << tap.low)
            before = self.signals[tap.port].used if tap.port in self.signals else 0
            self.signals[tap.port] = replace(signal, used=used | before)
        self._split = splitter(fields)

    def sample(self) -> dict[str, str]:
        return {port: signal.read() for port, signal in self.signals.items()}

    def read(self, ports: Mapping[str, str] | None = None, lane: int = 0) -> dict[str, Reading]:
        """From the design, or from the bits of its ports as they were read before."""
        ports, readings = ports or self.sample(), {}
        for name, tap in self._taps.items():
            bits, label = ports[tap.port], str(tap)
            if self._lanes > 1:
                part = len(bits) // self._lanes
                bits, label = bits[-(lane + 1) * part :][:part], f"lane {lane} of {label}"
            if tap.high is not None:
                bits = bits[len(bits) - 1 - tap.high : len(bits) - tap.low]
            readings[name] = Reading(label, bits)
        return self._split(readings[PACKED]) if PACKED in readings else readings


class Timing:
    """Outputs are read at `edge`, as the engine's own registers see them. Inputs change at `hold`.

    The hold time keeps an input clear of a clock that reaches its register some delta cycles late.
    """

    def __init__(self, clock: Port, period_ns: float = PERIOD_NS) -> None:
        self.clock, self.edge = clock.handle, clock.handle.rising_edge
        self._period = 2 * int(convert(period_ns / 2, "ns", to="step", round_mode="round"))
        self._hold = self._period // 10
        if not self._hold:
            raise InputError(
                f"the design's time precision is too coarse for a period of {period_ns:g} ns on {clock.name}"
            )
        Clock(self.clock, self._period, "step", impl="gpi").start(start_high=False)

    def now(self) -> int:
        """The number of rising edges so far."""
        return (int(get_sim_time()) + self._period // 2) // self._period

    def sampled_at(self) -> str:
        """The time of the edge at which outputs were last read."""
        steps = int(get_sim_time()) - (self._hold if self._past() == self._hold else 0)
        return f"{convert(steps, 'step', to='ns'):.15g} ns"

    def hold(self, cycles: int = 0) -> Timer:
        """The hold time of the edge that is `cycles` ahead, or the next one if that has passed."""
        ahead = cycles * self._period + self._hold - self._past()
        return Timer(ahead if ahead > 0 else ahead + self._period, "step")

    def period_timer(self) -> Timer:
        """From one hold time to the next. One task may await it again and again."""
        return Timer(self._period, "step")

    def settled(self) -> Timer:
        """From a hold time until the outputs have answered the inputs, well before the next edge."""
        return Timer(2 * self._hold, "step")

    async def ahead_of_edge(self, signal: Port) -> None:
        """Until the signal has left 0, in time to change an input for the edge that will see it."""
        while signal.read() == "0":
            await signal.handle.value_change
            if self._past() < self._hold:
                await self.hold()

    def _past(self) -> int:
        return (int(get_sim_time()) + self._period // 2) % self._period

    async def doze(self, signals: Iterable[Port], until: Trigger) -> None:
        """Leave the simulator alone unless a signal changes: a stall may last 100,000 cycles."""
        await First(*(signal.handle.value_change for signal in signals), until)

    async def until_not(self, signal: Port, bit: str) -> str:
        """From a hold time to the first edge at which the signal is not `bit`. Returns what it is."""
        while True:
            if signal.read() == bit:
                # What was just written has yet to take effect, so it cannot be missed.
                await signal.handle.value_change
            await self.edge
            if (value := signal.read()) != bit:
                return value
            await self.hold()
