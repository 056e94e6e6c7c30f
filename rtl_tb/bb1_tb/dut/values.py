"""The values of a DUT file, as people type them. Each type reads one, and says what is wrong with it.

A message that starts with "must" or ":" is put after the key's name.
"""

import math
import re
import shlex
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any

from pydantic import PlainValidator, ValidationInfo

from bb1.spec import Profile
from bb1.support import InputError, plain_key, truth, unknown
from bb1_tb.dut.description import Tap

_SYNONYMS = {
    **dict.fromkeys(("axi_stream", "axi4_stream", "axi4s"), "axis"),
    **dict.fromkeys(("valid/ready", "ready_valid", "ready/valid"), "valid_ready"),
    **dict.fromkeys(("sv", "verilog"), "systemverilog"),
    **{"vhd": "vhdl", "0": "low", "1": "high", "active_low": "low", "active_high": "high"},
}
_NAME = r"[A-Za-z_][A-Za-z0-9_$]*"
_SIGNAL = rf"(?:{_NAME}(?:\[[0-9]{{1,9}}\])?\.)*{_NAME}"
_SLICE = r"[\[(]\s*([0-9]{1,9})\s*(?:(:|(?i:downto|to))\s*([0-9]{1,9})\s*)?[\])]"


@dataclass(frozen=True)
class Context:
    """What the values refer to."""

    folder: Path
    profile: Profile
    constants: Mapping[str, int]


def context(info: ValidationInfo) -> Context:
    assert isinstance(info.context, Context)
    return info.context


def choice(value: Any, what: str, valid: Iterable[str]) -> str:
    word = plain_key(str(value))
    if (word := _SYNONYMS.get(word, word)) not in valid:
        raise unknown(what, value, valid)
    return word


def texts(value: Any) -> list[str]:
    found = [value] if isinstance(value, str) else value
    if not isinstance(found, list) or not all(isinstance(text, str) and text.isprintable() for text in found):
        raise InputError(f'must be a list of text, such as ["a", "b/c"], not {value!r}')
    return found


def _name(value: Any, pattern: str) -> str:
    if not isinstance(value, str) or not re.fullmatch(pattern, value.strip()):
        raise InputError(f"must be a plain HDL name in quotes, not {value!r}")
    return value.strip()


def _truth(value: Any) -> bool:
    if not isinstance(meant := truth(value), bool):
        raise InputError(f"must be true or false, not {value!r}")
    return meant


def integer(value: Any, constants: Mapping[str, int]) -> int:
    if isinstance(value, int) or (isinstance(value, float) and value.is_integer()):
        return int(value)
    if isinstance(value, str):
        text = value.strip()
        if re.fullmatch(r"-?[0-9]{1,999}|0x[0-9a-fA-F]+|0b[01]+", text):
            return int(text, 0 if text[:2] in ("0x", "0b") else 10)
        if (constant := text.upper().removeprefix("BB1_PKG::")) in constants:
            return constants[constant]
        if constants:
            error = unknown("constant", text, map(str.lower, constants))
            raise InputError(": " + re.sub(r"'\w+'\?$|(?<=from ).*", lambda m: m[0].upper(), str(error)))
    raise InputError(f"must be a whole number, not {value!r}")


def _count(value: Any) -> int:
    if not 1 <= (number := integer(value, {})) <= 10**12:
        raise InputError(f"must be from 1 to 10^12, not {value!r}")
    return number


def _size(value: Any, info: ValidationInfo) -> int:
    if not 1 <= (number := integer(value, context(info).constants)) <= 1 << 16:
        meant = "" if str(number) == str(value) else f", which is {number} for this profile"
        if str(value).upper().startswith("MRT_") and not context(info).constants["MRT_ENGINE"]:
            meant += ', since it has mrt = "host"'
        raise InputError(f"must be from 1 to 65536, not {value!r}{meant}")
    return number


def _period(value: Any) -> float:
    try:
        period = float(str(value).strip().removesuffix("ns"))
    except ValueError:
        period = math.nan
    if not 0.1 <= period <= 1000:
        raise InputError(f"must be a number of nanoseconds from 0.1 to 1000, not {value!r}")
    return period


def _words(value: Any) -> tuple[str, ...]:
    try:
        words = shlex.split(value) if isinstance(value, str) else value
    except ValueError as error:
        raise InputError(f": {value!r}: {error}") from None
    return tuple(texts(words))


def _parameter(value: Any, info: ValidationInfo) -> bool | int | float | str:
    if isinstance(value, bool) or (isinstance(value, float) and math.isfinite(value)):
        return value
    if isinstance(value, dict) and list(map(plain_key, value)) == ["text"]:
        return texts(list(value.values()))[0]
    try:
        return integer(value, context(info).constants)
    except InputError as error:
        raise InputError(f'{error} (a string parameter is written {{ text = "..." }})') from None


def _define(value: Any, info: ValidationInfo) -> str | None:
    if value is False:
        return None
    text = str(int(value) if isinstance(value, bool) else value)
    if isinstance(value, dict | list) or not text.isprintable():
        raise InputError(f"must be true, a number or one line of text, not {value!r}")
    return str(context(info).constants.get(text, text))


def tap_of(text: Any) -> Tap:
    match = re.fullmatch(rf"\s*({_SIGNAL})\s*(?:{_SLICE})?\s*", text) if isinstance(text, str) else None
    if not match:
        raise InputError(f'must be a port or a slice, such as "data[7:0]", not {text!r}')
    if match[2] is None:
        return Tap(match[1])
    left, word, right = int(match[2]), (match[3] or ":").lower(), int(match[4] or match[2])
    if (word == "downto" and left < right) or (word == "to" and left > right):
        raise InputError(f": {text.strip()} is an empty range")
    return Tap(match[1], max(left, right), min(left, right), rising=left < right or word == "to")


def flag(tap: Tap) -> str:
    """A handshake's name: that of its port, or "port[k]"."""
    if tap.high not in (None, tap.low):
        raise InputError(f"must be one bit, not {tap}")
    return tap.port if tap.high is None else f"{tap.port}[{tap.low}]"


Name = Annotated[str, PlainValidator(lambda value: _name(value, _NAME))]
PortName = Annotated[str, PlainValidator(lambda value: _name(value, _SIGNAL))]  # or a path to a signal
Flag = Annotated[str, PlainValidator(lambda value: flag(tap_of(value)))]  # or one bit of it
Bits = Annotated[Tap, PlainValidator(tap_of)]
Truth = Annotated[bool, PlainValidator(_truth)]
Count = Annotated[int, PlainValidator(_count)]
Size = Annotated[int, PlainValidator(_size)]  # or a constant of bb1_pkg
Period = Annotated[float, PlainValidator(_period)]
Number = Annotated[int, PlainValidator(lambda value, info: integer(value, context(info).constants))]
Words = Annotated[tuple[str, ...], PlainValidator(_words)]
Parameter = Annotated[bool | int | float | str, PlainValidator(_parameter)]
Texts = Annotated[list[str], PlainValidator(texts)]
Define = Annotated[str | None, PlainValidator(_define)]
