"""`bb1 explore`."""

from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from bb1.cli.options import jobs_option, out_option, parse_overrides
from bb1.cli.sweep_options import (
    ScenarioOptions,
    profile_modulation,
    receiver_options,
    scenario_options,
    scheduler_option,
)
from bb1.cli.symbol_bits import S_BITS
from bb1.support.errors import MismatchError

if TYPE_CHECKING:
    from bb1.channels.scenario import Scenario
    from bb1.spec.profile import Profile

_COLUMNS = ("loss_db", "loss_low_db", "loss_high_db", "area", "cycles_mean", "cycles_p99")
_COUNTS = ("product_bits", "stored_bits")
_STRUCTURE = ("tree", "loading", "column_order", "factorization", "nodes_mean", "cycles_mean", "budget_hits")


@click.command("explore")
@out_option
@click.option("--target-ber", type=float, default=1e-3, metavar="BER", help="Where the loss is measured.")
@click.option(
    "--loss-db", type=float, default=0.1, metavar="DB", help="The most loss against floating point."
)
@click.option(
    "--profile",
    metavar="P",
    help="paper, fast, small, massive, stream or a TOML file: gives the settings that are not searched.  "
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
    help="Draws of the confirmation, or of a grid's point.  "
    "[default: 200,000 or 50,000, and more for a lower target or loss]",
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
    system: ScenarioOptions,
) -> None:
    """Find the cheapest profile within a loss budget.

    Cheapest is the least area times mean cycles. The tree, the loading and the column order are weighed too.
    Writes profile.toml, report.html, results.csv, pareto.csv and settings.json. Exits with status 1 if no
    profile is confirmed. The same command resumes an interrupted run.
    """
    from bb1.studies.explorer.candidates import factorization, label
    from bb1.studies.explorer.meter import checked_goal
    from bb1.studies.explorer.run import explore, parse_grid, pinned_keys, rows
    from bb1.studies.explorer.study import Request
    from bb1.studies.sweeps.table import to_text
    from bb1_tb.engines.registry import area_model

    pairs = parse_overrides(overrides)
    pinned = pinned_keys(pairs)
    goal, axes = checked_goal(target_ber, loss_db, trials, bool(grid)), parse_grid(grid, pinned)
    scenario, base = _sized(system, profile, pairs, "mrt" in axes)
    found = explore(Request(scenario, goal, base, area_model, pinned, axes), out, jobs, scheduler)

    if scenario.receiver_matters():
        click.echo(f"{scenario.modulation.upper()}, {scenario.receiver_text()}")
    if weighed := [row for row in rows(found) if row["stage"] == "structure"]:
        click.echo(to_text(weighed, (*_STRUCTURE, *_COUNTS, "area")) + "\n")
    if shown := [row for row in rows(found) if row["stage"] in ("confirm", "grid")]:
        click.echo(to_text(shown, (*(axes or ["candidate"]), *_COLUMNS)))
        for row in shown:
            if row["note"]:
                click.echo(f"the loss of {row['candidate']} is {row['note']}")
        click.echo()
    if found.failure:
        raise MismatchError(f"{found.failure}. See {out / 'report.html'}")
    if found.chosen:
        click.echo(f"recommended: {label(found.chosen.profile)}")
        click.echo(f"loss at a BER of {target_ber:g}: {found.chosen.loss}")
        click.echo(f"the host factors once for {factorization(found.chosen.profile)}")
    files = "profile.toml, report.html" if found.chosen else "report.html"
    click.echo(f"wrote {files} and results.csv in {out}")


def _sized(
    system: ScenarioOptions, source: str | None, pairs: Mapping[str, str], mrt_varies: bool
) -> tuple["Scenario", "Profile"]:
    """The system, and the profile with what follows from it and is not pinned."""
    from bb1.profiles import load_profile
    from bb1.spec.profile import MAX_ANTENNAS
    from bb1.support.text import plain_key

    typed = {plain_key(key): value for key, value in pairs.items()}
    own = load_profile(source or "fast")
    size = {key: typed.get(key, getattr(own, key)) for key in ("antennas", "users")}
    sized = load_profile("massive", **size)
    scenario = system.scenario(sized.antennas, sized.users, typed.get("modulation", own.modulation))
    large = scenario.antennas > MAX_ANTENNAS
    implied: dict[str, Any] = {"antennas": scenario.antennas, **({"tree": "real"} if large else {})}
    if mrt_varies or load_profile(users=1, mrt=typed.get("mrt", own.mrt)).mrt == "engine":
        implied |= {"users": scenario.users, "loading": "uniform", "column_order": "norm"}
        if own.s_frac is None and not typed.keys() & {"s_format", "s_frac"}:
            needed = S_BITS[scenario.modulation]
            implied["s_bits"] = max(needed, own.s_bits) if own.mrt == "engine" else needed
    if typed.get("beta", own.beta) == "channel":
        implied["modulation"] = profile_modulation(scenario.modulation)
    unpinned = {key: value for key, value in implied.items() if key not in typed}
    return scenario, load_profile(source or ("massive" if large else "fast"), **unpinned, **pairs)
