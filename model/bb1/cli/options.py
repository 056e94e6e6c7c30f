"""Options that several commands share."""

from collections.abc import Callable, Iterable
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from bb1.support.errors import InputError

if TYPE_CHECKING:
    from bb1.spec.profile import Profile

PATH = click.Path(path_type=Path)

out_option = click.option("--out", type=PATH, required=True, metavar="DIR", help="Output folder.")
seed_option = click.option(
    "--seed", type=click.IntRange(0), default=1, metavar="S", help="Seed of every draw."
)
jobs_option = click.option(
    "--jobs", type=click.IntRange(1, 4096), metavar="N", help="Cores to use.  [default: all]"
)
modulation_option = click.option(
    "--modulation",
    metavar="NAME",
    help="Data symbols: bpsk, qpsk, 8psk, 16qam or 64qam.  [default: the profile's, or qpsk]",
)
snr_option = click.option(
    "--snr-db", type=float, metavar="X", help="1/N0 in dB.  [default: the file's N0, or 10]"
)
block_option = click.option(
    "--block",
    metavar="NAME",
    type=str.lower,
    help="For one block in place of an engine: mrt, node, key, compare, sort, stack, select or factor.",
)
set_option = click.option(
    "--set", "overrides", multiple=True, metavar="KEY=VALUE", help="Override a profile setting. Repeatable."
)


def profile_options(default: str | None = "fast") -> Callable[[Callable[..., Any]], Any]:
    """--profile and --set, as the arguments `profile` and `overrides`."""
    text = "paper, fast, small, massive, stream, realtime or a TOML file."
    return lambda command: click.option("--profile", default=default, metavar="P", help=text)(
        set_option(command)
    )


def parse_overrides(overrides: Iterable[str]) -> dict[str, str]:
    pairs = [text.partition("=") for text in overrides]
    for key, sign, _ in pairs:
        if not sign:
            raise InputError(f"--set takes KEY=VALUE, not {key!r}")
    return {key: value for key, _, value in pairs}


def chosen_profile(profile: str, overrides: Iterable[str]) -> "Profile":
    from bb1.profiles import load_profile

    return load_profile(profile, **parse_overrides(overrides))


def with_modulation(p: "Profile", modulation: str | None) -> tuple["Profile", str]:
    """The profile and the data. With one beta for each channel, --modulation is a setting as well."""
    from bb1.profiles import load_profile

    if p.beta == "channel":
        p = load_profile(p, modulation=modulation) if modulation else p
        return p, p.modulation
    return p, modulation or p.modulation
