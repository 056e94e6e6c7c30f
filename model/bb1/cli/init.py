"""bb1 init"""

import shlex
from pathlib import Path

import click

from bb1.cli.options import PATH, block_option, chosen_profile, profile_options
from bb1.cli.vectors import default_snr_db
from bb1.support.limits import SYMBOLS_PER_CHANNEL


@click.command("init")
@click.argument("folder", type=PATH, metavar="DIR")
@profile_options()
@block_option
def command(folder: Path, profile: str, overrides: tuple[str, ...], block: str | None) -> None:
    """Write a testbench project for your own engine, or for one block."""
    p = chosen_profile(profile, overrides)
    from bb1.channels.scenario import Scenario
    from bb1_tb.templates.starter_project import write_project

    each = SYMBOLS_PER_CHANNEL if p.mrt == "engine" else 1
    snr_db = default_snr_db(p.antennas)
    source = Scenario(p.users or 3, p.antennas, p.modulation, snr_db=snr_db, symbols_per_channel=each)
    write_project(folder, p, source, block)
    design = f"bb1's own block {block}" if block else "bb1's own engine"
    click.echo(f"{folder}: a project with a copy of {design}. Its README.md says what to edit.")
    click.echo(f"Run it with: {shlex.join(['make', '-C', str(folder)])}")
