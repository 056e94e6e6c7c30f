"""The benches that need neither cocotb nor Python, and what `bb1 export` copies with them."""

import re
import textwrap
from collections.abc import Sequence
from pathlib import Path

from bb1.spec import Profile
from bb1.support import InputError
from bb1_tb.engines.registry import reference_dut, wrappers

_PLAIN = Path(__file__).with_name("plain")
_INCLUDE = re.compile(r'^( *)(?:`|-- )include "(.+)"\n', re.MULTILINE)


def add_systemverilog_bench(p: Profile, folder: Path) -> None:
    """The bench, its script, and the reference engine with a list of its files in compile order."""
    _add_bench(_PLAIN / "systemverilog" / "bb1_bench.sv", folder)
    try:
        dut = reference_dut(p)
    except InputError:  # no reference engine fits, and the bench is for the user's own
        return
    add_engine([*dut.sources, *wrappers(dut)], folder)


def add_engine(sources: Sequence[Path], folder: Path) -> None:
    for path in sources:
        copy_text(path, folder / "engine" / path.name)
    (folder / "engine.f").write_bytes("".join(f"engine/{path.name}\n" for path in sources).encode())


def add_vhdl_bench(p: Profile, folder: Path) -> None:
    """The bench, its script, and the example engine with its DUT file."""
    _add_bench(_PLAIN / "vhdl" / "bb1_bench.vhd", folder)
    copy_text(_PLAIN / "vhdl" / "bb1_dut.vhd", folder / "bb1_dut.vhd")
    try:
        dut = reference_dut(p, language="vhdl")
    except InputError:  # the example does not fit, and the bench is for the user's own engine
        return
    for path in (*dut.sources, dut.folder / "dut.toml"):
        copy_text(path, folder / "engine" / path.name)


def _add_bench(top: Path, folder: Path) -> None:
    """A bench is kept in parts and exported as one file, so that no simulator needs an include path."""
    text = _INCLUDE.sub(
        lambda line: textwrap.indent(top.with_name(line[2]).read_text("utf-8"), line[1]),
        top.read_text("utf-8"),
    )
    (folder / top.name).write_bytes(text.encode())
    copy_text(top.with_name("run.sh"), folder / "run.sh")
    copy_text(_PLAIN / "run_common.sh", folder / "run_common.sh")


def copy_text(source: Path, target: Path) -> None:
    # Not the mode, which may be read-only, and not the CRLF of a Windows checkout, which sh refuses.
    target.parent.mkdir(exist_ok=True)
    target.write_bytes(source.read_bytes().replace(b"\r\n", b"\n"))
