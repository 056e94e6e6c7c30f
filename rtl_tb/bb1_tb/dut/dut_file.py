"""Read a DUT file as people type it."""

import glob
import math
import os
import re
import shlex
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from bb1.spec import Profile, result_fields, trace_fields
from bb1.support import InputError, plain_key, read_toml, unknown
from bb1.vectors import constants
from bb1_tb.dut.description import PACKED, Dut, Interface, Reset, Tap, Timeout, axis
from bb1_tb.tools.locate import simulator_name

DUT_VERSION = 1

_KEYS = (
    *("version", "top", "sources", "package", "includes", "clock", "check_cycles", "driver"),
    *("reset", "parameters", "defines", "tie", "arguments", "input", "output", "result", "trace", "timeout"),
)
# The ports that each protocol requires, and those that it may have.
_PROTOCOLS = {
    "input": {
        "axis": (("data", "valid", "ready"), ("last", "keep", "strb")),
        "valid_ready": (("data", "valid"), ("ready", "last")),
        "memory": (("write", "address", "data", "start"), ("ready",)),
    },
    "output": {
        "axis": (("data", "valid", "ready"), ("last", "keep", "strb")),
        "valid_ready": (("valid",), ("ready", "data", "last")),
        "done": (("done",), ("data",)),
    },
}
_SYNONYMS = {
    **dict.fromkeys(("axi_stream", "axi4_stream", "axi4s"), "axis"),
    **dict.fromkeys(("valid/ready", "ready_valid", "ready/valid"), "valid_ready"),
    **dict.fromkeys(("sv", "verilog"), "systemverilog"),
    **{"vhd": "vhdl", "0": "low", "1": "high", "active_low": "low", "active_high": "high"},
}
_NAME = r"[A-Za-z_][A-Za-z0-9_$]*"
_SIGNAL = rf"(?:{_NAME}(?:\[[0-9]{{1,9}}\])?\.)*{_NAME}"
_SLICE = r"[\[(]\s*([0-9]{1,9})\s*(?:(?::|downto)\s*([0-9]{1,9})\s*)?[\])]"


def read_dut(path: Path, p: Profile) -> Dut:
    typed = read_toml(path)
    try:
        return _dut(typed, path, p)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None


def _dut(typed: dict[str, Any], path: Path, p: Profile) -> Dut:
    # A later version has other keys, so its number is the thing to report.
    for key, version in typed.items():
        if plain_key(key) == "version" and str(version) not in (f"{DUT_VERSION}", f"{DUT_VERSION}.0"):
            raise InputError(f"this bb1 reads DUT file version {DUT_VERSION}, not {version!r}")
    table, folder, named = _table(typed, "", _KEYS), path.absolute().parent, constants(p)
    ports = ("input", "output")
    if "driver" in table and (clash := [key for key in (*ports, "result") if key in table]):
        raise InputError(f"driver takes the place of [{clash[0]}]: leave one of them out")
    _require(table, "", ("top", "sources", "clock", *(() if "driver" in table else ports)))
    sides = {side: _interface(table[side], side) for side in ports if side in table}
    package = _choice(table.get("package") or "none", "package", ("systemverilog", "vhdl", "none"))
    trace = _table(table.get("trace", {}), "trace", ("valid", PACKED, *trace_fields(p)))
    if trace:
        _require(trace, "trace", ("valid",))
    arguments = {
        simulator_name(name): _table(value, f"arguments.{name}", ("build", "run"))
        for name, value in _table(table.get("arguments", {}), "arguments").items()
    }
    timeout = _table(table.get("timeout", {}), "timeout", ("cycles", "cycles_per_step", "seconds"))
    return Dut(
        top=_name(table["top"], "top", _NAME),
        sources=_sources(table["sources"], folder, package),
        folder=folder,
        path=path,
        package=package,
        includes=tuple(_include(text, folder) for text in _texts(table.get("includes", []), "includes")),
        clock=_name(table["clock"], "clock"),
        defines=_defines(table.get("defines", {}), named),
        parameters={
            _name(key, "a parameter", _NAME): _parameter(value, f"parameters.{key}", named)
            for key, value in _table(table.get("parameters", {}), "parameters").items()
        },
        build_arguments={name: _arguments(both.get("build", [])) for name, both in arguments.items()},
        run_arguments={name: _arguments(both.get("run", [])) for name, both in arguments.items()},
        reset=_reset(table["reset"]) if "reset" in table else None,
        ties={
            _name(key, "a tied port"): _integer(value, f"tie.{key}", named)
            for key, value in _table(table.get("tie", {}), "tie").items()
        },
        input=sides.get("input"),
        output=sides.get("output"),
        result=_result(table.get("result"), sides["output"], p) if sides else {},
        driver=_driver(table["driver"], folder) if "driver" in table else None,
        trace_valid=_name(trace["valid"], "trace.valid") if trace else None,
        trace=_taps({key: tap for key, tap in trace.items() if key != "valid"}, "trace") if trace else {},
        check_cycles=_truth(table.get("check_cycles", False), "check_cycles"),
        timeout=Timeout(**{key: _count(value, f"timeout.{key}") for key, value in timeout.items()}),
    )


