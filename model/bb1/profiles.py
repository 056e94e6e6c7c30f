"""Make a profile from what people type: a built-in name, a TOML file, keywords or `--set`."""

import numbers
import os
import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from bb1.spec.profile import (
    BUILT_IN,
    LARGEST_PART,
    MAX_ANTENNAS,
    PROFILE_VERSION,
    SETTINGS,
    UNSET,
    Profile,
    settings,
    symbol_bits,
)
from bb1.support.errors import InputError, unknown
from bb1.support.text import plain_key, read_toml, truth

_DEFAULTS = {key: field.default for key, field in SETTINGS.items()}
_SEARCH_KEYS = ("bound", "sorted_qr", "column_order", "initial_radius", "preprune", "node_budget", "k_best")
_REAL_KEYS = ("drive", "loading_factor")
_FORMAT_KEYS = ("r_format", "v_format", "t_format", "m_format", "s_format")


def load_profile(source: "str | os.PathLike[str] | Profile" = "fast", /, **overrides: Any) -> Profile:
    """A built-in profile (such as "fast"), a TOML file, or another profile; keywords override.

    A file's keys and words may be in any letter case, may have - for _, and may stand under a [profile]
    heading. Numbers and truth values may be quoted. The file may be in UTF-8, UTF-16 or a legacy code page.
    An unknown key, or one that is set twice, is refused.

    The keys r_format, v_format, t_format, m_format and s_format set the bits and the fraction at once, from a
    signed dtype of fxpmath. "fxp-s10/7" and "Q3.7" both mean 10 bits, of which 7 are fraction, so Q1.15 has
    16 bits.
    """
    if isinstance(source, Profile) and not overrides:
        return source
    if isinstance(source, Profile):
        base = settings(source)
    elif not isinstance(source, str | os.PathLike):
        raise InputError(f"a profile is a built-in name or a path, not {source!r}")
    elif isinstance(source, str) and source in BUILT_IN:
        base = BUILT_IN[source]
    elif Path(source).is_file() or Path(source).suffix:
        base = _read(Path(source))
    elif str(source).lower() in BUILT_IN:
        base = BUILT_IN[str(source).lower()]
    elif (inside := Path(source, "profile.toml")).is_file():
        raise InputError(f"{source} is a folder, and a profile is a file: did you mean {inside}?")
    else:
        raise InputError(f"{unknown('profile', str(source), BUILT_IN)} (no file has that name either)")
    return from_settings(base, overrides)


def floating_profile(antennas: int, /, **search: Any) -> Profile:
    """The settings of a floating-point search, which has no words, and fits any number of antennas."""
    for key in _plain(search):
        if key not in _SEARCH_KEYS:
            taken = ", ".join(("tree", "loading", *_SEARCH_KEYS))
            raise InputError(f"{key} needs a profile: floating point takes only {taken}")
    return from_settings({"antennas": min(antennas, MAX_ANTENNAS)}, search)


def from_settings(*layers: Mapping[str, Any]) -> Profile:
    """A profile from settings as people type them. Later layers override earlier ones."""
    values: dict[str, Any] = {}
    for layer in map(_plain, layers):
        values |= layer
        if "s_bits" not in layer and layer.keys() & {"modulation", "beta"}:
            _widen_symbols(values)
    if (values.get("beta"), values.get("modulation")) == ("channel", "8psk"):
        raise InputError(
            'beta = "channel" takes symbols whose parts are integers, and those of 8psk are not: '
            f"choose from {', '.join(LARGEST_PART)}, or take a profile such as stream"
        )
    try:
        return Profile(**values)
    except ValidationError as error:
        first = error.errors()[0]
        if not first["loc"]:
            raise InputError(first["msg"].removeprefix("Value error, ")) from None
        key = str(first["loc"][0])
        otherwise = f', or "{UNSET[key]}"' if key in UNSET else ""
        raise InputError(
            f"{key} = {values[key]!r} {first['msg'].removeprefix('Input ')}{otherwise}"
        ) from None


def _widen_symbols(values: dict[str, Any]) -> None:
    """Make room in s for the profile's constellation."""
    bits, modulation = values.get("s_bits", _DEFAULTS["s_bits"]), values.get("modulation")
    if values.get("beta") == "channel" and modulation in LARGEST_PART and isinstance(bits, int):
        values["s_bits"] = max(bits, symbol_bits(modulation))


def _read(path: Path) -> dict[str, Any]:
    table = read_toml(path)
    for key in [key for key in table if plain_key(key) == "profile" and isinstance(table[key], dict)]:
        inner = table.pop(key)
        if twice := inner.keys() & table.keys():
            raise InputError(f"{path}: {min(twice)} is set twice")
        table |= inner
    try:
        for key in [key for key in table if plain_key(key) == "version"]:
            if (version := _number(table.pop(key))) != PROFILE_VERSION:
                raise InputError(f"this bb1 reads profile version {PROFILE_VERSION}, not {version!r}")
        if not table:
            raise InputError("it holds no setting")
        return _plain(table)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None


def _plain(typed: Mapping[str, Any]) -> dict[str, Any]:
    plain: dict[str, Any] = {}
    for spelling, value in typed.items():
        key = plain_key(spelling)
        if key in _FORMAT_KEYS:
            found = dict(zip((f"{key[0]}_bits", f"{key[0]}_frac"), parse_format(value), strict=True))
        elif key in _DEFAULTS:
            found = {key: _value(key, value)}
        else:
            raise unknown("profile setting", spelling, [*_DEFAULTS, *_FORMAT_KEYS])
        if twice := found.keys() & plain.keys():
            raise InputError(f"{min(twice)} is set twice")
        plain |= found
    return plain


def _value(key: str, value: Any) -> Any:
    word = plain_key(str(value)).strip("\"'")
    if isinstance(_DEFAULTS[key], bool):
        return truth(value)
    if isinstance(_DEFAULTS[key], str):
        return word.replace("_", "") if key == "modulation" else word
    if key in UNSET and word in ("none", UNSET[key]):
        return None
    return _real(value) if key in _REAL_KEYS else _number(value)


def _real(value: Any) -> Any:
    """The float that 0.6, "0.6" or 3 means. Anything else is left for the validator to refuse."""
    try:
        return value if isinstance(value, bool) else float(value)
    except (TypeError, ValueError, OverflowError):
        return value


def _number(value: Any) -> Any:
    """The integer that 12, 12.0, "12" or "1e3" means. Anything else is left for the validator to refuse."""
    if isinstance(value, bool) or not isinstance(value, numbers.Real | str):
        return value
    try:
        number = float(value)
    except (ValueError, OverflowError):
        return value
    # "4.096" and "1.000" are thousands in much of the world.
    grouped = (
        isinstance(value, str) and len(value.strip().partition(".")[2]) == 3 and "e" not in value.lower()
    )
    return int(number) if number.is_integer() and not grouped else value


def parse_format(text: object) -> tuple[int, int]:
    """Word bits and fraction bits of a signed fxpmath dtype. As in fxpmath, Q1.15 has 16 bits."""
    plain = str(text).strip().lower()
    if match := re.fullmatch(r"fxp-s([0-9]{1,4})/([-+]?[0-9]{1,4})(-complex)?", plain):
        return int(match[1]), int(match[2])
    if match := re.fullmatch(r"[qs]([0-9]{1,4})\.([-+]?[0-9]{1,4})", plain):
        return int(match[1]) + int(match[2]), int(match[2])
    raise InputError(f'{text!r} is not a signed format: write "fxp-s10/7" for 10 bits, 7 of them fraction')
