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
    "--modulation", default="qpsk", metavar="NAME", help="Data symbols: bpsk, qpsk, 8psk, 16qam or 64qam."
)
snr_option = click.option(
    "--snr-db", type=float, metavar="X", help="1/N0 in dB.  [default: the file's N0, or 10]"
)
set_option = click.option(
    "--set", "overrides", multiple=True, metavar="KEY=VALUE", help="Override a profile setting. Repeatable."
)


def profile_options(default: str | None = "fast") -> Callable[[Callable[..., Any]], Any]:
    """--profile and --set, as the arguments `profile` and `overrides`."""
    text = "paper, fast, small, massive, stream or a TOML file."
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
