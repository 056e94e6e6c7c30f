"""The options that the sweeps share, and the scenario, curves and SNRs that they name."""

import dataclasses
import functools
import math
from collections.abc import Callable, Sequence
from decimal import Decimal, DecimalException
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from bb1.cli.channel_options import ChannelOptions, channel_options
from bb1.cli.options import PATH, modulation_option, parse_overrides, seed_option
from bb1.cli.symbol_bits import warn_of_coarse_symbols
from bb1.support.errors import InputError
from bb1.support.text import plain_key

if TYPE_CHECKING:
    from bb1.channels.scenario import Scenario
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
    metavar="P",
    help="Add a bit-true curve: paper, fast, small, massive, stream or a TOML file. Repeatable.",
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
    modulation: str
    csi_error: float
    seed: int
    path: Path | None
    channel: ChannelOptions

    def scenario(self, antennas: int = 12, users: int | None = None) -> "Scenario":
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
        return Scenario(
            size["users"],
            size["antennas"],
            (self.modulation or "qpsk").lower().replace("-", ""),
            self.seed,
            self.csi_error,
            file.H if file else None,
        )

    def with_profiles(
        self, profiles: Sequence[str], overrides: Sequence[str]
    ) -> tuple["Scenario", list["Curve"]]:
        """The scenario, and a bit-true curve for each --profile."""
        from bb1.profiles import load_profile
        from bb1.studies.sweeps.curves import Curve

        if overrides and not profiles:
            raise InputError("--set changes a profile, so it needs --profile")
        pairs, stems = parse_overrides(overrides), [Path(name).stem for name in profiles]
        size = (
            {}
            if self.antennas is None or "antennas" in map(plain_key, pairs)
            else {"antennas": self.antennas}
        )
        changes = "".join(f":{key}={value}" for key, value in pairs.items())
        chosen = [load_profile(name, **size, **pairs) for name in profiles]
        curves = [
            Curve(f"{stem if stems.count(stem) == 1 else name}{changes} (bit-true)", p)
            for name, stem, p in zip(profiles, stems, chosen, strict=True)
        ]
        users = next((p.users for p in chosen if p.users), None)
        scenario = self.scenario(chosen[0].antennas, users) if chosen else self.scenario()
        for p in chosen:
            warn_of_coarse_symbols(p, scenario.modulation)
        return scenario, curves


def scenario_options(command: Callable[..., Any]) -> Callable[..., Any]:
    """Add the options to a command, which receives them as one keyword, `system`."""

    @functools.wraps(command)
    def gather(**keywords: Any) -> Any:
        given = {field.name: keywords.pop(field.name) for field in dataclasses.fields(ScenarioOptions)}
        return command(system=ScenarioOptions(**given), **keywords)

    decorated = channel_options(gather)
    for option in reversed(_SCENARIO_OPTIONS):
        option(decorated)
    return decorated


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