def _table(value: Any, where: str, valid: Iterable[str] | None = None) -> dict[str, Any]:
    """A table with its keys in their one spelling, or as they are if they are the user's own names."""
    if not isinstance(value, dict):
        keys = f" with the keys {', '.join(valid)}" if valid else ""
        raise InputError(f"{where} must be a table, [{where}]{keys}, not {value!r}")
    if valid is None:
        return value
    table = {}
    for spelling, entry in value.items():
        key = plain_key(spelling)
        if key not in valid:
            if where and key in _KEYS:
                raise InputError(f"{spelling} is under [{where}]: move it above the first table")
            raise unknown(f"key in [{where}]" if where else "key", spelling, valid)
        if key in table:
            raise InputError(f"{key} is set twice")
        table[key] = entry
    return table


def _require(table: Mapping[str, Any], where: str, keys: Iterable[str]) -> None:
    for key in keys:
        if key not in table:
            raise InputError(f"{key} is missing" + (f" from [{where}]" if where else _hidden(table, key)))


def _hidden(table: Mapping[str, Any], key: str) -> str:
    """TOML puts a key that follows a table into that table."""
    holders = [name for name, inner in table.items() if isinstance(inner, dict) and key in inner]
    return f": move it from under [{holders[0]}] to above the first table" if holders else ""


def _choice(value: Any, where: str, valid: Iterable[str]) -> str:
    word = plain_key(str(value))
    if (word := _SYNONYMS.get(word, word)) not in valid:
        raise unknown(where, value, valid)
    return word


def _name(value: Any, where: str, pattern: str = _SIGNAL) -> str:
    if not isinstance(value, str) or not re.fullmatch(pattern, value.strip()):
        raise InputError(f"{where} must be a plain HDL name in quotes, not {value!r}")
    return value.strip()


def _truth(value: Any, where: str) -> bool:
    word = str(value).strip().lower()
    if word not in ("true", "yes", "1", "false", "no", "0"):
        raise InputError(f"{where} must be true or false, not {value!r}")
    return word in ("true", "yes", "1")


def _integer(value: Any, where: str, named: Mapping[str, int]) -> int:
    if isinstance(value, int) or (isinstance(value, float) and value.is_integer()):
        return int(value)
    if isinstance(value, str):
        text = value.strip()
        if re.fullmatch(r"-?[0-9]{1,999}|0x[0-9a-fA-F]+|0b[01]+", text):
            return int(text, 0 if text[:2] in ("0x", "0b") else 10)
        if named:
            if (constant := text.upper().removeprefix("BB1_PKG::")) in named:
                return named[constant]
            error = unknown("constant", text, map(str.lower, named))
            raise InputError(
                f"{where}: " + re.sub(r"'\w+'\?$|(?<=from ).*", lambda m: m[0].upper(), str(error))
            )
    raise InputError(f"{where} must be a whole number, not {value!r}")


def _count(value: Any, where: str) -> int:
    if not 1 <= (number := _integer(value, where, {})) <= 10**12:
        raise InputError(f"{where} must be from 1 to 10^12, not {value!r}")
    return number


def _texts(value: Any, where: str) -> list[str]:
    texts = [value] if isinstance(value, str) else value
    if not isinstance(texts, list) or not all(isinstance(text, str) and text.isprintable() for text in texts):
        raise InputError(f'{where} must be a list of text, such as ["a", "b/c"], not {value!r}')
    return texts


def _arguments(value: Any) -> tuple[str, ...]:
    try:
        return tuple(_texts(shlex.split(value) if isinstance(value, str) else value, "arguments"))
    except ValueError as error:
        raise InputError(f"{error}" if isinstance(error, InputError) else f"{value!r}: {error}") from None


def _located(text: str) -> str:
    return os.path.expanduser(text.replace("\\", "/"))  # noqa: PTH111 (Path would raise for an unknown user)


def _sources(value: Any, folder: Path, package: str) -> tuple[Path, ...]:
    found: dict[Path, Path] = {}
    for text in _texts(value, "sources"):
        pattern = _located(text)
        names = [pattern]  # a file's own name may hold [ or *
        if not (folder / pattern).is_file():
            names = glob.glob(pattern, root_dir=folder, recursive=True)  # noqa: PTH207 (it may be absolute)
        files = [folder / name for name in sorted(names) if (folder / name).is_file()]
        if not files:
            raise InputError(f"sources: {text!r} matches no file in {folder}")
        for file in files:
            found.setdefault(file.resolve(), file)
    if not found:
        raise InputError("sources is empty")
    for file in found.values():
        if package != "none" and file.stem.lower() == "bb1_pkg":
            raise InputError(f"package writes bb1_pkg from the set's profile, so leave {file} out of sources")
    return tuple(found.values())


