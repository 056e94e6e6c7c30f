"""What a campaign found, as plain data: each run's outcome, and the one verdict that follows from them."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Literal

from bb1.support import InputError, MismatchError, counted
from bb1_tb.runner.wording import numbers, warning_lines

Status = Literal["pass", "fail", "error", "unfinished"]


@dataclass(frozen=True)
class FaultCounts:
    """By kind, the faults that a set's directed vectors show."""

    caught: dict[str, int]  # in a field that the run compared
    missed: dict[str, int]  # only in other fields
    open: list[str]  # no vector shows these
    at_most: bool = False  # vectors were left out, or the level lets some of the faults pass


@dataclass(frozen=True)
class Timing:
    """Of a run at full rate, in clock cycles."""

    cycles_per_vector: float
    median_latency: float
    p99_latency: float
    worst_latency: int
    latencies: dict[int, int]  # how many vectors had each
    steady_cycles_per_vector: float | None = None  # on one channel, where the engine keeps it
    cycles_per_channel: float | None = None  # back to back, where the design factors
    channel_latency: int | None = None  # of a channel alone


@dataclass(frozen=True)
class Outcome:
    """Of one set with one seed."""

    status: Status
    message: str  # as `bb1 sim` prints it. Only that of a pass begins with its verdict
    passed: list[str] = field(default_factory=list)  # the labels of vectors, for JUnit
    rerun: str = ""  # the command that repeats a failure
    warnings: dict[str, str] = field(default_factory=dict)  # the simulator's messages, by their meaning
    not_shown: list[str] = field(default_factory=list)
    faults: FaultCounts | None = None
    traffic: dict[str, int] = field(default_factory=dict)  # the extremes that were tried; times in cycles
    timing: Timing | None = None

    @property
    def headline(self) -> str:
        return self.message.partition("\n")[0].removeprefix("PASS: ")


UNFINISHED = Outcome("unfinished", "the run did not finish")


@dataclass(frozen=True)
class Design:
    """What was compiled."""

    top: str
    simulator: str
    sha256: str  # of all the rest, without the names of the files and without the package
    files: dict[str, str]  # the SHA-256 of each
    defines: dict[str, str]
    parameters: dict[str, Any]
    arguments: list[str]
    package_sha256: str | None


@dataclass(frozen=True)
class IdleLine:
    file: str
    line: int
    text: str
    in_part: bool  # another branch on the same line did run


@dataclass(frozen=True)
class CodeCoverage:
    lines: dict[str, int]  # by file, how many were counted. 0 where Verilator placed no counter
    never_ran: list[IdleLine]


@dataclass
class Campaign:
    """Each set with each seed. It is filled in as it goes, and is no pass until every run is."""

    folders: list[Path]
    seeds: range
    plain: bool  # one set and no --seeds: it speaks as that run does
    outcomes: dict[tuple[Path, int], Outcome] = field(default_factory=dict)
    stopped_by: MismatchError | InputError | None = None
    sets: list[dict[str, Any]] = field(default_factory=list)  # their hashes, and what they were made for
    designs: list[Design] = field(default_factory=list)
    tools: dict[str, str] = field(default_factory=dict)  # their versions
    code_coverage: CodeCoverage | None = None

    def runs(self) -> list[tuple[Path, int, Outcome]]:
        lacking = failed(self.stopped_by) if self.stopped_by else UNFINISHED
        return [
            (folder, seed, self.outcomes.get((folder, seed), lacking))
            for folder in self.folders
            for seed in self.seeds
        ]

    @property
    def status(self) -> Status:
        if self.stopped_by:
            return failed(self.stopped_by).status
        found = {outcome.status for _, _, outcome in self.runs()}
        worst_first: tuple[Status, ...] = ("fail", "error", "unfinished", "pass")
        return next(status for status in worst_first if status in found)

    @property
    def headline(self) -> str:
        runs = self.runs()
        if self.plain or self.stopped_by or not self.outcomes:
            return (failed(self.stopped_by) if self.stopped_by else runs[0][2]).headline
        statuses = [outcome.status for _, _, outcome in runs]
        scope = f"{counted(len(self.folders), 'set')} with {_seeds(list(self.seeds))}"
        if self.status == "pass":
            return f"{len(runs)} of {counted(len(runs), 'run')} passed: {scope}"
        failures, errors = statuses.count("fail"), statuses.count("error")
        if not failures:
            return f"{errors} of {counted(len(runs), 'run')} could not be made: {scope}"
        also = f", and {errors} could not be made" if errors else ""
        return f"{failures} of {counted(len(runs), 'run')} failed{also}: {scope}"

    @property
    def message(self) -> str:
        """As a run's, it begins with its verdict only if that is a pass."""
        if self.stopped_by:
            return str(self.stopped_by)
        if self.plain:
            text = self.runs()[0][2].message
        else:
            title = f"PASS: {self.headline}" if self.status == "pass" else self.headline
            parts = [part for folder in self.folders for part in self._parts_of(folder)]
            text = "\n\n".join([title, *parts])
        if self.code_coverage and self.status == "pass":
            text += ("\n" if self.plain else "\n\n") + _coverage_text(self.code_coverage)
        return text

    def _parts_of(self, folder: Path) -> list[str]:
        """A paragraph for the seeds that passed, and one for each failure."""
        outcomes = {seed: outcome for one, seed, outcome in self.runs() if one == folder}
        parts = []
        if passed := [seed for seed, outcome in outcomes.items() if outcome.status == "pass"]:
            first = outcomes[passed[0]]
            # The others would say much the same, so only their new warnings are added.
            warnings = {
                meaning: text
                for seed in passed
                for meaning, text in outcomes[seed].warnings.items()
                if meaning not in first.warnings
            }
            title = f"{folder} passed with {_seeds(passed)}"
            title += f". With seed {passed[0]}:" if len(passed) > 1 else ":"
            parts.append("\n".join([title, first.message.removeprefix("PASS: "), *warning_lines(warnings)]))
        by_message: dict[tuple[Status, str], list[int]] = {}
        for seed, outcome in outcomes.items():
            if outcome.status != "pass":
                by_message.setdefault((outcome.status, outcome.message), []).append(seed)
        for (status, message), seeds in by_message.items():
            verb = "failed" if status == "fail" else "could not run"
            parts.append(f"{folder} {verb} with {_seeds(seeds)}:\n{message}")
        return parts


def failed(error: MismatchError | InputError) -> Outcome:
    return Outcome("error" if isinstance(error, InputError) else "fail", str(error))


def _seeds(seeds: list[int]) -> str:
    return f"seed {seeds[0]}" if len(seeds) == 1 else f"seeds {numbers(seeds)}"


def _coverage_text(coverage: CodeCoverage) -> str:
    idle = coverage.never_ran
    lines = [f"Code coverage: {len(idle)} of {counted(sum(coverage.lines.values()), 'line')} never ran."]
    for file in coverage.lines:
        if found := [one.line for one in idle if one.file == file]:
            lines.append(f"  {file}: {numbers(found, most_runs=len(found))}")
    return "\n".join(lines)
