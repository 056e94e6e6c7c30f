"""The inputs of a design that the DUT file leaves undriven. The bench cannot see a port's direction."""

import re
from collections.abc import Iterable
from pathlib import Path

from bb1_tb.dut.description import Dut
from bb1_tb.tools.vhdl_generics import top_ports


def undriven(inputs: Iterable[str], dut: Dut) -> list[str]:
    if dut.driver:  # it may write any
        return []
    driven = {re.split(r"[.\[]", name)[0].lower() for name in dut.driven()}
    return [name for name in inputs if name.lower() not in driven]


def icarus_inputs(program: Path, top: str) -> list[str]:
    """From the compiled design, where a module's ports follow its scope."""
    scope = rf'(?m)^\S+ \.scope module, "{re.escape(top)}" "{re.escape(top)}" \d+ \d+;\n((?: .*\n)*)'
    ports = re.search(scope, program.read_text("latin-1")) if program.is_file() else None
    return re.findall(r'\.port_info \d+ /INPUT \d+ "(.*)"', ports[1]) if ports else []


def vhdl_inputs(dut: Dut) -> list[str]:
    """Those of the top entity that have no default."""
    inputs = []
    for declaration in top_ports(dut):
        names, _, kind = declaration.partition(":")
        if ":=" not in kind and not re.match(r"(?i)\s*(out|inout|buffer|linkage)\b", kind):
            inputs += [name for name in re.findall(r"\w+", names) if name.lower() != "signal"]
    return inputs
