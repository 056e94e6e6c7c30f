"""An engine under test, as the bench needs to know it. docs/dut.md gives the meaning of each field."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path

VHDL_SUFFIXES = (".vhd", ".vhdl", ".vho")
PACKED = "word"  # in place of a field's name: all the fields in one port
FACTOR = "factor"  # the one block whose ports are streams of frames
PERIOD_NS = 10  # of the clock of the input and the output


@dataclass(frozen=True)
class Tap:
    """A port, or its bits high:low."""

    port: str
    high: int | None = None
    low: int = 0
    rising: bool = False  # written low:high, in the indices of a port that is declared that way
    label: str = field(default="", compare=False)

    def __str__(self) -> str:
        ends = f"{self.low}:{self.high}" if self.rising else f"{self.high}:{self.low}"
        return self.label or (self.port if self.high is None else f"{self.port}[{ends}]")


@dataclass(frozen=True)
class Packing:
    """How the words of a frame fill the beats of a stream."""

    words_per_beat: int = 1
    beats_per_word: int = 1
    word_bits: int | None = None  # by default those of a stimulus word
    header: bool = True  # whether a frame's first word is sent

    def words_sent(self, words: int) -> int:
        return words if self.header else max(words - 1, 0)

    def beats(self, words: int) -> int:
        """Of a frame with this many words."""
        return math.ceil(self.words_sent(words) / self.words_per_beat) * self.beats_per_word

    def beat_of(self, word: int) -> int:
        return (self.words_sent(word) // self.words_per_beat) * self.beats_per_word


@dataclass(frozen=True)
class Interface:
    protocol: str
    ports: Mapping[str, str]  # by role, such as "valid"
    optional: tuple[str, ...] = ()  # roles that a prefix named, and that the engine may lack
    packing: Packing = Packing()


@dataclass(frozen=True)
class Reset:
    port: str
    active: int
    cycles: int = 4
    stated: bool = False  # the DUT file gives `cycles`


@dataclass(frozen=True)
class Ids:
    """Where a problem gets its ID, and where its result shows it."""

    input: Tap
    output: Tap


@dataclass(frozen=True)
class SearchClock:
    port: str
    period_ns: float
    reset: Reset | None = None
    steps: bool = False  # whether the factorizer is on this clock too


@dataclass(frozen=True)
class Timeout:
    cycles: int = 1000
    cycles_per_step: int = 100
    seconds: int = 120
    cycles_per_channel: int | None = None  # to factor one. By default it follows from the profile


@dataclass(frozen=True)
class Dut:
    top: str
    sources: tuple[Path, ...]
    folder: Path  # where the tools run
    clock: str  # empty for a combinational block
    path: Path | None = None  # the DUT file, as the user named it
    package: str = "none"
    library: str = "work"  # of the sources
    libraries: Mapping[str, tuple[Path, ...]] = field(default_factory=dict)  # VHDL, compiled before them
    includes: tuple[Path, ...] = ()
    module_files: tuple[Path, ...] = ()  # these and the next are searched for modules that the sources lack
    module_folders: tuple[Path, ...] = ()
    module_suffixes: tuple[str, ...] = (".v", ".sv")
    defines: Mapping[str, str] = field(default_factory=dict)
    parameters: Mapping[str, bool | int | float | str] = field(default_factory=dict)
    build_arguments: Mapping[str, tuple[str, ...]] = field(default_factory=dict)  # by simulator
    run_arguments: Mapping[str, tuple[str, ...]] = field(default_factory=dict)
    reset: Reset | None = None
    ties: Mapping[str, int] = field(default_factory=dict)
    input: Interface | None = None
    output: Interface | None = None
    result: Mapping[str, Tap] = field(default_factory=dict)
    driver: tuple[Path, str] | None = None  # file and class, in place of the three above
    trace_valid: str | None = None
    trace: Mapping[str, Tap] = field(default_factory=dict)
    check_cycles: bool = False
    timeout: Timeout = Timeout()
    ids: Ids | None = None  # with them, results may come in any order
    search_clock: SearchClock | None = None
    trace_id: Tap | None = None
    trace_lanes: int = 1  # each port of the trace is this many equal parts
    channel: Interface | None = None  # a port for channel frames, which leaves the input the symbols
    new_channel: Tap | None = None  # the input's flag that starts the next channel
    block: str | None = None  # of the specification, if the design is one block and no engine
    operands: Mapping[str, Tap] = field(default_factory=dict)  # a block's inputs
    latency: int | None = None  # a block's, if it is fixed
    steps_valid: str | None = None
    steps: Mapping[str, Tap] = field(default_factory=dict)  # the record of each step of a factorization

    def slowed(self, cycles: int) -> int:
        """Cycles of `clock` that hold this many edges of every clock, whatever their phases."""
        period = self.search_clock.period_ns if self.search_clock else PERIOD_NS
        return cycles if period <= PERIOD_NS else math.floor(cycles * period / PERIOD_NS) + 1

    @property
    def reset_cycles(self) -> int:
        """Cycles of `clock` for which both sides get the edges that they need, both being in reset."""
        assert self.reset
        own = self.search_clock and self.search_clock.reset
        if not own:
            return self.slowed(self.reset.cycles)
        return self.slowed(max(self.reset.cycles, own.cycles if own.stated else 0) + 1)

    def sides(self) -> dict[str, Interface]:
        """By their tables in the DUT file."""
        sides = {"input": self.input, "channel": self.channel, "output": self.output}
        return {table: side for table, side in sides.items() if side}

    def taps(self) -> dict[str, Tap]:
        """By their keys in the DUT file."""
        ids = {"input.id": self.ids.input, "output.id": self.ids.output} if self.ids else {}
        ids |= {"trace.id": self.trace_id} if self.trace_id else {}
        ids |= {"input.new_channel": self.new_channel} if self.new_channel else {}
        tables = {"result": self.result, "trace": self.trace, "steps": self.steps, "operands": self.operands}
        return ids | {f"{table}.{name}": tap for table, taps in tables.items() for name, tap in taps.items()}

    def with_taps(self, change: Callable[[Tap, str], Tap]) -> "Dut":
        new = {key: change(tap, key) for key, tap in self.taps().items()}
        return replace(
            self,
            result={name: new[f"result.{name}"] for name in self.result},
            trace={name: new[f"trace.{name}"] for name in self.trace},
            steps={name: new[f"steps.{name}"] for name in self.steps},
            operands={name: new[f"operands.{name}"] for name in self.operands},
            ids=self.ids and Ids(new["input.id"], new["output.id"]),
            trace_id=new.get("trace.id"),
            new_channel=new.get("input.new_channel"),
        )

    def module_search(self) -> list[str]:
        """In the options that nearly every Verilog compiler has."""
        words = [word for file in self.module_files for word in ("-v", str(file))]
        words += [word for folder in self.module_folders for word in ("-y", str(folder))]
        if self.module_folders:
            words.append("+".join(["+libext", *self.module_suffixes]))
        return words

    def driven(self) -> list[str]:
        """The signals that the bench writes. A driver may write any."""
        names = [
            *([self.clock] if self.clock else []),
            *self.ties,
            *([self.reset.port] if self.reset else []),
        ]
        names += dict.fromkeys(tap.port for tap in self.operands.values())
        if search := self.search_clock:
            names += [search.port, *([search.reset.port] if search.reset else [])]
        if self.ids:
            names.append(self.ids.input.port)
        if self.new_channel:
            names.append(self.new_channel.port)
        for side in filter(None, (self.input, self.channel)):
            names += [name for role, name in side.ports.items() if role != "ready"]
        if self.output:
            names += [name for role, name in self.output.ports.items() if role == "ready"]
        return names

    def signals(self) -> list[str]:
        """Every signal that the description names."""
        sides = [name for side in self.sides().values() for name in side.ports.values()]
        taps = [tap.port for tap in self.taps().values()]
        return [*self.driven(), *sides, *taps, *filter(None, (self.trace_valid, self.steps_valid))]


def is_vhdl(source: Path) -> bool:
    return source.suffix.lower() in VHDL_SUFFIXES


def by_library(dut: Dut, sources: list[Path]) -> list[tuple[str, list[Path]]]:
    """In compile order. `sources` are the design's own after bb1_pkg, which every library gets as its own."""
    package = sources[:1] if dut.package == "vhdl" else []
    return [*((name, [*package, *files]) for name, files in dut.libraries.items()), (dut.library, sources)]


def axis_ports(prefix: str) -> dict[str, str]:
    return {role: f"{prefix}_t{role}" for role in ("data", "valid", "ready", "last")}
