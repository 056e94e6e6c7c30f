"""python -m scripts.mutants, from the root of the checkout."""

import sys
from collections.abc import Callable, Iterable, Sequence
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from functools import partial
from pathlib import Path
from typing import Any

import click

from bb1 import InputError, Profile
from bb1.cli.options import parse_overrides, set_option
from bb1.vectors.read import VectorSet
from scripts.mutants import by_hand, by_rule, netlist, profiles
from scripts.mutants.harness import Engine
from scripts.mutants.score import Score, score
from scripts.mutants.sieve import Mutant
from scripts.mutants.vectors import generated_set, given_set

_Planter = Callable[[str, Profile], tuple[Engine, list[Mutant]]]

_SET_OPTIONS = (
    click.option(
        "--profile",
        "names",
        multiple=True,
        metavar="P",
        help=f"{', '.join(profiles.NAMES)} or a TOML file. Repeatable.",
    ),
    click.option(
        "--vectors",
        type=click.Path(path_type=Path),
        metavar="DIR",
        help="Score this set, on its own profile.",
    ),
    click.option("--jobs", "-j", type=click.IntRange(1), default=1, help="Simulations to run at once."),
)
_POOL_OPTIONS = (
    set_option,
    click.option(
        "--pool", type=click.IntRange(0), help="Its size in sets.  [default: 100, or 5 to 10 if slow]"
    ),
    click.option("--together", type=click.IntRange(1), default=32, help="Survivors that share a pass."),
)


def _with(*options: Callable[..., Any]) -> Callable[..., Any]:
    return lambda command: _with(*options[:-1])(options[-1](command)) if options else command


@click.group(context_settings={"show_default": True, "help_option_names": ["-h", "--help"]})
def main() -> None:
    """Score the default vector sets. The status is 1 if they miss a fault that is known to be catchable."""


@main.command("hand")
@_with(*_SET_OPTIONS)
@click.option("--simulator", metavar="NAME", help="Run every fault in the bench of `bb1 sim`.")
@click.argument("faults", nargs=-1, type=click.Choice(list(by_hand.FAULTS)), metavar="[FAULT]...")
def hand(
    names: Sequence[str], vectors: Path | None, jobs: int, simulator: str | None, faults: Sequence[str]
) -> None:
    """The faults that each engine's mutants.toml lists for its source."""
    given = given_set(vectors) if vectors else None
    chosen: dict[str, list[str]] = {}
    for fault in faults or by_hand.FAULTS:
        name = by_hand.FAULTS[fault].profile
        if name in (names or [name]) and (not given or faults or given.profile == profiles.named(name)):
            chosen.setdefault(name, []).append(fault)
    if not chosen:
        raise InputError("no mutants.toml lists a fault for that profile")
    found: dict[str, by_hand.Verdict] = {}
    with ThreadPoolExecutor(jobs) as threads:
        for name, group in chosen.items():
            found |= by_hand.verdicts(
                group, given or generated_set(profiles.named(name)), simulator, threads.map
            )
    sys.exit(0 if by_hand.report(found) else 1)


@main.command("netlist")
@_with(*_SET_OPTIONS, *_POOL_OPTIONS)
@click.option("--count", type=click.IntRange(1), help="Faults in each profile.  [default: 100 to 300]")
@click.option("--seed", type=click.IntRange(1), default=1, help="Of Yosys's choice.")
@click.option("--anywhere", is_flag=True, help="In a chip's halves too. Its own set misses some of those.")
def in_netlist(count: int | None, seed: int, anywhere: bool, **options: Any) -> None:
    """Faults that Yosys picks in an engine's netlist, or in the glue of a whole chip."""

    def plant(name: str, p: Profile) -> tuple[Engine, list[Mutant]]:
        return netlist.mutated(p, count or netlist.COUNTS.get(name, netlist.OTHER_COUNT), seed, anywhere)

    _campaign("netlist", plant, netlist.COUNTS, **options)


@main.command("rules")
@_with(*_SET_OPTIONS, *_POOL_OPTIONS)
def rules(**options: Any) -> None:
    """Faults derived by rule in a second engine, which is built unlike the reference one."""
    _campaign(
        "rules", lambda _, p: (by_rule.second_engine(p), by_rule.faults(p)), by_rule.PROFILES, **options
    )


