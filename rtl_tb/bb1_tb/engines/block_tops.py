"""Our own blocks: thin tops, in an engine's folder `blocks`, around the very modules that the engine uses.

A top's ports have their default names, so its DUT file follows from its text.
"""

import dataclasses
import json
import re
import tomllib
from pathlib import Path

from bb1.spec import Profile, search_profile
from bb1.support import InputError
from bb1.vectors import block_of
from bb1_tb.dut.description import FACTOR, Dut
from bb1_tb.dut.dut_file import parse_dut
from bb1_tb.engines.registry import engine_for, folder_of

_ENGINES = Path(__file__).parent
_PORT = r"(?m)^\s*(?:input|output)\s+logic\b[^,\n/]*?(\w+)\s*(?:,|//|$)"
_HANDSHAKES = {
    "input": {"valid": "valid_i", "ready": "ready_o"},
    "output": {"valid": "valid_o", "ready": "ready_i"},
}
_FACTORIZER = _ENGINES / "factorizer" / "rtl" / "bb1_factorizer.sv"  # its ports need no top around them
_FACTORIZER_TABLES = """
[input]  # the channel frame: d, the gain and H
protocol = "axis"
prefix = "s_axis"

[output]  # the search's channel frame, the order and the flag imprecise
protocol = "axis"
prefix = "m_axis"

# Without such a port, remove this table. With one, a failure names the first wrong step and signal.
[steps]
valid = "step_valid_o"
word = "step_word_o"  # or any of column, q, square, inverse and c

[timeout]
# cycles_per_channel = 100_000  # the default is enough for a design with one slow multiplier
"""


def block_sources(p: Profile, block: str) -> list[Path]:
    """In compile order: the packages and modules that the top needs, and then the top."""
    block_of(p, block)
    if block == FACTOR:
        return _needed_by(_FACTORIZER, (_ENGINES / "common", _FACTORIZER.parent))
    try:
        engine = folder_of(engine_for(search_profile(p)))
    except InputError as error:
        raise InputError(f"bb1 has no {block} of its own for this profile, since {error}") from None
    top = engine / "blocks" / f"bb1_{block}_block.sv"
    if not top.is_file():
        raise InputError(f"bb1's engine for this profile has no module of its own for the block {block}")
    return _needed_by(top, (_ENGINES / "common", engine / "rtl", _ENGINES / "block_parts"))


def _needed_by(top: Path, folders: tuple[Path, ...]) -> list[Path]:
    by_name = {file.stem: file for folder in folders for file in sorted(folder.glob("*.sv"))}
    needed = [top]
    for file in needed:  # it grows meanwhile
        names = set(re.findall(r"\w+", re.sub(r"//.*", "", file.read_text("utf-8"))))
        needed += [other for name, other in by_name.items() if name in names and other not in needed]
    files = [file for file in by_name.values() if file in needed[1:]]
    return [*sorted(files, key=lambda file: not file.stem.endswith("_pkg")), top]


def dut_text(p: Profile, block: str, top: Path, sources: list[str]) -> str:
    """A DUT file for the top, with every key that it would otherwise leave to its default."""
    ports = re.findall(_PORT, top.read_text("utf-8"))
    lines = [
        "# How bb1 compiles the block, and which port is which. bb1's docs/blocks.md lists every key.",
        "version = 1",
        f'block = "{block}"',
        f'top = "{top.stem}"',
        f"sources = {json.dumps(sources)}",
        'package = "systemverilog"  # compile bb1_pkg and bb1_block_pkg first. Or "vhdl", or "none"',
        'clock = "clk_i"' if "clk_i" in ports else '# clock = "clk_i"',
    ]
    if block != FACTOR:
        lines.append("# latency = 2  # cycles, for a block with a clock and without valid signals")
    if "rst_ni" in ports:
        lines += ["", "[reset]", 'port = "rst_ni"', 'active = "low"', "cycles = 1"]
    if block == FACTOR:
        return "\n".join([*lines, _FACTORIZER_TABLES])
    for table, roles in _HANDSHAKES.items():
        if found := [f'{role} = "{port}"' for role, port in roles.items() if port in ports]:
            lines += ["", f"[{table}]", *found]
    inputs, outputs = block_of(p, block).inputs(p), block_of(p, block).outputs(p)
    lines += [
        "",
        "[operands]  # a port, a slice, a list of them for an array, or false if the block needs none",
    ]
    for name in (port.name for port in inputs if port.used):
        lines.append(f'{name} = "{name}_i"' if f"{name}_i" in ports else f"{name} = false")
    lines += ["", "[result]", *(f'{port.name} = "{port.name}_o"' for port in outputs if port.used)]
    return "\n".join(lines) + "\n"


def reference_block(p: Profile, block: str) -> Dut:
    *_, top = sources = block_sources(p, block)
    dut = parse_dut(tomllib.loads(dut_text(p, block, top, [top.name])), top, p, block)
    return dataclasses.replace(dut, sources=tuple(sources), path=None)  # the user named no DUT file
