"""The tables of a DUT file and their keys. docs/dut.md gives the meaning of each."""

from collections.abc import Collection
from typing import Annotated, Any, ClassVar

from pydantic import (
    AfterValidator,
    BaseModel,
    BeforeValidator,
    ValidationInfo,
    field_validator,
    model_validator,
)

from bb1.spec import result_fields, step_fields
from bb1.support import InputError, plain_key, unknown
from bb1_tb.dut.description import PACKED, Packing, Reset, Timeout
from bb1_tb.dut.simulator_names import simulator_name
from bb1_tb.dut.steps_table import ARRAYS
from bb1_tb.dut.values import (
    Bits,
    Count,
    Define,
    Flag,
    Name,
    Number,
    Parameter,
    Period,
    PortName,
    Size,
    Texts,
    Truth,
    Words,
    choice,
    context,
    texts,
)


def spelt(typed: Any, where: str, valid: Collection[str]) -> dict[str, Any]:
    """A table with each key in its one spelling."""
    if not isinstance(typed, dict):
        raise InputError(
            f"{where} must be a table, [{where}] with the keys {', '.join(valid)}, not {typed!r}"
        )
    table = {}
    for spelling, entry in typed.items():
        if (key := plain_key(spelling)) not in valid:
            if where and key in (*DutFile.model_fields, "block", "latency"):
                raise InputError(f"{spelling} is under [{where}]: move it above the first table")
            raise unknown(f"key in [{where}]" if where else "key", spelling, valid)
        if key in table:
            raise InputError(f"{key} is set twice")
        table[key] = entry
    return table


class Table(BaseModel, defer_build=True):
    @model_validator(mode="before")
    @classmethod
    def _keys(cls, typed: Any, info: ValidationInfo) -> dict[str, Any]:
        return spelt(typed, info.field_name or "", cls.model_fields)


class ResetTable(Table):
    port: PortName
    active: Annotated[str, BeforeValidator(lambda value: choice(value, "reset.active", ("low", "high")))]
    cycles: Count = Reset.cycles


class SearchClockTable(Table):
    port: PortName
    period_ns: Period
    reset: ResetTable | None = None
    steps: bool = False


class TimeoutTable(Table):
    cycles: Count = Timeout.cycles
    cycles_per_step: Count = Timeout.cycles_per_step
    seconds: Count = Timeout.seconds
    cycles_per_channel: Count | None = Timeout.cycles_per_channel


class ArgumentsTable(Table):
    build: Words = ()
    run: Words = ()


class SideTable(Table):
    """[input], [channel] or [output]."""

    SIDE: ClassVar[str]
    # The roles that each protocol requires, and those that it may have.
    ROLES: ClassVar[dict[str, tuple[tuple[str, ...], tuple[str, ...]]]]

    protocol: str
    prefix: PortName | None = None
    data: PortName | None = None
    valid: PortName | None = None
    ready: PortName | None = None
    last: PortName | None = None
    keep: PortName | None = None
    strb: PortName | None = None

    @field_validator("protocol", mode="before")
    @classmethod
    def _protocol(cls, value: Any) -> str:
        return choice(value, f"{cls.SIDE} protocol", cls.ROLES)


class StreamTable(SideTable):
    """[channel], and the part of [input] that is like it."""

    SIDE = "channel"
    ROLES: ClassVar = {
        "axis": (("data", "valid", "ready"), ("last", "keep", "strb")),
        "valid_ready": (("data", "valid"), ("ready", "last")),
    }

    ready: Flag | None = None
    words_per_beat: Size = Packing.words_per_beat
    beats_per_word: Size = Packing.beats_per_word
    word_bits: Size | None = Packing.word_bits
    header: Truth = Packing.header


class InputTable(StreamTable):
    SIDE = "input"
    ROLES: ClassVar = StreamTable.ROLES | {"memory": (("write", "address", "data", "start"), ("ready",))}

    id: Bits | None = None
    new_channel: Bits | None = None
    write: PortName | None = None
    address: PortName | None = None
    start: PortName | None = None


