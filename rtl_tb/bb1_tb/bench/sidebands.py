"""The bits that travel beside the data: a problem's ID, in and out, and the flag of a new channel."""

from typing import Any

from bb1.spec import Word
from bb1.support import InputError
from bb1_tb.bench.signals import Port, Taps, find
from bb1_tb.dut.description import Dut, Tap


class Sideband:
    """Bits of an input port, whose other bits may be another sideband's."""

    def __init__(self, port: Port, low: int, bits: int, levels: dict[str, int]) -> None:
        """`levels` has the value of each port, and is shared."""
        self._port, self._low, self._levels = port, low, levels
        self.bits, self.mask = bits, ((1 << bits) - 1) << low

    def write(self, value: int) -> None:
        others = self._levels.get(self._port.name, 0) & ~self.mask
        self._levels[self._port.name] = level = others | (value << self._low)
        self._port.write(level)


class Sidebands:
    """An ID has as many bits as the narrower of its two ports. Bits without a role are 0, or as tied."""

    def __init__(self, top: Any, dut: Dut) -> None:
        self._top, self._levels = top, dict(dut.ties)
        self.id: Sideband | None = None
        self.returned_id: Taps | None = None
        self.new_channel: Sideband | None = None
        if dut.ids:
            given = Taps(top, {"id": dut.ids.input}, {"id": Word(1)}, "input")
            self.returned_id = Taps(top, {"id": dut.ids.output}, {"id": Word(1)}, "output")
            bits = min(len(side.read()["id"].bits) for side in (given, self.returned_id))
            self.id = self._driven(dut.ids.input, "id", bits)
        if tap := dut.new_channel:
            flag = Taps(top, {"new_channel": tap}, {"new_channel": Word(1)}, "input").read()["new_channel"]
            if len(flag.bits) > 1:
                raise InputError(
                    f"input.new_channel: {tap} has {len(flag.bits)} bits: name one, as in {tap.port}[0]"
                )
            self.new_channel = self._driven(tap, "new_channel", 1)
            if (
                dut.ids
                and self.id
                and dut.ids.input.port == tap.port
                and self.id.mask & self.new_channel.mask
            ):
                raise InputError(f"input.new_channel is {tap}, which is also a bit of input.id")

    def _driven(self, tap: Tap, key: str, bits: int) -> Sideband:
        return Sideband(find(self._top, tap.port, f"input.{key}", 1), tap.low, bits, self._levels)
