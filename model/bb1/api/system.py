"""The options that the studies share, and the scenario, profiles and SNRs that they name."""

import logging
import math
import os
import re
from collections.abc import Iterable, Mapping, Sequence
from decimal import Decimal, DecimalException
from numbers import Integral, Real
from pathlib import Path
from typing import Any, TypedDict

import numpy as np
from numpy.typing import ArrayLike

from bb1.api.symbol_bits import warn_of_coarse_symbols
from bb1.channels.draws import noise_variance
from bb1.channels.read import Channels, checked_channels, read_channels
from bb1.channels.scenario import Scenario
from bb1.precoders.iterative import SMALL_ARRAY
from bb1.profiles import load_profile
from bb1.spec.profile import Profile
from bb1.studies.sweeps.curves import Curve, check_modulation
from bb1.support.errors import InputError, check_count, unknown
from bb1.support.limits import MAX_TRIAL_ENTRIES, SYMBOLS_PER_CHANNEL
from bb1.support.progress import stage
from bb1.support.text import plain_key

ProfileSource = str | os.PathLike[str] | Profile

LARGE_SEARCH = "bb1:node_budget=1000000"  # what a large array gets by default, so that a plain command ends
_MAX_SNRS = 1000


class FileOptions(TypedDict, total=False):
    """The keywords of `bb1.read_channels`."""

    axes: str | None
    variable: str | None
    pick_users: str | Iterable[int] | None
    pick_antennas: str | Iterable[int] | None
    normalize: bool
    channel_only: bool
    csv: str | Sequence[str]
    pool: int | None
    groups: int | None


class SystemOptions(FileOptions, total=False):
    """The keywords that say what is drawn. None leaves one at its default."""

    antennas: int | None
    users: int | None
    modulation: str | None
    csi_error: float
    seed: int
    input: str | os.PathLike[str] | Channels | ArrayLike | None
    receiver: str
    symbols_per_channel: int | None


def checked_system(given: SystemOptions) -> SystemOptions:
    """Without the options that are None."""
    for key in given.keys() - SystemOptions.__annotations__.keys():
        raise unknown("option", key, SystemOptions.__annotations__)
    system: Any = {key: value for key, value in given.items() if value is not None}
    for key in system.keys() & {"antennas", "users", "seed", "symbols_per_channel"}:
        if isinstance(system[key], bool) or not isinstance(system[key], Integral) or system[key] < 0:
            raise InputError(f"{key} must be a whole number, not {system[key]!r}")
        system[key] = int(system[key])
    return system


def checked_number(name: str, value: object) -> float:
    if isinstance(value, bool) or not isinstance(value, Real):
        raise InputError(f"{name} must be a number, not {value!r}")
    return float(value)


def checked_settings(name: str, given: object) -> dict[str, Any]:
    if given is not None and not isinstance(given, Mapping):
        raise InputError(f"{name} takes a dict whose keys are a profile's settings, not {given!r}")
    return dict(given or {})


def listed(given: Any) -> list[Any]:
    """An option that a command takes many times is one value, or several."""
    if given is None:
        return []
    return list(given) if isinstance(given, Iterable) and not isinstance(given, str) else [given]


def scenario_of(
    system: SystemOptions, antennas: int = 12, users: int | None = None, modulation: str = "qpsk"
) -> Scenario:
    """The other arguments apply where neither an option nor a file says."""
    H = _channels(system)
    if H is not None:
        _, users, antennas = H.shape
        for name, size in (("users", users), ("antennas", antennas)):
            if system.get(name, size) != size:
                pool = ", or --pool" if name == "users" else ""
                raise InputError(
                    f"--{name} is {system.get(name)}, but the channels have {size}: use --pick-{name}{pool}"
                )
    options: dict[str, Any] = dict(system)
    receiver = options.get("receiver", "symbol")
    if receiver not in ("symbol", "channel"):
        raise unknown("receiver", receiver, ("symbol", "channel"))
    each = options.get("symbols_per_channel", SYMBOLS_PER_CHANNEL if receiver == "channel" else 1)
    scenario = Scenario(
        options.get("users", users or 3),
        options.get("antennas", antennas),
        str(options.get("modulation", modulation)).lower().replace("-", ""),
        options.get("seed", 1),
        checked_number("csi_error", options.get("csi_error", 0.0)),
        H,
        symbols_per_channel=check_count("symbols_per_channel", each),
        receiver=receiver,
    )
    most = MAX_TRIAL_ENTRIES // (scenario.users * scenario.antennas)
    if each > most:
        raise InputError(f"--symbols-per-channel is past the limit of {most:,} for a system of this size")
    if receiver == "channel" and each == 1:
        logging.getLogger("bb1").warning("with one vector for each channel, users know the beta of each")
    return scenario