class OutputTable(SideTable):
    SIDE = "output"
    ROLES: ClassVar = {
        "axis": (("data", "valid", "ready"), ("last", "keep", "strb")),
        "valid_ready": (("valid",), ("ready", "data", "last")),
        "done": (("done",), ("data",)),
    }

    id: Bits | None = None
    valid: Flag | None = None
    done: Flag | None = None


class TraceTable(Table):
    """Every key from `word` on is the place of a field."""

    valid: Bits | None = None
    id: Bits | None = None
    lanes: Any = None
    word: Bits | None = None
    level: Bits | None = None
    x: Bits | None = None
    n: Bits | None = None
    a: Bits | None = None
    num: Bits | None = None
    den: Bits | None = None
    depth: Bits | None = None


class DesignFile(Table):
    """What an engine's file and a block's have in common."""

    version: Any = None  # checked before the rest, since another version has other keys
    top: Name
    sources: Texts | None = None
    libraries: dict[Name, Texts] = {}
    package: str = "none"
    includes: Texts = []
    reset: ResetTable | None = None
    parameters: dict[Name, Parameter] = {}
    defines: dict[Name, Define] = {}
    tie: dict[PortName, Number] = {}
    arguments: dict[Annotated[str, AfterValidator(simulator_name)], ArgumentsTable] = {}
    timeout: TimeoutTable = TimeoutTable.model_construct()

    @field_validator("libraries", mode="before")
    @classmethod
    def _libraries(cls, typed: Any) -> Any:
        """With no sources, a key that slipped under this table would pass for a library."""
        for name in typed if isinstance(typed, dict) else ():
            if plain_key(name) in ("sources", "includes"):
                raise InputError(f"{name} is under [libraries]: move it above the first table")
        return typed

    @field_validator("package", mode="before")
    @classmethod
    def _package(cls, value: Any) -> str:
        return choice(value or "none", "package", ("systemverilog", "vhdl", "none"))

    @field_validator("defines", mode="before")
    @classmethod
    def _defines(cls, value: Any) -> Any:
        if isinstance(value, list | str):
            pairs = [text.partition("=") for text in texts(value)]
            return {key: text if sign else True for key, sign, text in pairs}
        if isinstance(value, dict):  # one that is switched off may have any name
            return {key: entry for key, entry in value.items() if entry is not False or key.isidentifier()}
        return value

    @field_validator("arguments", mode="before")
    @classmethod
    def _arguments(cls, typed: Any) -> Any:
        for name, both in typed.items() if isinstance(typed, dict) else ():
            spelt(both, f"arguments.{name}", ArgumentsTable.model_fields)
        return typed


class StreamsFile(DesignFile):
    """What an engine's file and a factorizer's have in common."""

    clock: PortName
    steps: dict[str, Bits] | None = None

    @field_validator("steps", mode="before")
    @classmethod
    def _steps(cls, typed: Any, info: ValidationInfo) -> dict[str, Any]:
        if (p := context(info).profile).factor != "engine":
            raise InputError('[steps] needs a profile with factor = "engine": here the host factors')
        return spelt(typed, "steps", ("valid", PACKED, *ARRAYS, *step_fields(p)))


class FactorInputTable(StreamTable):
    SIDE = "input"
    ROLES: ClassVar = StreamTable.ROLES | {"valid_ready": (("data", "valid", "ready"), ("last",))}


class FactorOutputTable(SideTable):
    SIDE = "output"
    ROLES: ClassVar = {
        "axis": OutputTable.ROLES["axis"],
        "valid_ready": (("data", "valid"), ("ready", "last")),
    }

    valid: Flag | None = None


class FactorFile(StreamsFile):
    block: Name
    input: FactorInputTable
    output: FactorOutputTable


class DutFile(StreamsFile):
    check_cycles: Truth = False
    driver: Any = None
    search_clock: SearchClockTable | None = None
    input: InputTable | None = None
    channel: StreamTable | None = None
    output: OutputTable | None = None
    result: dict[str, Bits] | None = None
    trace: TraceTable | None = None

    @field_validator("result", mode="before")
    @classmethod
    def _fields(cls, typed: Any, info: ValidationInfo) -> dict[str, Any]:
        return spelt(typed, "result", (PACKED, *result_fields(context(info).profile)))
