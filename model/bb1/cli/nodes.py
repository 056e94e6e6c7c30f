"""`bb1 nodes`."""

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
    scenario_options,
    scheduler_option,
    snrs_option,
    trials_option,
)

_SNRS = "-10:5:20"
_LARGE = f"bb1:node_budget={LARGE_BUDGET}"


@click.command("nodes")
@out_option
@precoders_option(
    "bb1, exhaustive, sp or kbest. Repeatable.  "
    "[default: exhaustive, the five tricks in turn, projection and sp; above 32 antennas, bb1 with a "
    "node budget; or bb1 beside a profile]"
)
@profiles_option
@set_option
@snrs_option(_SNRS)
@trials_option(100, "Trials at each SNR.")
@jobs_option
@scheduler_option
@scenario_options
def command(
    out: Path,
    precoders: tuple[str, ...],
    profiles: tuple[str, ...],
    overrides: tuple[str, ...],
    snrs: str | None,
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
    from bb1.studies.sweeps.table import marked_text

    scenario, bit_true = system.with_profiles(profiles, overrides)
    snrs_db, curves = chosen_snrs(snrs, _SNRS, scenario), list(PAPER_CURVES)
    if precoders or profiles or is_large(scenario):
        curves = parse_precoders(precoders or ["bb1" if profiles else _LARGE])
    rows = nodes_sweep(scenario, curves + bit_true, snrs_db, trials, out, jobs, scheduler)
    click.echo(marked_text(rows, ("curve", "snr_db", "mean", "median", "p99", "worst")))
    click.echo(f"\nwrote results.csv, settings.json and nodes.png in {out}")
