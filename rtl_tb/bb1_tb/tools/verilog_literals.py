"""A DUT file's parameter as Verilog, for a simulator's command line."""

from cocotb_tools.runner import as_sv_literal

_INTEGERS = range(-(2**31), 2**31)


def verilog_literal(value: bool | int | float | str) -> str:
    """A number without a size may be cut to 32 bits, and 0xFFFF_FFFF then extends as -1 does."""
    if type(value) is int and value not in _INTEGERS:
        bits = value.bit_length() + 1
        return f"{bits}'sh{value % (1 << bits):x}"
    return as_sv_literal(value)
