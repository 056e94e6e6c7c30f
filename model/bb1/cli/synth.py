"""bb1 synth"""

from pathlib import Path

import click

from bb1.cli.options import chosen_profile, out_option, profile_options
from bb1.support.errors import InputError


@click.command("synth")
@profile_options()
@click.option(
    "--target",
    "targets",
    type=click.Choice(["ecp5", "xc7"], case_sensitive=False),
    multiple=True,
    help="FPGA family. Repeatable.  [default: both]",
)
@click.option(
    "--lanes",
    type=click.IntRange(1, 64),
    metavar="N",
    help="Lanes of an engine that has them.  [default: those of its DUT file]",
)
@click.option(
    "--cycles",
    type=click.IntRange(min=1),
    metavar="N",
    help="Cycles for each vector, of an engine with a fixed rate. More take less area.  "
    "[default: by the profile's size]",
)
@click.option("--no-route", is_flag=True, help="Skip place and route: area only, and no Fmax.")
@out_option
def command(
    profile: str,
    overrides: tuple[str, ...],
    targets: tuple[str, ...],
    lanes: int | None,
    cycles: int | None,
    no_route: bool,
    out: Path,
) -> None:
    """Area and Fmax of bb1's engine for the profile, by Yosys and nextpnr.

    Fmax is for an ECP5-85F. Needs the synth extra: pip install 'bb1[synth]'. With factor=engine it is the
    whole chip. The ports of the trace and the steps are left unconnected. If the engine does not fit, the
    command fails, but still stores the area, and misfit says why.

    \b
    synth.json has version (1), profile, top, parameters, sources_sha256 and
    tools. Under targets, each family has:
      luts         ECP5: LUT4s of logic, 2 for each carry cell and 6 for each
                   16x4 RAM. xc7: LUT6s of logic and inverters before packing,
                   and 4 for each RAM32M.
      multipliers  MULT18X18D or DSP48E1.
      memory_bits  The capacity of the LUT RAM used.
      fmax_mhz     LFE5U-85F, speed grade 6, out of context, seed 1.
      flip_flops, block_rams, cells and misfit.

    A routed engine with a fixed rate also has vectors_per_second, latency_us and symbols_per_channel, the
    least at which a change of channel costs no cycle.

    The folder also gets rtl/ with the sources, and the Yosys script TARGET.ys with TARGET-yosys.log. A route
    adds netlist.json, ecp5-nextpnr.log, and ecp5-timing.json with the critical path.
    """
    from bb1_tb.engines.registry import fixed_rate, reference_dut
    from bb1_tb.tools.synthesis import DEVICE, RESULT_FILE, TARGETS, synthesize

    p = chosen_profile(profile, overrides)
    usage = synthesize(p, out, targets or TARGETS, not no_route, lanes, cycles)
    row = "{:<8}{:>8}{:>12}{:>13}{:>13}{:>12}{:>12}".format
    click.echo(row("target", "LUTs", "flip-flops", "multipliers", "memory bits", "block RAMs", "Fmax, MHz"))
    for target, used in usage.items():
        fmax = "-" if used.fmax_mhz is None else f"{used.fmax_mhz:.1f}"
        counts = used.luts, used.flip_flops, used.multipliers, used.memory_bits, used.block_rams
        click.echo(row(target, *counts, fmax))
    for used in usage.values():
        if found := used.throughput:
            click.echo(
                f"{found.vectors_per_second / 1e6:.1f} million vectors a second, with at least "
                f"{found.symbols_per_channel} for each channel. The latency is {found.latency_us:.2f} us."
            )
    click.echo(f"wrote {out / RESULT_FILE}")
    for used in usage.values():
        if used.misfit:
            also = "lanes, " if "LANES" in reference_dut(p).parameters else ""
            slower = "more --cycles, " if fixed_rate(p) else ""
            raise InputError(
                f"the engine does not fit an {DEVICE}: {used.misfit}. "
                f"Use {slower}fewer {also}antennas or bits, or --no-route for the area alone"
            )
