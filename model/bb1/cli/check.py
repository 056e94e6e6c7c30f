"""bb1 check"""

from pathlib import Path

import click

from bb1.cli.options import PATH, jobs_option


@click.command("check")
@click.argument("folder", type=PATH, metavar="DIR")
@click.option("--coverage", is_flag=True, help="Also list each fault, and a vector that catches it.")
@jobs_option
def command(folder: Path, coverage: bool, jobs: int | None) -> None:
    """Verify a vector set's hashes, then replay it through the model."""
    from bb1.vectors.check import check_set
    from bb1.vectors.read import open_set

    opened = open_set(folder)
    check_set(opened, jobs)
    if coverage:
        from bb1.vectors.coverage_report import coverage_report

        click.echo(coverage_report(opened, jobs))
    traces = " and their traces" if opened.traced else ""
    click.echo(f"PASS: the hashes match, and the model reproduces all {opened.count} vectors{traces}")
