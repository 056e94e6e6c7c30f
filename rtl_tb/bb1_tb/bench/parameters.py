"""Read the parameters back from a Verilog design, which cuts or rounds a value to its type without a word."""

import math
from typing import Any

from cocotb.handle import IntegerObject, LogicArrayObject, LogicObject, PackedObject, RealObject, StringObject

from bb1.support import InputError
from bb1_tb.bench.signals import look_up
from bb1_tb.dut.description import Dut, is_vhdl


def require_parameters(top: Any, dut: Dut) -> None:
    if is_vhdl(dut.sources[-1]):  # there, a generic that does not fit its type is an error
        return
    for name, written in dut.parameters.items():
        if difference := _difference(look_up(top, name), written):
            raise InputError(f"parameters.{name} is {written!r}, but {difference}")


def _difference(handle: Any, written: bool | int | float | str) -> str:
    """Empty if the parameter has the value, or if the simulator does not show it."""
    if isinstance(handle, StringObject):
        # Text that is cut loses its start. Text that is padded with zeros may read as empty.
        shown, text = handle.value, str(written).encode()
        if isinstance(written, str) and 0 < len(shown) < len(text) and text.endswith(shown):
            return f"the design has {shown.decode(errors='replace')!r}"
    elif isinstance(handle, RealObject):
        if isinstance(written, str) or not math.isclose(handle.value, written, rel_tol=1e-12):
            return f"the design has {handle.value!r}"
    elif isinstance(handle, IntegerObject | LogicObject | LogicArrayObject | PackedObject):
        bits, value = len(handle), handle.value
        if isinstance(value, int):
            unsigned = value % (1 << bits)
        elif value.is_resolvable and len(str(value)) == bits:
            unsigned = int(str(value), 2)
        else:
            return ""
        if not _has_value(bits, unsigned, written):
            return f"the design has {bits}'h{unsigned:x}: the value does not fit the parameter's type"
    return ""


def _has_value(bits: int, unsigned: int, written: bool | int | float | str) -> bool:
    """Signed or unsigned will do, so that -1 is all ones and 0xFFFF_FFFF fits an integer."""
    if isinstance(written, str):
        return unsigned == int.from_bytes(written.encode(), "big")
    is_negative = unsigned >> (bits - 1)
    signed = unsigned - (1 << bits) if is_negative else unsigned
    return written in (unsigned, signed)
