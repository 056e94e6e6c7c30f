"""`bb1 size`."""

from collections.abc import Iterable
from pathlib import Path
from typing import Any

import click

from bb1.cli.options import jobs_option, out_option
from bb1.cli.sweep_options import scenario_options, scheduler_option
from bb1.support.errors import InputError, MismatchError
from bb1.support.text import plain_key


@click.command("size")
@out_option
@click.option(
    "--rate", type=float, required=True, metavar="R", help="Symbol vectors in each second, as in 20e6."
)
@click.option(
    "--latency-us",
    type=float,
    required=True,
    metavar="T",
    help="The most time from a vector's symbols to its x.",
)
@click.option(
    "--loss-db", type=float, required=True, metavar="DB", help="The most loss against the exact optimum."
)
@click.option("--target-ber", type=float, default=1e-3, metavar="BER", help="Where the loss is measured.")
@click.option(
    "--update-us", type=float, metavar="T", help="The time from one channel to the next.  [default: 1000]"
)
@click.option(
    "--clock-mhz",
    type=float,
    metavar="F",
    help="The engines' clock.  [default: as each was routed on an ECP5 for a similar array]",
)
@click.option(
    "--device",
    multiple=True,
    metavar="NAME=N,...",
    help="The most luts, flip_flops, multipliers and block_rams, as an ECP5 counts them. Repeatable.",
)
@click.option(
    "--factor",
    type=click.Choice(["host", "engine"], case_sensitive=False),
    default="host",
    help="Who factors the channel in the chosen design. With host, the chips are listed beside it.",
)
@click.option(
    "--trials",
    type=click.IntRange(1, 10**12),
    metavar="N",
    help="Channels that confirm the loss.  [default: 12 / (BER * DB), and at least 2,048]",
)
@jobs_option
@scheduler_option
@scenario_options
def command(out: Path, device: tuple[str, ...], system: dict[str, Any], **options: Any) -> None:
    """Find the cheapest design for a rate, a latency and a loss.

    Compares the real-time search with each K, the exact search with a node budget, and a codebook, each with
    the factorization on the host and on chip. QAM is judged with the channel receiver.

    Writes profile.toml, dut.toml, report.html, results.csv and settings.json. If no design serves, it says
    which requirement to relax, and exits with status 1. The same command resumes an interrupted run.
    """
    limits = _parse_device(device)
    from bb1.api.size import size

    found = size(out=out, device=limits, **options, **system)
    for part in found.findings():
        click.echo(f"{part}\n")
    if found.failure:
        raise MismatchError(f"{found.failure}. See {out / 'report.html'}")
    click.echo(f"wrote profile.toml, dut.toml, report.html and results.csv in {out}. To confirm the design:")
    click.echo("\n".join(f"  {line}" for line in found.commands(out)))


def _parse_device(texts: Iterable[str]) -> dict[str, int]:
    limits: dict[str, int] = {}
    for text in texts:
        for item in text.split(","):
            name, _, count = item.partition("=")
            if not count.strip().isdecimal() or len(count) > 18:
                raise InputError(
                    f"--device takes NAME=N,..., such as luts=83640,multipliers=156, not {text!r}"
                )
            if plain_key(name) in limits:
                raise InputError(f"--device names {plain_key(name)} twice")
            limits[plain_key(name)] = int(count)
    return limits
