"""bb1 init"""

import shlex
from pathlib import Path

import click

from bb1.cli.options import PATH, chosen_profile, profile_options


@click.command("init")
@click.argument("folder", type=PATH, metavar="DIR")
@profile_options()
def command(folder: Path, profile: str, overrides: tuple[str, ...]) -> None:
    """Write a testbench project for your own engine."""
    p = chosen_profile(profile, overrides)
    from bb1_tb.templates.starter_project import write_project

    write_project(folder, p)
    click.echo(f"{folder}: a project with a copy of the reference engine. Its README.md says what to edit.")
    click.echo(f"Run it with: {shlex.join(['make', '-C', str(folder)])}")
