"""The options that the sweeps share."""

import functools
from collections.abc import Callable
from typing import Any

import click

from bb1.cli.channel_options import ChannelOptions, channel_options
from bb1.cli.options import PATH, modulation_option, seed_option
from bb1.support.limits import SYMBOLS_PER_CHANNEL

_Decorator = Callable[[Callable[..., Any]], Any]

scheduler_option = click.option(
    "--scheduler", metavar="ADDRESS", help="Run on the Dask cluster at tcp://HOST:PORT, not on local cores."
)
profiles_option = click.option(
    "--profile",
    "profiles",
    multiple=True,
    metavar="P[:KEY=VALUE]",
    help="Add a bit-true curve: paper, fast, small, massive, stream, realtime or a TOML file, with any "
    "settings of its own, as in realtime:k_best=2. Repeatable.",
)
_SCENARIO_OPTIONS = (
    click.option("--antennas", type=int, metavar="B", help="Antennas.  [default: the profile's, or 12]"),
    click.option("--users", type=int, metavar="U", help="Users.  [default: the profile's, or 3]"),
    modulation_option,
    click.option(
        "--csi-error",
        type=float,
        default=0.0,
        metavar="E",
        help="Error's share of the channel estimate's power.",
    ),
    seed_option,
    click.option("--input", type=PATH, metavar="FILE", help="Channels, in place of Rayleigh fading."),
)
_SYSTEM_NAMES = (
    *("antennas", "users", "modulation", "csi_error", "seed", "input"),
    *("receiver", "symbols_per_channel"),
)


def precoders_option(text: str) -> _Decorator:
    return click.option("--precoder", "precoders", multiple=True, metavar="NAME[:KEY=VALUE],...", help=text)


def snrs_option(default: str) -> _Decorator:
    text = "SNRs: numbers and FIRST:STEP:LAST ranges, with commas between."
    shown = f"[default: {default}, and lower above 32 antennas]"
    return click.option("--snr-db", "snrs", metavar="LIST", help=f"{text}  {shown}")


def trials_option(default: int, text: str) -> _Decorator:
    return click.option("--trials", type=click.IntRange(1, 10**12), default=default, metavar="N", help=text)


def scenario_options(command: Callable[..., Any]) -> Callable[..., Any]:
    """Add the options to a command, which receives them as `system`: keywords for `bb1.api`.

    It takes in those of `receiver_options` too, if the command has them.
    """

    @functools.wraps(command)
    def gather(channel: ChannelOptions, **keywords: Any) -> Any:
        system = {name: keywords.pop(name) for name in _SYSTEM_NAMES if name in keywords}
        return command(system=system | channel.settings(), **keywords)

    decorated = channel_options(gather)
    for option in reversed(_SCENARIO_OPTIONS):
        option(decorated)
    return decorated


def receiver_options(command: Callable[..., Any]) -> Callable[..., Any]:
    receiver = click.option(
        "--receiver",
        type=click.Choice(["symbol", "channel"], case_sensitive=False),
        default="symbol",
        help="Whether users know the beta of each symbol vector, or only one for each channel.",
    )
    symbols_per_channel = click.option(
        "--symbols-per-channel",
        type=click.IntRange(1),
        metavar="K",
        help=f"Symbol vectors in each trial.  [default: {SYMBOLS_PER_CHANNEL} with --receiver channel, or 1]",
    )
    return receiver(symbols_per_channel(command))
