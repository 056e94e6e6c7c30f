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

    Writes results.csv, settings.json and ber.png. The same command resumes an interrupted sweep, and earlier
    results stay until the new ones are complete.

    --set, --antennas, --users and --modulation reach every profile that has such a setting. Above 32 antennas
    the default SNRs end at 15 - 10 log10(B/U) dB. With --input, each round of trials uses every channel once,
    in a scattered order and with fresh symbols. With --csi-error E, the precoder gets sqrt(1 - E) H +
    sqrt(E) W and errors are measured on H, where W is Gaussian with unit variance or the mean power of a
    file's row.

    All curves at one SNR stop together: at --trials, or once at least 1,024 have run and every interval is
    within --precision. A point is unresolved if (sum p)^2 / sum p^2 is below 10, where p is each trial's
    error rate. Its low is then 0, and its high gains 3 / trials. A gap's interval uses the covariance of the
    curves on their shared trials, and adds the margins of different SNRs, which errs on the wide side.

    \b
    The columns of results.csv, whose 7 digits hide how maths libraries differ:
      ber, ser, mse    Means over users and trials.
      *_low, *_high    The 95% interval, by Student's t over trials.
      trials, stopped  How many trials ran, and why no more did.
      budget_hits      Searches that a node budget stopped. It is empty if an
                       older checkpoint did not count them.
      stack_overflows, saturated_searches, saturated_tables
                       The same for a full stack, a saturated n or a, and a
                       table word that overflowed, if a profile can raise it.
      imprecise_results
                       With factor = "engine": vectors whose channel was
                       factored with too few bits of P.
      receiver, symbols_per_channel
                       With QAM or --receiver channel.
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
