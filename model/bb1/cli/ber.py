"""`bb1 ber`."""

from pathlib import Path
from typing import Any

import click

from bb1.cli.options import jobs_option, out_option, parse_overrides, set_option
from bb1.cli.sweep_options import (
    precoders_option,
    profiles_option,
    receiver_options,
    scenario_options,
    scheduler_option,
    snrs_option,
    trials_option,
)


@click.command("ber")
@out_option
@precoders_option(
    "bb1, exhaustive, wf, wf-inf, wf-dp, zf, mrt, c1po, c2po, squid, sp, kbest, or your own function, as in "
    "mine.py:precode. Repeatable.  "
    "[default: the paper's seven; above 32 antennas, with c2po for sp and a node budget for bb1; "
    "or bb1 beside a profile]"
)
@profiles_option
@set_option
@snrs_option("-10:2:14")
@trials_option(10_000, "The most trials at each SNR. A trial is one channel with its symbol vectors.")
@click.option(
    "--precision",
    type=float,
    default=0.05,
    metavar="SHARE",
    help="Stop an SNR once every BER is known to this share of itself. 0 runs every trial.",
)
@click.option(
    "--target-ber",
    "targets",
    type=float,
    multiple=True,
    default=[1e-3],
    metavar="BER",
    help="Where the gaps between the curves are measured. Repeatable.",
)
@jobs_option
@scheduler_option
@receiver_options
@scenario_options
def command(
    out: Path,
    precoders: tuple[str, ...],
    profiles: tuple[str, ...],
    overrides: tuple[str, ...],
    snrs: str | None,
    trials: int,
    precision: float,
    targets: tuple[float, ...],
    jobs: int | None,
    scheduler: str | None,
    system: dict[str, Any],
) -> None:
    """BER, SER and MSE against SNR, for precoders and profiles.

    Writes results.csv, settings.json and ber.png. The same command resumes an interrupted sweep.
    """
    from bb1.api.ber import ber

    found = ber(
        precoder=precoders,
        profile=profiles,
        set=parse_overrides(overrides),
        snr_db=snrs,
        trials=trials,
        precision=precision,
        target_ber=targets,
        out=out,
        jobs=jobs,
        scheduler=scheduler,
        **system,
    )
    click.echo(found)
    click.echo(f"\nwrote results.csv, settings.json and ber.png in {out}")
