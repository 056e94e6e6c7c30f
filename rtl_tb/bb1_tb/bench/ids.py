"""The ports that tag problems and results with an ID, for an engine that answers out of order."""

from typing import Any

from bb1.spec import Word
from bb1_tb.bench.signals import Port, Taps, find
from bb1_tb.dut.description import Dut


class IdPorts:
    """An ID has as many bits as the narrower of its two ports."""

    def __init__(self, top: Any, dut: Dut) -> None:
        assert dut.ids
        given, returned = (
            Taps(top, {"id": tap}, {"id": Word(1)}, side)
            for side, tap in (("input", dut.ids.input), ("output", dut.ids.output))
        )
        self.input: Port = find(top, dut.ids.input.port, "input.id", 1)
        self.output = returned
        self.bits = min(len(side.read()["id"].bits) for side in (given, returned))
        self._low = dut.ids.input.low
        self._others = dut.ties.get(dut.ids.input.port, 0) & ~(((1 << self.bits) - 1) << self._low)

    def write(self, value: int) -> None:
        self.input.write(self._others | (value << self._low))
