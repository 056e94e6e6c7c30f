"""Read a DUT file: check it against its schema, and turn it into the bench's description."""

import dataclasses
import re
from collections.abc import Collection, Iterable, Mapping
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from bb1.spec import Profile, code_bits, stimulus_word, trace_fields
from bb1.support import InputError, plain_key, read_toml
from bb1.vectors import block_constants, constants
from bb1_tb.dut.block_file import BlockFile, block_fields
from bb1_tb.dut.description import (
    FACTOR,
    PACKED,
    Dut,
    Ids,
    Interface,
    Packing,
    Reset,
    SearchClock,
    Tap,
    Timeout,
    axis_ports,
    is_vhdl,
)
from bb1_tb.dut.file_lists import gather
from bb1_tb.dut.paths import find_driver, find_include, with_common_blocks
from bb1_tb.dut.schema import DesignFile, DutFile, FactorFile, ResetTable, SideTable, StreamTable, spelt
from bb1_tb.dut.steps_table import steps_fields
from bb1_tb.dut.values import Context, flag

DUT_VERSION = 1

_PACKING_KEYS = [field.name for field in dataclasses.fields(Packing)]
_NOT_PORTS = ("protocol", "id", "new_channel", *_PACKING_KEYS)


def read_dut(path: Path, p: Profile, block: str | None = None) -> Dut:
    """The file must be for that block, or without one for an engine."""
    return parse_dut(read_toml(path), path, p, block)


def parse_dut(typed: dict[str, Any], path: Path, p: Profile, block: str | None = None) -> Dut:
    schema = FactorFile if block == FACTOR else BlockFile if block else DutFile
    try:
        for key, version in typed.items():
            if plain_key(key) == "version" and str(version) not in (f"{DUT_VERSION}", f"{DUT_VERSION}.0"):
                raise InputError(f"this bb1 reads DUT file version {DUT_VERSION}, not {version!r}")
        _require_kind(typed, block)
        if not any(
            plain_key(key) == "sources" or (plain_key(key) == "libraries" and typed[key]) for key in typed
        ):
            spelt(typed, "", schema.model_fields)
            raise InputError(f"sources is missing{_slipped('sources', typed)}")
        named = constants(p) | (block_constants(p, block) if block else {})
        file = schema.model_validate(typed, context=Context(path.absolute().parent, p, named))
        if isinstance(file, BlockFile):
            return Dut(**_common(file, path), **block_fields(file, p))
        if isinstance(file, FactorFile):
            return _factorizer(file, path, p)
        dut = _described(file, path, p)
        _check_frames(dut, p)
        _check_trace(dut, p)
        return dut
    except ValidationError as error:
        raise InputError(f"{path}: {_first_mistake(error, typed)}") from None
    except InputError as error:
        raise InputError(f"{path}: {error}") from None


def _require_kind(typed: dict[str, Any], block: str | None) -> None:
    named = next(
        (str(value).strip().lower() for key, value in typed.items() if plain_key(key) == "block"), None
    )
    if block and named is None:
        raise InputError(
            f'the set is for one block, so the file needs block = "{block}"{_slipped("block", typed)}'
        )
    if named != block:
        wanted = f"the block {block}" if block else "a whole engine: `bb1 vectors --block` writes a block's"
        raise InputError(f"it describes the block {named!r}, and the set is for {wanted}")


def _first_mistake(error: ValidationError, typed: dict[str, Any]) -> str:
    # A key that slipped under a table is also a mistake there, but one that explains less.
    first = min(error.errors(), key=lambda one: one["type"] != "missing" or len(one["loc"]) > 1)
    *tables, key = [str(part) for part in first["loc"]] or [""]
    where = f"a key of [{tables[0]}]" if key == "[key]" else ".".join([*tables, key])
    if first["type"] == "missing":
        return f"{key} is missing" + (f" from [{'.'.join(tables)}]" if tables else _slipped(key, typed))
    if first["type"] == "dict_type":
        return f"{where} must be a table, [{where}], not {first['input']!r}"
    message = first["msg"].removeprefix("Value error, ")
    if message.startswith("must "):
        return f"{where} {message}"
    return where + message if message.startswith(":") else message


