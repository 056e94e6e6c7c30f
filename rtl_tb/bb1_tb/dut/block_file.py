"""What the DUT file of a block has in place of an engine's ports. docs/blocks.md gives the meaning."""

from typing import Annotated, Any

from pydantic import Field, PlainValidator

from bb1.spec import Profile
from bb1.support import InputError, truth
from bb1.vectors import Port, block_of
from bb1_tb.dut.description import PACKED, Interface, Tap
from bb1_tb.dut.schema import DesignFile, Table, spelt
from bb1_tb.dut.values import Flag, Name, PortName, integer, tap_of

_MOST_LATENCY = 10_000


def _latency(value: Any) -> int:
    if isinstance(value, bool) or not 0 <= (cycles := integer(value, {})) <= _MOST_LATENCY:
        raise InputError(f"must be a number of cycles from 0 to {_MOST_LATENCY}, not {value!r}")
    return cycles


class BlockInputTable(Table):
    valid: PortName
    ready: Flag | None = None


class BlockOutputTable(Table):
    valid: Flag
    ready: PortName | None = None


class BlockFile(DesignFile):
    block: Name
    clock: PortName | None = None
    latency: Annotated[int, PlainValidator(_latency)] | None = None
    input: BlockInputTable | None = None
    output: BlockOutputTable | None = None
    operands: dict[str, Any] = Field(default_factory=dict)
    result: dict[str, Any] = Field(default_factory=dict)


def block_fields(file: BlockFile, p: Profile) -> dict[str, Any]:
    """Those of the description that are a block's own."""
    _refuse_unsound(file)
    block = block_of(p, file.block.lower())
    return {
        "block": file.block.lower(),
        "clock": file.clock or "",
        "latency": file.latency if file.clock else 0,
        "input": _interface(file.input),
        "output": _interface(file.output),
        "operands": _taps(file.operands, block.inputs(p), "operands", "_i"),
        "result": _taps(file.result, block.outputs(p), "result", "_o"),
    }


def _refuse_unsound(file: BlockFile) -> None:
    if not file.clock:
        if needs := [key for key in ("latency", "reset", "input", "output") if getattr(file, key)]:
            raise InputError(f"{needs[0]} needs a clock. A combinational block has neither")
    elif not file.output:
        if file.latency is None:
            raise InputError("with a clock, give latency or [output] valid, which say when a result is there")
    elif not file.input:
        raise InputError("[output] valid needs [input] valid, which says when there are operands")
    elif file.output.ready and not file.input.ready:
        raise InputError("[output] ready needs [input] ready, or a stalled block could not refuse operands")
    elif file.output.ready and file.latency is not None:
        raise InputError("a block that can be stalled has no fixed latency: leave latency out")


def _interface(table: Table | None) -> Interface | None:
    return Interface("valid_ready", {role: port for role, port in table if port}) if table else None


def _taps(typed: dict[str, Any], ports: list[Port], table: str, suffix: str) -> dict[str, Tap]:
    """By name, or by name[k] for an array whose words have a port each."""
    named = spelt(typed, table, (PACKED, *(port.name for port in ports)))
    if PACKED in named:
        if len(named) > 1:
            raise InputError(f"{table}.{PACKED} holds every field: give either it or the fields")
        return {PACKED: _tap(named[PACKED], f"{table}.{PACKED}")}
    taps = {}
    for port in ports:
        value, key = named.get(port.name, port.name + suffix), f"{table}.{port.name}"
        if truth(value) is False:
            if table == "result" and port.used:
                raise InputError(f"{key} cannot be left out: a pass says that every output is right")
        elif not isinstance(value, list):
            taps[port.name] = _tap(value, key)
        elif len(value) == port.count:
            taps |= {f"{port.name}[{k}]": _tap(one, key) for k, one in enumerate(value)}
        elif port.used:
            has = "is no array" if port.count is None else f"has {port.count} words in this profile"
            raise InputError(f"{key} lists {len(value)} ports, but it {has}")
    return taps


def _tap(text: Any, key: str) -> Tap:
    try:
        return tap_of(text)
    except InputError as error:
        raise InputError(f"{key} {error}".replace(" :", ":", 1)) from None
