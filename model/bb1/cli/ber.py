"""`bb1 ber`."""

from pathlib import Path

import click

from bb1.cli.options import jobs_option, out_option, set_option
from bb1.cli.sweep_options import (
    ScenarioOptions,
    parse_snrs,
    precoders_option,
    profiles_option,
    scenario_options,
    scheduler_option,
    snrs_option,
    trials_option,
)

_PAPER = "bb1,sp,squid,c1po,wf-dp,wf,wf-inf"
_TARGET = 1e-3


@click.command("ber")
@out_option
@precoders_option(
    "bb1, exhaustive, wf, wf-inf, wf-dp, zf, mrt, c1po, squid, sp or kbest. Repeatable.  "
    "[default: the paper's seven, or bb1 beside a profile]"
)
@profiles_option
@set_option
@snrs_option("-10:2:14")
@trials_option(10_000, "The most trials at each SNR.")
@click.option(
    "--precision",
    type=float,
    default=0.05,
    metavar="SHARE",
    help="Stop an SNR once every BER is known to this share of itself. 0 runs every trial.",
)
@jobs_option
@scheduler_option
@scenario_options
def command(
    out: Path,
    precoders: tuple[str, ...],
    profiles: tuple[str, ...],
    overrides: tuple[str, ...],
    snrs: str,
    trials: int,
    precision: float,
    jobs: int | None,
    scheduler: str | None,
    system: ScenarioOptions,
) -> None:
    """BER, SER and MSE against SNR, for precoders and profiles.

    Writes results.csv, settings.json and ber.png. The same command resumes an interrupted sweep.
    """
    from bb1.studies.sweeps.ber import ber_sweep, snr_at
    from bb1.studies.sweeps.curves import parse_precoders
    from bb1.studies.sweeps.table import to_text

    snrs_db = parse_snrs(snrs)
    curves = parse_precoders(precoders or ["bb1" if profiles else _PAPER])
    scenario, bit_true = system.with_profiles(profiles, overrides)
    rows = ber_sweep(scenario, curves + bit_true, snrs_db, trials, precision, out, jobs, scheduler)
    click.echo(
        to_text(rows, ("curve", "snr_db", "ber", "ber_low", "ber_high", "ser", "mse", "trials", "stopped"))
    )
    crossings = snr_at(rows, _TARGET)
    if any(row["snr_db"] is not None for row in crossings):
        click.echo(
            f"\nSNR for a BER of {_TARGET:g}, with its 95% interval (-: not among the resolved points)"
        )
        click.echo(to_text(crossings, ("curve", "snr_db", "low", "high")))
    click.echo(f"\nwrote results.csv, settings.json and ber.png in {out}")
