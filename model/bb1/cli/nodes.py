"""`bb1 nodes`."""

from pathlib import Path
from typing import TYPE_CHECKING

import click

from bb1.cli.options import jobs_option, out_option, parse_overrides, set_option
from bb1.cli.sweep_options import (
    precoders_option,
    profiles_option,
    scenario_options,
    scheduler_option,
    snrs_option,
    trials_option,
)

if TYPE_CHECKING:
    from bb1.api.system import SystemOptions

_SNRS = "-10:5:20"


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
    system: "SystemOptions",
) -> None:
    """Visited nodes against SNR: mean, median and tail.

    Writes results.csv, settings.json and nodes.png. The same command resumes an interrupted sweep.

    Every point runs all its trials. The curve exhaustive is the paper's formula, and is not run. The columns
    median and p99 are exact up to 1,024, and rounded up by at most 0.2% above. worst is exact.
    """
    from bb1.api.system import LARGE_SEARCH, checked_system, chosen_snrs, is_large, with_profiles
    from bb1.studies.sweeps.curves import parse_precoders
    from bb1.studies.sweeps.nodes import PAPER_CURVES, nodes_sweep
    from bb1.studies.sweeps.table import marked_table

    scenario, bit_true = with_profiles(checked_system(system), profiles, parse_overrides(overrides))
    snrs_db, curves = chosen_snrs(snrs, _SNRS, scenario), list(PAPER_CURVES)
    if precoders or profiles or is_large(scenario):
        curves = parse_precoders(precoders or ["bb1" if profiles else LARGE_SEARCH])
    rows = nodes_sweep(scenario, curves + bit_true, snrs_db, trials, out, jobs, scheduler)
    click.echo(marked_table(rows, ("curve", "snr_db", "mean", "median", "p99", "worst")))
    click.echo(f"\nwrote results.csv, settings.json and nodes.png in {out}")