def _slipped(key: str, typed: dict[str, Any]) -> str:
    """TOML puts a key that follows a table into that table."""
    holders = [name for name, inner in typed.items() if isinstance(inner, dict) and key in inner]
    return f": move it from under [{holders[0]}] to above the first table" if holders else ""


def _factorizer(file: FactorFile, path: Path, p: Profile) -> Dut:
    dut = Dut(
        **_common(file, path),
        block=FACTOR,
        clock=file.clock,
        input=_interface(file.input),
        output=_interface(file.output),
        **steps_fields(file.steps, p),
    )
    _check_word_bits(dut, p)
    return dut


def _described(file: DutFile, path: Path, p: Profile) -> Dut:
    folder = path.absolute().parent
    if file.driver is None:
        _require(file.model_fields_set, "", ("input", "output"))
    elif clash := file.model_fields_set & {"input", "channel", "output", "result"}:
        raise InputError(f"driver takes the place of [{min(clash)}]: leave one of them out")
    output = _interface(file.output) if file.output else None
    return Dut(
        **_common(file, path),
        clock=file.clock,
        input=_interface(file.input) if file.input else None,
        channel=_interface(file.channel) if file.channel else None,
        new_channel=_new_channel(file),
        output=output,
        result=_result(file.result, output) if output else {},
        driver=None if file.driver is None else find_driver(file.driver, folder),
        **_trace(file),
        **steps_fields(file.steps, p),
        check_cycles=file.check_cycles,
        ids=_ids(file),
        search_clock=_search_clock(file),
    )


def _common(file: DesignFile, path: Path) -> dict[str, Any]:
    """The fields that an engine and a block both have."""
    folder = path.absolute().parent
    return {
        "top": file.top,
        **_design(file, folder),
        "folder": folder,
        "path": path,
        "package": file.package,
        "parameters": file.parameters,
        "build_arguments": {name: both.build for name, both in file.arguments.items()},
        "run_arguments": {name: both.run for name, both in file.arguments.items()},
        "reset": _reset(file.reset) if file.reset else None,
        "ties": file.tie,
        "timeout": Timeout(**dict(file.timeout)),
    }


def _design(file: DesignFile, folder: Path) -> dict[str, Any]:
    """The fields that say what to compile."""
    libraries = {}
    for name, entries in file.libraries.items():
        if (library := name.lower()) in libraries or (library == "work" and file.sources is not None):
            raise InputError(
                f"libraries.{name} is set twice: letter case is ignored, and sources go into work"
            )
        libraries[library] = tuple(gather(entries, folder, f"libraries.{name}").sources.values())
        if others := [source for source in libraries[library] if not is_vhdl(source)]:
            raise InputError(f"libraries.{name} takes VHDL only: move {others[0].name} to sources")
    if file.sources is not None:
        library, found = "work", gather(file.sources, folder, "sources")
    else:  # the last one holds the top
        library, found = libraries.popitem()[0], gather([*file.libraries.values()][-1], folder, "libraries")
    for source in (*found.sources.values(), *(source for files in libraries.values() for source in files)):
        if file.package != "none" and source.stem.lower() == "bb1_pkg":
            raise InputError(
                f"package writes bb1_pkg from the set's profile, so leave {source} out of sources"
            )
    return {
        "sources": with_common_blocks(tuple(found.sources.values())),
        "library": library,
        "libraries": libraries,
        "includes": (*(find_include(text, folder) for text in file.includes), *found.includes.values()),
        "defines": {name: text for name, text in (found.defines | file.defines).items() if text is not None},
        "module_files": tuple(found.module_files.values()),
        "module_folders": tuple(found.module_folders.values()),
        "module_suffixes": tuple(found.module_suffixes) or Dut.module_suffixes,
    }


