"""The profile: every setting of the datapath, and the only source of widths."""

import dataclasses
import json
import numbers
import os
from collections.abc import Mapping
from pathlib import Path
from typing import Annotated, Any, Literal

from pydantic import ConfigDict, Field, ValidationError
from pydantic.dataclasses import dataclass

from bb1.spec.word_format import parse_format
from bb1.support.errors import InputError, unknown
from bb1.support.limits import MAX_ANTENNAS, MAX_K_BEST, MAX_WORD_BITS, MIN_WORD_BITS
from bb1.support.text import plain_key, read_toml

PROFILE_VERSION = 1

_Bits = Annotated[int, Field(ge=MIN_WORD_BITS, le=MAX_WORD_BITS)]
_Fraction = Annotated[int, Field(ge=-256, le=256)]
_Rounding = Literal["floor", "toward_zero", "half_up", "half_away", "half_even"]
_Overflow = Literal["saturate", "wrap"]


@dataclass(frozen=True, kw_only=True, config=ConfigDict(extra="forbid", strict=True))
class Profile:
    """The settings of docs/reference.md. Make one with `load_profile`."""

    # Stored profiles leave keys out, so a default never changes.
    antennas: Annotated[int, Field(ge=1, le=MAX_ANTENNAS)] = 12
    bound: Literal["basic", "eigen", "projection"] = "projection"
    sorted_qr: bool = True
    column_order: Literal["norm", "wiener"] = "norm"
    initial_radius: bool = True
    preprune: bool = True
    r_bits: _Bits = 8
    r_frac: _Fraction | None = None
    r_rounding: _Rounding = "half_even"
    r_overflow: _Overflow = "saturate"
    v_bits: _Bits = 8
    v_frac: _Fraction | None = None
    v_rounding: _Rounding = "half_even"
    v_overflow: _Overflow = "saturate"
    t_bits: _Bits = 12
    t_frac: Annotated[int, Field(ge=0, le=12)] = 8
    lambda_bits: _Bits = 16
    cost_bits: Annotated[int, Field(ge=2, le=64)] | None = 16
    exact_leaf: bool = True
    stack_depth: Annotated[int, Field(ge=1, le=3 * MAX_ANTENNAS)] | None = None
    node_budget: Annotated[int, Field(ge=1, lt=1 << 31)] | None = None
    k_best: Annotated[int, Field(ge=1, le=MAX_K_BEST)] | None = None

    def __post_init__(self) -> None:
        if self.bound == "eigen" and self.t_frac >= self.t_bits:
            raise InputError(f"t_frac = {self.t_frac} must be below t_bits = {self.t_bits}")
        if self.column_order != "norm" and not self.sorted_qr:
            raise InputError(f'column_order = "{self.column_order}" needs sorted_qr')
        if self.k_best and (self.stack_depth or self.node_budget):
            raise InputError("k_best has no stack and a fixed effort: leave out stack_depth and node_budget")


BUILT_IN: dict[str, dict[str, Any]] = {
    "paper": {"bound": "eigen", "r_bits": 10, "v_bits": 10},
    "fast": {},
    "small": {"antennas": 4, "bound": "eigen", "r_bits": 10, "v_bits": 10},
}

_DEFAULTS = {field.name: field.default for field in dataclasses.fields(Profile)}
_SEARCH_KEYS = ("bound", "sorted_qr", "column_order", "initial_radius", "preprune", "node_budget", "k_best")
_FORMAT_KEYS = ("r_format", "v_format", "t_format")
# TOML has no null, so each optional setting has a word for it.
_UNSET = {
    "r_frac": "auto",
    "v_frac": "auto",
    "cost_bits": "full",
    "stack_depth": "full",
    "node_budget": "none",
    "k_best": "none",
}
_TRUTH = {
    "true": True,
    "yes": True,
    "on": True,
    "1": True,
    "false": False,
    "no": False,
    "off": False,
    "0": False,
}


def load_profile(source: "str | os.PathLike[str] | Profile" = "fast", /, **overrides: Any) -> Profile:
    """A built-in profile ("paper", "fast" or "small"), a TOML file, or another profile; keywords override."""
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
    else:
        raise InputError(f"{unknown('profile', str(source), BUILT_IN)} (no file has that name either)")
    return from_settings(base, overrides)


def floating_profile(antennas: int, /, **search: Any) -> Profile:
    """The settings of a floating-point search, which has no words."""
    for key in _plain(search):
        if key not in _SEARCH_KEYS:
            raise InputError(f"{key} needs a profile: floating point takes only {', '.join(_SEARCH_KEYS)}")
    return from_settings({"antennas": antennas}, search)


def from_settings(*layers: Mapping[str, Any]) -> Profile:
    """A profile from settings as people type them. Later layers override earlier ones."""
    values: dict[str, Any] = {}
    for layer in layers:
        values |= _plain(layer)
    try:
        return Profile(**values)
    except ValidationError as error:
        first = error.errors()[0]
        if not first["loc"]:
            raise InputError(first["msg"].removeprefix("Value error, ")) from None
        key = str(first["loc"][0])
        otherwise = f', or "{_UNSET[key]}"' if key in _UNSET else ""
        raise InputError(
            f"{key} = {values[key]!r} {first['msg'].removeprefix('Input ')}{otherwise}"
        ) from None


def settings(profile: Profile) -> dict[str, Any]:
    """Every setting, as a file spells it."""
    return {
        key: _UNSET[key] if value is None else value for key, value in dataclasses.asdict(profile).items()
    }


def to_toml(profile: Profile) -> str:
    stored = {"version": PROFILE_VERSION, **settings(profile)}
    return "".join(f"{key} = {json.dumps(value)}\n" for key, value in stored.items())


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
        return _TRUTH.get(word, value)
    if isinstance(_DEFAULTS[key], str):
        return word
    return None if key in _UNSET and word in ("none", _UNSET[key]) else _number(value)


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
