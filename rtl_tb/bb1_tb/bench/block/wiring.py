"""The design's signals behind a block's operands and results."""

from collections.abc import Mapping
from typing import Any, NamedTuple

from bb1.support import InputError
from bb1.vectors import Port, lowest_bits, packed_bits
from bb1_tb.bench.signals import Port as Signal
from bb1_tb.bench.signals import find, look_up
from bb1_tb.dut.description import PACKED, Tap


class Wire(NamedTuple):
    """The bits that carry one word of a block's port. They may be more than the word has."""

    port: Port
    place: int  # in an array
    signal: str
    low: int
    bits: int

    @property
    def name(self) -> str:
        return self.port.name if self.port.count is None else f"{self.port.name}[{self.place}]"


class Wiring:
    """Of the table `table` in the DUT file."""

    def __init__(self, top: Any, taps: Mapping[str, Tap], ports: list[Port], table: str) -> None:
        self._top, self._taps, self._table = top, taps, table
        self.signals: dict[str, Signal] = {}
        self.wires: list[Wire] = []
        if PACKED in taps:
            signal, low, _ = self._bits_of(PACKED, packed_bits(ports))
            for port, lsb in zip(ports, lowest_bits(ports).values(), strict=True):
                self._add_words(port, signal, low + lsb)
            return
        for port in ports:
            if not port.used:
                self._add_unused(port)
            elif port.name in taps:
                self._add_whole(port)
            elif f"{port.name}[0]" in taps:
                for k in range(port.count or 1):
                    self.wires.append(Wire(port, k, *self._bits_of(f"{port.name}[{k}]", port.word.bits)))

    def _bits_of(self, key: str, needed: int) -> tuple[str, int, int]:
        """A signal, and the lowest of the bits and their number."""
        tap, role = self._taps[key], f"{self._table}.{key}"
        signal = self.signals[tap.port] = find(self._top, tap.port, role, needed if tap.high is None else 1)
        if tap.high is None:
            return tap.port, 0, signal.width
        if tap.high >= signal.width:
            raise InputError(f"{role}: {tap} is outside the port's {signal.width} bits")
        if (bits := tap.high - tap.low + 1) < needed:
            raise InputError(f"{role}: {tap} has {bits} bits, and this profile needs {needed}")
        return tap.port, tap.low, bits

    def _add_whole(self, port: Port) -> None:
        signal, low, bits = self._bits_of(port.name, port.bits)
        if (port.count or 1) == 1:
            self.wires.append(Wire(port, 0, signal, low, bits))
        elif bits == port.bits:
            self._add_words(port, signal, low)
        else:
            raise InputError(
                f"{self._table}.{port.name}: {signal} has {bits} bits, and must have {port.count} words of "
                f"{port.word.bits}. For wider words, give a list with a port or a slice for each"
            )

    def _add_words(self, port: Port, signal: str, low: int) -> None:
        for k in range((port.count or 1) if port.used else 0):
            self.wires.append(Wire(port, k, signal, low + (k * port.word.bits), port.word.bits))

    def _add_unused(self, port: Port) -> None:
        """A design for several profiles may have an input that this one lacks. It then gets 0."""
        for key, tap in self._taps.items():
            is_there = key.partition("[")[0] == port.name and look_up(self._top, tap.port) is not None
            if is_there and self._table == "operands":
                self.signals[tap.port] = find(self._top, tap.port, f"operands.{key}", 1)

    def refuse_shared_bits(self) -> None:
        taken: dict[tuple[str, int], Wire] = {}
        for wire in self.wires:
            for bit in range(wire.low, wire.low + wire.bits):
                if (other := taken.setdefault((wire.signal, bit), wire)) is not wire:
                    raise InputError(
                        f"{self._table}: {other.name} and {wire.name} share bits of {wire.signal}"
                    )

    def write(self, values: Mapping[str, Any]) -> None:
        patterns = dict.fromkeys(self.signals, 0)
        for port, place, signal, low, bits in self.wires:
            word = values[port.name] if port.count is None else values[port.name][place]
            patterns[signal] |= (word & ((1 << bits) - 1)) << low
        for name, pattern in patterns.items():
            self.signals[name].write(pattern)

    def read(self) -> list[int | str]:
        """For each wire: the value of all its bits, or the bits as text if one is not 0 or 1."""
        texts = {name: signal.read() for name, signal in self.signals.items()}
        words: list[int | str] = []
        for port, _, signal, low, bits in self.wires:
            end = len(texts[signal]) - low
            text = texts[signal][end - bits : end]
            if text.strip("01"):
                words.append(text)
            else:
                is_negative = port.word.signed and text[0] == "1"
                words.append(int(text, 2) - (1 << bits) if is_negative else int(text, 2))
        return words

    def words_of(self, values: Mapping[str, Any]) -> list[int]:
        """As `read` gives them."""
        return [wire.port.words(values[wire.port.name])[wire.place] for wire in self.wires]
