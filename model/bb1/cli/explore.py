"""`bb1 explore`."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import click

from bb1.cli.options import jobs_option, out_option, parse_overrides
from bb1.cli.sweep_options import receiver_options, scenario_options, scheduler_option
from bb1.support.errors import InputError, MismatchError


@click.command("explore")
@out_option
@click.option("--target-ber", type=float, default=1e-3, metavar="BER", help="Where the loss is measured.")
@click.option(
    "--loss-db", type=float, default=0.1, metavar="DB", help="The most loss against floating point."
)
@click.option(
    "--profile",
    metavar="P",
    help="paper, fast, small, massive, stream, realtime or a TOML file: gives the settings that are not "
    "searched.  "
    "[default: fast, or massive above 32 antennas]",
)
@click.option("--set", "overrides", multiple=True, metavar="KEY=VALUE", help="Pin a setting. Repeatable.")
@click.option(
    "--grid",
    multiple=True,
    metavar="KEY=V1,V2,...",
    help="Do not search: measure the profile at these values of a setting. Once or twice.",
)
@click.option(
    "--trials",
    type=click.IntRange(1, 10**12),
    metavar="N",
    help="Channels of the confirmation, or of a grid's point.  "
    "[default: 200,000 or 50,000, more for a lower target or loss, and fewer for a higher one]",
)
@jobs_option
@scheduler_option
@receiver_options
@scenario_options
def command(
    out: Path,
    target_ber: float,
    loss_db: float,
    profile: str | None,
    overrides: tuple[str, ...],
    grid: tuple[str, ...],
    trials: int | None,
    jobs: int | None,
    scheduler: str | None,
    system: dict[str, Any],
) -> None:
    """Find the cheapest profile within a loss budget.

    Cheapest is the least area times the engine's cycles for each vector. It also picks the K of a K-best
    profile, and the tree, the loading and the column order of any other.

    Writes profile.toml, report.html, results.csv, pareto.csv and settings.json. Exits with status 1 if no
    profile is confirmed. The same command resumes an interrupted run.
    """
    from bb1.api.explore import explore

    found = explore(
        target_ber=target_ber,
        loss_db=loss_db,
        profile=profile,
        set=parse_overrides(overrides),
        grid=_parse_grid(grid),
        trials=trials,
        out=out,
        jobs=jobs,
        scheduler=scheduler,
        **system,
    )
    click.echo("\n\n".join(map(str, found.findings())))
    if found.failure:
        raise MismatchError(f"{found.failure}. See {out / 'report.html'}")
    files = "profile.toml, report.html" if found.profile else "report.html"
    click.echo(f"wrote {files} and results.csv in {out}")


def _parse_grid(texts: Sequence[str]) -> dict[str, list[str]]:
    if len(texts) > 2:
        raise InputError(f"--grid sweeps one setting or two, not {len(texts)}")
    grid = {}
    for text in texts:
        key, _, listed = text.partition("=")
        values = [value.strip() for value in listed.split(",")]
        if not key.strip() or not all(values):
            raise InputError(f"--grid takes KEY=V1,V2,..., such as r_bits=5,6,7, not {text!r}")
        if key in grid:
            raise InputError(f"{key} is named twice among --grid and --set")
        grid[key] = values
    return grid