def _require(given: Collection[str], where: str, keys: Iterable[str]) -> None:
    for key in keys:
        if key not in given:
            raise InputError(f"{key} is missing" + (f" from [{where}]" if where else ""))


def _reset(table: ResetTable) -> Reset:
    return Reset(table.port, int(table.active == "high"), table.cycles, "cycles" in table.model_fields_set)


def _search_clock(file: DutFile) -> SearchClock | None:
    if not (table := file.search_clock):
        return None
    if table.port == file.clock:
        raise InputError(f"search_clock.port is {table.port}, which is also clock: leave [search_clock] out")
    if file.check_cycles:
        raise InputError("a cycle count does not hold across two clocks: leave check_cycles out")
    if table.reset and not file.reset:
        raise InputError("search_clock.reset needs [reset]: the bench resets both sides together")
    if table.reset and file.reset and table.reset.port == file.reset.port:
        raise InputError(f"search_clock.reset.port is {table.reset.port}, as is reset.port: leave it out")
    reset = _reset(table.reset) if table.reset else None
    return SearchClock(table.port, table.period_ns, reset, table.steps)


def _ids(file: DutFile) -> Ids | None:
    taps = [_sideband(table, table.id) for table in (file.input, file.output) if table and table.id]
    if len(taps) == 1:
        raise InputError("id must be in both [input] and [output], or in neither")
    if taps and file.input and taps[0].port in _interface(file.input).ports.values():
        raise InputError(f"input.id is on {taps[0].port}, which has another role: give it a port of its own")
    return Ids(*taps) if taps else None


def _new_channel(file: DutFile) -> Tap | None:
    if not (file.input and file.input.new_channel):
        return None
    if not file.channel:
        raise InputError("input.new_channel needs [channel], the port on which that channel comes")
    tap = _sideband(file.input, file.input.new_channel)
    if tap.port in _interface(file.input).ports.values():
        raise InputError(
            f"input.new_channel is on {tap.port}, which has another role: give it a port of its own"
        )
    return tap


def _sideband(table: SideTable, tap: Tap) -> Tap:
    """AXI4-Stream's own names get the table's prefix."""
    if table.prefix and tap.port.lower() in ("tid", "tuser", "tdest"):
        return dataclasses.replace(tap, port=f"{table.prefix.removesuffix('_')}_{tap.port}")
    return tap


def _packing(table: SideTable) -> Packing:
    if not isinstance(table, StreamTable):
        return Packing()
    packing = Packing(**{key: getattr(table, key) for key in _PACKING_KEYS})
    if table.protocol == "memory" and packing != Packing():
        key = next(key for key in _PACKING_KEYS if key in table.model_fields_set)
        raise InputError(f"input.{key} is for a stream: a memory has one word at each address")
    if packing.words_per_beat > 1 and packing.beats_per_word > 1:
        raise InputError(f"[{table.SIDE}] has both words_per_beat and beats_per_word: leave one of them out")
    return packing


def _check_frames(dut: Dut, p: Profile) -> None:
    """Refuse inputs that could not carry this profile's frames."""
    if dut.input and dut.channel:
        if p.mrt != "engine":
            raise InputError('[channel] needs a profile with mrt = "engine": this one has no channel frames')
        if dut.input.protocol == "memory":
            raise InputError("[channel] needs a stream as [input], and not a memory")
        for port in sorted({*dut.input.ports.values()} & {*dut.channel.ports.values()}):
            raise InputError(
                f"{port} is in both [input] and [channel]: a channel port has signals of its own"
            )
    elif dut.input and not dut.input.packing.header:
        raise InputError("input.header = false needs [channel]: on one port, headers tell the frames apart")
    _check_word_bits(dut, p)