def _channels(system: SystemOptions) -> np.ndarray | None:
    source = system.get("input")
    reading: dict[str, Any] = {
        key: value for key, value in system.items() if key in FileOptions.__annotations__
    }
    if isinstance(source, str | os.PathLike):
        # A sweep draws its own symbols and sets its own noise.
        reading.update(channel_only=True, seed=system.get("seed", 1))
        with stage(f"reading {source}"):
            return read_channels(source, **reading).H
    if given := [f"--{key.replace('_', '-')}" for key, value in reading.items() if value]:
        raise InputError(f"no channel file was given, so {' and '.join(given)} cannot apply")
    if source is None:
        return None
    return checked_channels(source.H if isinstance(source, Channels) else source)


def with_profiles(
    system: SystemOptions, profiles: Sequence[ProfileSource], shared: Mapping[str, Any]
) -> tuple[Scenario, list[Curve]]:
    """The scenario, and a bit-true curve for each profile. The settings `shared` apply to all of them."""
    if not profiles:
        if shared:
            raise InputError("--set changes a profile, so it needs --profile")
        return scenario_of(system), []
    named = [_source_and_settings(one) for one in profiles]
    names = _short_names([source for source, _ in named])
    curves, chosen = [], []
    for source, own in named:
        own_keys = set(map(plain_key, own))
        pairs = {key: value for key, value in shared.items() if plain_key(key) not in own_keys} | own
        changes = "".join(f":{key}={value}" for key, value in pairs.items())
        chosen.append(_fitted(system, source, pairs))
        curves.append(Curve(f"{names[source]}{changes} (bit-true)", chosen[-1]))
    users = next((p.users for p in chosen if p.users), None)
    modulation = next((p.modulation for p in chosen if p.beta == "channel"), chosen[0].modulation)
    scenario = scenario_of(system, chosen[0].antennas, users, modulation)
    for p in chosen:
        check_modulation(p, scenario)
        warn_of_coarse_symbols(p, scenario.modulation)
    return scenario, curves


def _source_and_settings(given: ProfileSource) -> tuple[ProfileSource, dict[str, str]]:
    """From "realtime:k_best=2:r_bits=7". The name of a file may hold colons too."""
    if not isinstance(given, str | os.PathLike | Profile):
        raise InputError(f"a profile is a built-in name, a path or a Profile, not {given!r}")
    if not isinstance(given, str) or Path(given).is_file():
        return given, {}
    source, *pairs = re.split(r":(?=\s*[\w-]+\s*=)", given)
    return source, {key: value for key, _, value in (pair.partition("=") for pair in pairs)}


def _short_names(sources: Sequence[ProfileSource]) -> dict[ProfileSource, str]:
    """A file goes by its stem, unless another has the same."""
    distinct = list(dict.fromkeys(sources))
    stems = [
        f"profile {k}" if isinstance(source, Profile) else Path(source).stem
        for k, source in enumerate(distinct, 1)
    ]
    return {
        source: stem if stems.count(stem) == 1 else str(source)
        for source, stem in zip(distinct, stems, strict=True)
    }


def _fitted(system: SystemOptions, source: ProfileSource, pairs: Mapping[str, Any]) -> Profile:
    """The profile, with the system's options where it has such a setting and `pairs` does not say."""
    typed = {plain_key(key): value for key, value in pairs.items()}
    own, implied = load_profile(source), dict[str, Any](antennas=system.get("antennas"))
    if typed.get("mrt", own.mrt) == "engine":
        implied["users"] = system.get("users") or system.get("pool")
    if typed.get("beta", own.beta) == "channel" and (modulation := system.get("modulation")):
        implied["modulation"] = modulation
    unsaid = {key: value for key, value in implied.items() if value is not None and key not in typed}
    return load_profile(source, **unsaid, **pairs)


def is_large(scenario: Scenario) -> bool:
    return scenario.antennas > SMALL_ARRAY


def chosen_snrs(given: str | float | Iterable[float] | None, usual: str, scenario: Scenario) -> list[float]:
    """A large array's default follows its gain, and ends where an exact search becomes very long."""
    if given is None and is_large(scenario):
        top = round(15 - (10 * math.log10(scenario.antennas / scenario.users)))
        return parse_snrs(f"{top - 14}:2:{top}")
    return parse_snrs(usual if given is None else ",".join(map(str, listed(given))))


def parse_snrs(text: str) -> list[float]:
    """The SNRs in rising order. Decimal steps keep 0:0.1:0.3 from missing its end."""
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
