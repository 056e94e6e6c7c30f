"""The simulators, as a DUT file and `--simulator` name them."""

from bb1.support import unknown

SIMULATORS = ("verilator", "icarus", "ghdl")


def simulator_name(typed: str) -> str:
    """One of SIMULATORS, or another name that cocotb knows."""
    name = typed.strip().lower()
    name = {"iverilog": "icarus", "modelsim": "questa"}.get(name, name)
    if name not in SIMULATORS:
        from cocotb_tools.runner import SUPPORTED_RUNNERS

        if name not in SUPPORTED_RUNNERS:
            raise unknown("simulator", typed, SUPPORTED_RUNNERS)
    return name