def _check_word_bits(dut: Dut, p: Profile) -> None:
    whole, halves = stimulus_word(p).bits, code_bits(p)
    for table, side in dut.sides().items():
        bits, only_symbols = side.packing.word_bits or whole, table == "input" and dut.channel
        least, what = (halves * p.s_bits, "symbol") if only_symbols else (whole, "stimulus word")
        if bits < least:
            raise InputError(f"{table}.word_bits is {bits}, and a {what} of this profile has {least}")
        if bits < whole and bits % halves:
            raise InputError(f"{table}.word_bits is {bits}, and must be even: a symbol has two equal halves")


def _check_trace(dut: Dut, p: Profile) -> None:
    for name in sorted(dut.trace.keys() - {PACKED, *trace_fields(p)}):
        raise InputError(
            f"trace.{name} is no field of this profile's trace, which has {', '.join(trace_fields(p))}"
        )


def _interface(table: SideTable) -> Interface:
    required, optional = table.ROLES[table.protocol]
    named = {role: port for role, port in table if port and role not in _NOT_PORTS}
    is_axis = table.protocol == "axis"
    implied = axis_ports(named.pop("prefix").removesuffix("_")) if is_axis and table.prefix else {}
    for role in named.keys() - {*required, *optional}:
        raise InputError(
            f"{table.SIDE}.{role} is no part of {table.protocol}, which has {', '.join(required + optional)}"
        )
    if is_axis and (bit := next((name for name in named.values() if name.endswith("]")), None)):
        raise InputError(f"{bit} is one bit of a port, which axis does not allow: use valid_ready")
    ports = implied | named
    _require(ports, table.SIDE, ("prefix",) if is_axis and not ports else required)
    if is_axis and (stem := re.fullmatch(r"(.*)((?i:tdata))(\w*)", ports["data"])):
        for role in ("keep", "strb"):
            ports.setdefault(
                role, stem[1] + (f"t{role}".upper() if stem[2].isupper() else f"t{role}") + stem[3]
            )
    return Interface(
        table.protocol, ports, tuple(role for role in optional if role not in named), _packing(table)
    )


def _result(taps: dict[str, Tap] | None, output: Interface) -> dict[str, Tap]:
    if taps is None and "data" in output.ports:
        return {PACKED: Tap(output.ports["data"])}
    return _fields(taps or {}, "result")


def _trace(file: DutFile) -> dict[str, Any]:
    if not (table := file.trace) or not table.model_fields_set:
        return {}
    if not (valid := table.valid):
        raise InputError("valid is missing from [trace]")
    lanes = _lanes(table.lanes, file.parameters)
    if lanes > 1 and valid.high is not None:
        raise InputError(f"trace.valid must be a whole port, with one bit for each lane, not {valid}")
    if valid.high not in (None, valid.low):
        raise InputError(f"trace.valid must be one bit, not {valid}")
    if lanes > 1 and not table.id:
        raise InputError("trace.lanes needs trace.id, which says whose node each lane shows")
    if table.id and not (file.input and file.input.id):
        raise InputError("trace.id needs id in [input] and [output]")
    taps = {name: tap for name, tap in table if tap and name not in ("valid", "id", "lanes")}
    return {
        "trace_valid": flag(valid),
        "trace": _fields(taps, "trace"),
        "trace_id": table.id,
        "trace_lanes": lanes,
    }


def _lanes(typed: Any, parameters: Mapping[str, Any]) -> int:
    value = parameters.get(typed.strip(), typed) if isinstance(typed, str) else 1 if typed is None else typed
    if not re.fullmatch("[1-9][0-9]{0,5}", str(value).strip()):
        known = f" ({', '.join(parameters) or 'there is none'})" if isinstance(value, str) else ""
        raise InputError(
            f"trace.lanes must be a number from 1 up, or name one in [parameters]{known}, not {value!r}"
        )
    return int(value)


def _fields(taps: dict[str, Tap], where: str) -> dict[str, Tap]:
    if PACKED not in taps:
        _require(taps, where, ("x",))
    elif len(taps) > 1:
        raise InputError(f"{where}.{PACKED} holds every field: give either it or the fields")
    return taps