@main.command("blocks")
@click.option("--profile", "names", multiple=True, metavar="P", help="A name or a TOML file. Repeatable.")
@set_option
@click.option("--block", "wanted", multiple=True, metavar="NAME", help="Only this block. Repeatable.")
@click.option("--count", type=click.IntRange(1), default=200, help="Faults in each block.")
@click.option("--seed", type=click.IntRange(1), default=1, help="Of Yosys's choice.")
@click.option("--seconds", type=click.FloatRange(0), default=20.0, help="The solver's, for each survivor.")
@click.option("--directed/--no-directed", default=True, help="Without, a set has only what searches gave.")
@click.option("--jobs", "-j", type=click.IntRange(1), default=1, help="Blocks to score at once.")
def in_blocks(
    names: Sequence[str], overrides: Sequence[str], wanted: Sequence[str], jobs: int, **options: Any
) -> None:
    """Faults that Yosys picks in each of our blocks, against that block's own set."""
    from scripts.mutants.blocks.score import campaign, score_block  # which needs the solver

    settings = parse_overrides(overrides)
    chosen = campaign(
        {" ".join([name, *overrides]): profiles.named(name, **settings) for name in names}, wanted
    )
    missed = False
    with ProcessPoolExecutor(jobs) as workers:  # the solver's clock is that of its process
        for found in workers.map(partial(score_block, **options), *zip(*chosen, strict=True)):
            click.echo("\n".join(found.lines()))
            missed = missed or bool(found.missed)
    sys.exit(1 if missed else 0)


@main.command("factor")
@click.option("--profile", "names", multiple=True, metavar="P", help="A name or a TOML file. Repeatable.")
@_with(set_option, _POOL_OPTIONS[-1])
@click.option("--count", type=click.IntRange(1), help="Faults in each profile.  [default: 100 to 300]")
@click.option("--seed", type=click.IntRange(1), default=1, help="Of Yosys's choice.")
@click.option("--pool", type=click.IntRange(1), help="Its size in sets.  [default: 5 to 20]")
def in_factorizer(
    names: Sequence[str],
    overrides: Sequence[str],
    count: int | None,
    seed: int,
    pool: int | None,
    together: int,
) -> None:
    """Faults that Yosys picks in the factorizer, against the set of the block factor."""
    from scripts.mutants.blocks.factor import CAMPAIGN, score_factor

    has_holes = False
    for name in names or CAMPAIGN:
        p = profiles.named(name, **({"factor": "engine"} | parse_overrides(overrides)))
        usual_count, usual_pool = CAMPAIGN.get(name, CAMPAIGN["realtime-chip"])
        title = " ".join(["factor,", name, *overrides])
        found = score_factor(title, p, count or usual_count, seed, pool or usual_pool, together)
        click.echo("\n".join(found.lines()) + "\n")
        has_holes = has_holes or bool(found.holes)
    sys.exit(1 if has_holes else 0)


def _campaign(
    title: str,
    plant: _Planter,
    default_names: Iterable[str],
    names: Sequence[str],
    overrides: Sequence[str],
    vectors: Path | None,
    jobs: int,
    pool: int | None,
    together: int,
) -> None:
    given: VectorSet | None = None
    if vectors:
        if names or overrides:
            raise InputError("a set brings its own profile: leave out --profile and --set")
        given = given_set(vectors)
        known = (name for name in profiles.NAMES if profiles.named(name) == given.profile)
        chosen = {next(known, vectors.name): given.profile}
    else:
        settings = parse_overrides(overrides)
        chosen = {
            " ".join([name, *overrides]): profiles.named(name, **settings) for name in names or default_names
        }

    def scored(name: str) -> Score:
        engine, mutants = plant(name, chosen[name])
        sets = netlist.POOLS.get(name, 100) if pool is None else pool
        return score(
            f"{title}, {name}", engine, mutants, given or generated_set(chosen[name]), sets, together
        )

    scores: list[Score] = []
    with ThreadPoolExecutor(jobs) as threads:
        for each in threads.map(scored, chosen):
            click.echo("\n".join(each.lines()) + "\n")
            scores.append(each)
    if len(scores) > 1:
        click.echo("\n".join(each.summary() for each in scores))
    sys.exit(1 if any(each.holes for each in scores) else 0)


if __name__ == "__main__":
    try:
        main()
    except InputError as error:
        click.echo(f"error: {error}", err=True)
        sys.exit(2)
