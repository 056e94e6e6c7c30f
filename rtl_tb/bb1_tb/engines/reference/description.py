"""The reference engine, described as any other engine is."""

import tempfile
from collections.abc import Iterable
from pathlib import Path

from bb1.spec import Profile, trace_fields
from bb1_tb.dut.description import PACKED, Dut, Interface, Reset, Tap, Timeout, axis
from bb1_tb.engines.reference.sources import engine_sources


def reference_sources(p: Profile) -> list[Path]:
    """The engine's files in compile order, without the generated package."""
    with tempfile.TemporaryDirectory() as folder:
        return [source for source in engine_sources(p, Path(folder)) if source.name != "bb1_pkg.sv"]


def reference_dut(p: Profile, sources: Iterable[Path] | None = None) -> Dut:
    """`sources` takes the place of `reference_sources`, to try an edited engine."""
    files = tuple(source.absolute() for source in (reference_sources(p) if sources is None else sources))
    return Dut(
        top="bb1_engine",
        sources=files,
        folder=files[-1].parent,
        package="systemverilog",
        clock="clk_i",
        reset=Reset("rst_ni", active=0, cycles=1),
        input=Interface("axis", axis("s_axis")),
        output=Interface("axis", axis("m_axis")),
        result={PACKED: Tap("m_axis_tdata")},
        trace_valid="trace_valid_o",
        trace={name: Tap(f"trace_{name}_o") for name in trace_fields(p)},
        check_cycles=True,
        timeout=Timeout(cycles=200, cycles_per_step=2),
    )
