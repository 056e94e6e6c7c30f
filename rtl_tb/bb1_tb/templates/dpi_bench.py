"""The DPI-C bench that `bb1 export --format c-model` adds to the C model."""

from pathlib import Path

from bb1.spec import Profile
from bb1.support import InputError
from bb1_tb.engines.registry import reference_dut, wrappers
from bb1_tb.templates.plain_benches import add_engine, copy_text

_HERE = Path(__file__).parent
_FILES = ("bb1_dpi_bench.sv", "bb1_dpi_replay.sv", "bb1_scoreboard.sv", "bb1_stimulus_pkg.sv", "dpi.sh")
_NOTE = """\
// The engine that the scoreboard checks, whose sources engine.f lists. BB1_ENGINE is its module,
// with any parameters. If it has s_axis_tid and m_axis_tid, BB1_ID_BITS is their width, and results may
// come in any order.
"""


def add_dpi_bench(p: Profile, folder: Path) -> None:
    for name in _FILES:
        copy_text(_HERE / "dpi" / name, folder / name)
    copy_text(_HERE / "plain" / "run_common.sh", folder / "run_common.sh")
    text = f"{_NOTE}`ifndef BB1_DUT_SVH\n`define BB1_DUT_SVH\n{_engine_macros(p, folder)}`endif\n"
    (folder / "bb1_dut.svh").write_bytes(text.encode())


def _engine_macros(p: Profile, folder: Path) -> str:
    """Copy the reference engine, and return the macros that name it."""
    try:
        dut = reference_dut(p)
    except InputError:
        return "// bb1 has no engine for this profile.\n"
    # The scoreboard has one stream of frames, which a wrapper gives an engine with a port for channels.
    top, around = ("bb1_engine", wrappers(dut)) if dut.channel else (dut.top, [])
    add_engine([*dut.sources, *around], folder)
    if around:  # which sets the parameters, and has no IDs
        return f"`define BB1_ENGINE {top}\n"
    given = ", ".join(f".{name}({value})" for name, value in dut.parameters.items())
    ids = f"`define BB1_ID_BITS {dut.parameters['ID_BITS']}\n" if dut.ids else ""
    return f"`define BB1_ENGINE {top}{given and f' #({given})'}\n{ids}"
