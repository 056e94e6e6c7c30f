"""bb1 check"""

import sys
from pathlib import Path

import click

from bb1.cli.options import PATH, jobs_option
from bb1.support.errors import InputError


@click.command("check")
@click.argument("folder", type=PATH, metavar="SET")
@click.option("--coverage", is_flag=True, help="Also count the faults, and list a vector that catches each.")
@click.option(
    "--results",
    type=PATH,
    metavar="FILE",
    help="In place of the replay, judge these results of a board or another simulator. Each line has a word "
    "in hex, or a vector's number and a word. Or it is CSV with a column `word` or columns x, n, ..., and "
    "perhaps `vector`.",
)
@click.option(
    "--level",
    type=click.Choice(["exact", "optimal", "loss"], case_sensitive=False),
    help="For --results, as in `bb1 sim`.  [default: exact]",
)
@click.option("--max-loss-db", type=float, metavar="X", help="For --results at level loss, as in `bb1 sim`.")
@click.option("--vector", metavar="K", help="--results holds only vector K, or with A:B vectors A to B-1.")
@jobs_option
def command(
    folder: Path,
    coverage: bool,
    results: Path | None,
    level: str | None,
    max_loss_db: float | None,
    vector: str | None,
    jobs: int | None,
) -> None:
    """Verify a vector set's hashes, then replay it through the model.

    For --coverage, a set without directed vectors is judged by as many short channel vectors as make up
    30,000 nodes.
    """
    if results is None:
        for flag, value in {"--level": level, "--max-loss-db": max_loss_db, "--vector": vector}.items():
            if value is not None:
                raise InputError(f"{flag} is for --results, which was not given")
        _replay(folder, coverage, jobs)
        return
    if coverage:
        raise InputError("--coverage is of the set alone: run it without --results")
    from bb1_tb.runner.file_check import check_results

    click.echo(check_results(folder, results, level or "exact", vector, max_loss_db))


def _replay(folder: Path, coverage: bool, jobs: int | None) -> None:
    from bb1.vectors.check import check_set
    from bb1.vectors.coverage import HALVES_IN_DEPTH
    from bb1.vectors.read import open_set, require_searches

    opened = open_set(folder)
    if coverage and opened.block != "factor":
        require_searches(opened, "--coverage")
        if opened.profile.factor == "engine":
            raise InputError(f"--coverage counts no faults in a whole chip's set: {HALVES_IN_DEPTH}")
    check_set(opened, jobs)
    if coverage:
        from bb1.vectors.block_sets import factor_coverage
        from bb1.vectors.coverage_report import coverage_report

        report = factor_coverage.coverage_report(opened) if opened.block else coverage_report(opened, jobs)
        # The list has thousands of lines, which would push the summary off a terminal's screen.
        show = click.echo_via_pager if sys.stdout.isatty() else click.echo
        show(report)
    traces = " and their traces" if opened.traced else ""
    click.echo(f"PASS: the hashes match, and the model reproduces all {opened.count} vectors{traces}")
