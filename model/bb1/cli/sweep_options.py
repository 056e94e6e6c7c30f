"""The options that the sweeps share, and the scenario, curves and SNRs that they name."""

import dataclasses
import functools
import logging
import math
import re
from collections.abc import Callable, Mapping, Sequence
from decimal import Decimal, DecimalException
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from bb1.cli.channel_options import ChannelOptions, channel_options
from bb1.cli.options import PATH, modulation_option, parse_overrides, seed_option
from bb1.cli.symbol_bits import warn_of_coarse_symbols
from bb1.support.errors import InputError
from bb1.support.limits import MAX_TRIAL_ENTRIES, SYMBOLS_PER_CHANNEL
from bb1.support.text import plain_key

if TYPE_CHECKING:
    from bb1.channels.scenario import Scenario
    from bb1.spec.profile import Profile
    from bb1.studies.sweeps.curves import Curve

LARGE_BUDGET = 1_000_000  # nodes, for the curves that a large array gets by default
_MAX_SNRS = 1000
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
    click.option("--input", "path", type=PATH, metavar="FILE", help="Channels, in place of Rayleigh fading."),
)


def precoders_option(text: str) -> _Decorator:
    return click.option("--precoder", "precoders", multiple=True, metavar="NAME[:KEY=VALUE],...", help=text)


def snrs_option(default: str) -> _Decorator:
    text = "SNRs: numbers and FIRST:STEP:LAST ranges, with commas between."
    shown = f"[default: {default}, and lower above 32 antennas]"
    return click.option("--snr-db", "snrs", metavar="LIST", help=f"{text}  {shown}")


def trials_option(default: int, text: str) -> _Decorator:
    return click.option("--trials", type=click.IntRange(1, 10**12), default=default, metavar="N", help=text)


@dataclasses.dataclass(frozen=True)
class ScenarioOptions:
    antennas: int | None
    users: int | None
    modulation: str | None
    csi_error: float
    seed: int
    path: Path | None
    channel: ChannelOptions
    receiver: str = "symbol"
    symbols_per_channel: int | None = None

    def scenario(self, antennas: int = 12, users: int | None = None, modulation: str = "qpsk") -> "Scenario":
        """The arguments apply where neither an option nor a file says."""
        from bb1.channels.scenario import Scenario

        # A sweep draws its own symbols and sets its own noise.
        file = (dataclasses.replace(self.channel, channel_only=True) if self.path else self.channel).read(
            self.path
        )
        size = {"users": users or 3, "antennas": antennas}
        for axis, name in enumerate(size, 1):
            given = getattr(self, name)
            if file and given not in (None, file.H.shape[axis]):
                raise InputError(
                    f"--{name} is {given}, but {self.path} gives {file.H.shape[axis]}: use --pick-{name}"
                )
            size[name] = file.H.shape[axis] if file else size[name] if given is None else given
        scenario = Scenario(
            size["users"],
            size["antennas"],
            _plain_modulation(modulation if self.modulation is None else self.modulation),
            self.seed,
            self.csi_error,
            file.H if file else None,
            symbols_per_channel=self.symbols_per_channel
            or (SYMBOLS_PER_CHANNEL if self.receiver == "channel" else 1),
            receiver=self.receiver,
        )
        most = MAX_TRIAL_ENTRIES // (scenario.users * scenario.antennas)
        if scenario.symbols_per_channel > most:
            raise InputError(f"--symbols-per-channel is past the limit of {most:,} for a system of this size")
        if self.receiver == "channel" and self.symbols_per_channel == 1:
            logging.getLogger("bb1").warning("with one vector for each channel, users know the beta of each")
        return scenario

    def with_profiles(
        self, profiles: Sequence[str], overrides: Sequence[str]
    ) -> tuple["Scenario", list["Curve"]]:
        """The scenario, and a bit-true curve for each --profile."""
        from bb1.studies.sweeps.curves import Curve, check_modulation

        if overrides and not profiles:
            raise InputError("--set changes a profile, so it needs --profile")
        shared, named = parse_overrides(overrides), [_source_and_settings(text) for text in profiles]
        stems = [Path(source).stem for source in dict.fromkeys(source for source, _ in named)]
        curves, chosen = [], []
        for source, own in named:
            own_keys, stem = set(map(plain_key, own)), Path(source).stem
            pairs = {key: value for key, value in shared.items() if plain_key(key) not in own_keys} | own
            changes = "".join(f":{key}={value}" for key, value in pairs.items())
            chosen.append(self._fitted(source, pairs))
            curves.append(
                Curve(f"{stem if stems.count(stem) == 1 else source}{changes} (bit-true)", chosen[-1])
            )
        if not chosen:
            return self.scenario(), []
        users = next((p.users for p in chosen if p.users), None)
        modulation = next((p.modulation for p in chosen if p.beta == "channel"), chosen[0].modulation)
        scenario = self.scenario(chosen[0].antennas, users, modulation)
        for p in chosen:
            check_modulation(p, scenario)
            warn_of_coarse_symbols(p, scenario.modulation)
        return scenario, curves

    def _fitted(self, source: str, pairs: Mapping[str, str]) -> "Profile":
        """The profile, with the system's options where it has such a setting and `pairs` does not say."""
        from bb1.profiles import load_profile

        typed = {plain_key(key): value for key, value in pairs.items()}
        own, system = load_profile(source), dict[str, Any](antennas=self.antennas)
        if typed.get("mrt", own.mrt) == "engine":
            system["users"] = self.users
        if typed.get("beta", own.beta) == "channel" and self.modulation:
            system["modulation"] = profile_modulation(self.modulation)
        unsaid = {key: value for key, value in system.items() if value is not None and key not in typed}
        return load_profile(source, **unsaid, **pairs)


