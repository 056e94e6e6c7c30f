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
@click.option("--no-route", is_flag=True, help="Skip place and route: area only, and no Fmax.")
@out_option
def command(
    profile: str, overrides: tuple[str, ...], targets: tuple[str, ...], no_route: bool, out: Path
) -> None:
    """Area and Fmax of the reference engine, by Yosys and nextpnr.

    Fmax is for an ECP5-85F. Needs the synth extra: pip install 'bb1[synth]'.
    """
    from bb1_tb.tools.synthesis import DEVICE, RESULT_FILE, TARGETS, synthesize

    usage = synthesize(chosen_profile(profile, overrides), out, targets or TARGETS, not no_route)
    row = "{:<8}{:>8}{:>12}{:>13}{:>13}{:>12}".format
    click.echo(row("target", "LUTs", "flip-flops", "multipliers", "memory bits", "Fmax, MHz"))
    for target, used in usage.items():
        fmax = "-" if used.fmax_mhz is None else f"{used.fmax_mhz:.1f}"
        click.echo(row(target, used.luts, used.flip_flops, used.multipliers, used.memory_bits, fmax))
    click.echo(f"wrote {out / RESULT_FILE}")
    for used in usage.values():
        if used.misfit:
            raise InputError(
                f"the engine does not fit an {DEVICE}: {used.misfit}. "
                "Use fewer antennas or bits, or --no-route for the area alone"
            )
