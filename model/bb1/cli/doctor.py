"""bb1 doctor"""

import click

from bb1.support.errors import InputError


@click.command("doctor")
def command() -> None:
    """Say which tools were found, and how to get the rest."""
    from bb1_tb.tools.doctor import can_simulate, examine

    findings = examine()
    for name, found, detail in findings:
        click.echo(f"{name:21}{'found' if found else 'missing':9}{detail}")
    if not can_simulate(findings):
        raise InputError("`bb1 sim` can run none of Verilator, Icarus, GHDL and NVC here")