def profile_modulation(typed: str) -> str:
    """The setting `modulation` for this data, in a profile with one beta for each channel."""
    from bb1.channels.modulation import constellation
    from bb1.spec.profile import choices

    constellation(typed)
    if (name := _plain_modulation(typed)) not in choices("modulation"):
        raise InputError(
            f'beta = "channel" takes symbols whose parts are integers, and those of {name} are not: '
            f"choose from {', '.join(choices('modulation'))}, or take a profile such as stream"
        )
    return name


def _plain_modulation(typed: str) -> str:
    return typed.lower().replace("-", "")


def _source_and_settings(text: str) -> tuple[str, dict[str, str]]:
    """From "realtime:k_best=2:r_bits=7". The name of a file may hold colons too."""
    source, *pairs = [text] if Path(text).is_file() else re.split(r":(?=\s*[\w-]+\s*=)", text)
    return source, parse_overrides(pairs)


def scenario_options(command: Callable[..., Any]) -> Callable[..., Any]:
    """Add the options to a command, which receives them as one keyword, `system`.

    It takes in those of `receiver_options` too, if the command has them.
    """

    @functools.wraps(command)
    def gather(**keywords: Any) -> Any:
        names = [field.name for field in dataclasses.fields(ScenarioOptions) if field.name in keywords]
        return command(system=ScenarioOptions(**{name: keywords.pop(name) for name in names}), **keywords)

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


def is_large(scenario: "Scenario") -> bool:
    from bb1.precoders.iterative import SMALL_ARRAY

    return scenario.antennas > SMALL_ARRAY


def chosen_snrs(typed: str | None, usual: str, scenario: "Scenario") -> list[float]:
    """A large array's default follows its gain, and ends where an exact search becomes very long."""
    if typed is None and is_large(scenario):
        top = round(15 - 10 * math.log10(scenario.antennas / scenario.users))
        return parse_snrs(f"{top - 14}:2:{top}")
    return parse_snrs(usual if typed is None else typed)


def parse_snrs(text: str) -> list[float]:
    """The SNRs in rising order. Decimal steps keep 0:0.1:0.3 from missing its end."""
    from bb1.channels.draws import noise_variance

    snrs: set[float] = set()
    for item in text.strip("[] ").replace("−", "-").split(","):
        try:
            numbers = [Decimal(word) for word in item.split(":")]
            first, step, last = numbers if len(numbers) > 1 else (numbers[0], Decimal(1), numbers[0])
            steps = (last - first) / step
            if steps < 0 or 0 < steps < 1 or not step.is_finite():
                raise ValueError
        except (DecimalException, ValueError):
            raise InputError(
                f"--snr-db takes numbers and FIRST:STEP:LAST ranges, such as -10:2:14 or 0,5,10, not {item!r}"
            ) from None
        if len(snrs) + steps >= _MAX_SNRS:
            raise InputError(f"--snr-db names more than the limit of {_MAX_SNRS} SNRs")
        noise_variance(float(first))
        noise_variance(float(last))
        snrs |= {float(first + k * step) + 0.0 for k in range(int(steps) + 1)}
    return sorted(snrs)
