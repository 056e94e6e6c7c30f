"""`bb1 nodes`."""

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


@click.command("nodes")
@out_option
@precoders_option(
    "bb1, exhaustive, sp or kbest. Repeatable.  "
    "[default: exhaustive, the five tricks in turn, projection and sp, or bb1 beside a profile]"
)
@profiles_option
@set_option
@snrs_option("-10:5:20")
@trials_option(100, "Trials at each SNR.")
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
    jobs: int | None,
    scheduler: str | None,
    system: ScenarioOptions,
) -> None:
    """Visited nodes against SNR: mean, median and tail.

    Writes results.csv, settings.json and nodes.png. The same command resumes an interrupted sweep.
    """
    from bb1.studies.sweeps.curves import parse_precoders
    from bb1.studies.sweeps.nodes import PAPER_CURVES, nodes_sweep
    from bb1.studies.sweeps.table import to_text

    snrs_db = parse_snrs(snrs)
    curves = parse_precoders(precoders or ["bb1"]) if precoders or profiles else list(PAPER_CURVES)
    scenario, bit_true = system.with_profiles(profiles, overrides)
    rows = nodes_sweep(scenario, curves + bit_true, snrs_db, trials, out, jobs, scheduler)
    click.echo(to_text(rows, ("curve", "snr_db", "mean", "median", "p99", "worst")))
    click.echo(f"\nwrote results.csv, settings.json and nodes.png in {out}")