def _include(text: str, folder: Path) -> Path:
    if not (path := folder / _located(text)).is_dir():
        raise InputError(f"includes: {path} is not a folder")
    return path


def _parameter(value: Any, where: str, named: Mapping[str, int]) -> bool | int | float | str:
    if isinstance(value, dict):
        _require(inner := _table(value, where, ("text",)), where, ("text",))
        return _texts([inner["text"]], f"{where}.text")[0]
    if isinstance(value, bool) or (isinstance(value, float) and math.isfinite(value)):
        return value
    try:
        return _integer(value, where, named)
    except InputError as error:
        raise InputError(f'{error} (a string parameter is written {{ text = "..." }})') from None


def _defines(value: Any, named: Mapping[str, int]) -> dict[str, str]:
    if isinstance(value, list | str):
        pairs = [text.partition("=") for text in _texts(value, "defines")]
        value = {key: text if sign else True for key, sign, text in pairs}
    defines = {}
    for key, entry in _table(value, "defines").items():
        text = str(int(entry) if isinstance(entry, bool) else entry)
        if isinstance(entry, dict | list) or not text.isprintable():
            raise InputError(f"defines.{key} must be true, a number or one line of text, not {entry!r}")
        if entry is not False:
            defines[_name(key, "a define", _NAME)] = str(named.get(text, text))
    return defines


def _reset(value: Any) -> Reset:
    table = _table(value, "reset", ("port", "active", "cycles"))
    _require(table, "reset", ("port", "active"))
    high = _choice(table["active"], "reset.active", ("low", "high")) == "high"
    cycles = _count(table.get("cycles", Reset.cycles), "reset.cycles")
    return Reset(_name(table["port"], "reset.port"), int(high), cycles, "cycles" in table)


def _interface(value: Any, side: str) -> Interface:
    protocols = _PROTOCOLS[side]
    roles = dict.fromkeys(role for both in protocols.values() for part in both for role in part)
    table = _table(value, side, ("protocol", "prefix", *roles))
    _require(table, side, ("protocol",))
    protocol = _choice(table.pop("protocol"), f"{side} protocol", protocols)
    required, optional = protocols[protocol]
    implied = {}
    if protocol == "axis" and "prefix" in table:
        implied = axis(_name(table.pop("prefix"), f"{side}.prefix").removesuffix("_"))
    for role in table.keys() - {*required, *optional}:
        raise InputError(
            f"{side}.{role} is no part of {protocol}, which has {', '.join(required + optional)}"
        )
    ports = implied | {role: _name(port, f"{side}.{role}") for role, port in table.items()}
    _require(ports, side, ("prefix",) if protocol == "axis" and not ports else required)
    if protocol == "axis" and (stem := re.fullmatch(r"(.*)(tdata|TDATA)(\w*)", ports["data"])):
        for role in ("keep", "strb"):
            ports.setdefault(
                role, stem[1] + (f"t{role}".upper() if stem[2].isupper() else f"t{role}") + stem[3]
            )
    return Interface(protocol, ports, tuple(role for role in optional if role not in table))


def _result(value: Any, output: Interface, p: Profile) -> dict[str, Tap]:
    if value is None and "data" in output.ports:
        return {PACKED: Tap(output.ports["data"])}
    return _taps(_table({} if value is None else value, "result", (PACKED, *result_fields(p))), "result")


def _taps(table: dict[str, Any], where: str) -> dict[str, Tap]:
    if PACKED not in table:
        _require(table, where, ("x",))
    elif len(table) > 1:
        raise InputError(f"{where}.{PACKED} holds every field: give either it or the fields")
    taps = {}
    for key, text in table.items():
        match = re.fullmatch(rf"\s*({_SIGNAL})\s*(?:{_SLICE})?\s*", text) if isinstance(text, str) else None
        if not match:
            raise InputError(f'{where}.{key} must be a port or a slice, such as "data[7:0]", not {text!r}')
        high, low = (None, 0) if match[2] is None else (int(match[2]), int(match[3] or match[2]))
        if high is not None and high < low:
            raise InputError(f"{where}.{key}: write the higher bit first, {match[1]}[{low}:{high}]")
        taps[key] = Tap(match[1], high, low)
    return taps


def _driver(value: Any, folder: Path) -> tuple[Path, str]:
    file, _, name = str(value).rpartition(":")
    if not file or not name.strip().isidentifier():
        raise InputError(f'driver must read "file.py:Class", not {value!r}')
    if not (path := folder / _located(file.strip())).is_file():
        raise InputError(f"driver: there is no file {path}")
    return path, name.strip()
