"""`bb1 ber`."""

from pathlib import Path

import click

from bb1.cli.options import jobs_option, out_option, set_option
from bb1.cli.sweep_options import (
    LARGE_BUDGET,
    ScenarioOptions,
    chosen_snrs,
    is_large,
    precoders_option,
    profiles_option,
    receiver_options,
    scenario_options,
    scheduler_option,
    snrs_option,
    trials_option,
)

_PAPER = "bb1,sp,squid,c1po,wf-dp,wf,wf-inf"
_SNRS = "-10:2:14"
_LARGE = f"bb1:node_budget={LARGE_BUDGET},squid,c1po,c2po,wf-dp,wf,wf-inf"


@click.command("ber")
@out_option
@precoders_option(
    "bb1, exhaustive, wf, wf-inf, wf-dp, zf, mrt, c1po, c2po, squid, sp or kbest. Repeatable.  "
    "[default: the paper's seven; above 32 antennas, with c2po for sp and a node budget for bb1; "
    "or bb1 beside a profile]"
)
@profiles_option
@set_option
@snrs_option(_SNRS)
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
    system: ScenarioOptions,
) -> None:
    """BER, SER and MSE against SNR, for precoders and profiles.

    Writes results.csv, settings.json and ber.png. The same command resumes an interrupted sweep.
    """
    from bb1.studies.sweeps.ber import ber_sweep
    from bb1.studies.sweeps.curves import parse_precoders
    from bb1.studies.sweeps.table import gaps_text, marked_text

    scenario, bit_true = system.with_profiles(profiles, overrides)
    snrs_db = chosen_snrs(snrs, _SNRS, scenario)
    usual = "bb1" if profiles else _LARGE if is_large(scenario) else _PAPER
    curves = parse_precoders(precoders or [usual]) + bit_true
    rows, gaps = ber_sweep(scenario, curves, snrs_db, trials, precision, targets, out, jobs, scheduler)
    if scenario.receiver_matters():
        click.echo(f"{scenario.modulation.upper()}, {scenario.receiver_text()}")
    click.echo(
        marked_text(
            rows, ("curve", "snr_db", "ber", "ber_low", "ber_high", "ser", "mse", "trials", "stopped")
        )
    )
    for target, table in gaps.items():
        if any(row["snr_db"] is not None for row in table):
            click.echo(f"\n{gaps_text(table, target)}")
    click.echo(f"\nwrote results.csv, settings.json and ber.png in {out}")
