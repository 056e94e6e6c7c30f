"""The base class of a user's own driver."""

import sys
import types
from collections.abc import Mapping
from pathlib import Path
from random import Random
from typing import Any

from bb1.support import InputError, unknown


class Driver:
    """Moves problems into an engine and results out of it, where a DUT file cannot describe the ports.

    The bench runs the clock, the resets, the timeouts and the comparison. For each vector it awaits
    `send` and then `receive`. A reset test may cancel either. Where the engine keeps the channel, `send`
    gets one frame at a time, and `receive` follows each frame of symbols. A frame's first word is 1 for a
    channel and 0 for symbols. Symbols may come before any channel. Several channels may come in a row, and
    only the last counts, so for a port with a flag, keep that one until its first symbols come.

    Gaps, back-pressure and the checks for unstable or extra results are the driver's to add. The bench
    does not reset the engine while its input is valid, or in the last three cycles before `receive` would
    return. cocotbext-axi is installed with bb1, for AXI4-Lite and the like.

    `dut` and `clock` are cocotb's handles of the top module and its clock. `constants` has those of bb1_pkg
    by name, and `random` is a `random.Random` that is seeded again for each vector. For example:

        class Registers(Driver):
            def idle(self):
                self.dut.write.value = 0

            async def send(self, words):
                for word in words:
                    self.dut.write.value = 1
                    self.dut.data.value = word
                    await RisingEdge(self.clock)
                self.idle()

            async def receive(self):
                await RisingEdge(self.dut.irq)
                await RisingEdge(self.clock)
                return {"x": self.dut.x.value, "n": self.dut.n.value}
    """

    def __init__(self, dut: Any, clock: Any, constants: Mapping[str, int]) -> None:
        self.dut = dut
        self.clock = clock
        self.constants = constants
        self.random = Random(0)

    def idle(self) -> None:
        """Put the inputs at rest. Called as each reset begins, once `send` or `receive` is cancelled."""

    async def send(self, words: list[int]) -> None:
        """Give the engine one problem's stimulus words and start it, or give it one frame."""
        raise NotImplementedError("a driver needs `async def send(self, words)`")

    async def receive(self) -> Any:
        """Wait for the result. Return the packed word, or a dict of fields with at least "x".

        The fields must be the same each time. Return signals' values and not ints of them, so that an X is
        reported by field.
        """
        raise NotImplementedError("a driver needs `async def receive(self)`")


def load_driver(path: Path, name: str) -> type[Driver]:
    # Compiled from its text: a cached .pyc misses an edit made within the same second.
    module = sys.modules["bb1_user_driver"] = types.ModuleType("bb1_user_driver")
    module.__file__ = str(path)
    sys.path.append(str(path.parent))
    exec(compile(path.read_bytes(), path, "exec"), vars(module))
    classes = {
        key: value
        for key, value in vars(module).items()
        if isinstance(value, type) and issubclass(value, Driver) and value is not Driver
    }
    if not classes:
        raise InputError(f"{path} has no subclass of bb1_tb.Driver")
    if name not in classes:
        raise InputError(f"{path}: {unknown('driver class', name, classes)}")
    return classes[name]
