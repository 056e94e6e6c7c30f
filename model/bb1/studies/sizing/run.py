"""Run a sizing and write its outputs."""

import dataclasses
import functools
import logging
import shlex
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

from bb1.spec.profile import Profile, to_toml
from bb1.studies.explorer.meter import Goal, Unmet, calibrated, check_trials, checked_goal
from bb1.studies.records import Plot, Record
from bb1.studies.sizing import report
from bb1.studies.sizing.comparison import (
    Row,
    by_heading,
    compare,
    design_text,
    numbers,
    parameters_text,
    text_tables,
)
from bb1.studies.sizing.designs import Design
from bb1.studies.sizing.relax import Way, ways_out
from bb1.studies.sizing.study import Request, screened
from bb1.studies.sweeps.runner import Sweep, open_sweep
from bb1.studies.sweeps.table import Table, receiver_columns, receiver_lines, to_csv
from bb1.support.jit import source_digest
from bb1.support.progress import stage

_OUTPUTS = ("results.csv", "report.html", "dut.toml", "profile.toml")
_SCREEN_SEED = 1 << 64  # added to the user's, which is left to the confirmation
_SHOWN = (
    *(
        "architecture",
        "factor",
        "verdict",
        "loss_db",
        "loss_high_db",
        "vectors_per_second",
        "latency_worst_us",
    ),
    *("engines", "luts", "multipliers", "block_rams", "reason"),
)

_log = logging.getLogger("bb1")


@dataclass(frozen=True, repr=False, eq=False)
class Sizing(Record):
    request: Request
    failure: str = ""  # why no design serves
    snr_db: float | None = None  # near where the optimum meets the target
    rows: Sequence[Row] = ()
    chosen: Design | None = None
    ways: Sequence[Way] = ()

    @property
    def profile(self) -> Profile | None:
        return self.chosen.profile if self.chosen else None

    @property
    def parameters(self) -> dict[str, int]:
        """Of the chosen engine's top module."""
        return dict(self.chosen.unit.parameters) if self.chosen else {}

    @functools.cached_property
    def table(self) -> Table:
        """The rows of results.csv."""
        return Table((numbers(row) | receiver_columns(self.request.scenario) for row in self.rows), _SHOWN)

    @functools.cached_property
    def plot(self) -> Plot | None:
        """What each architecture loses and costs. None if no loss was measured."""
        drawn = report.plot(
            self.request, [row for row in self.rows if row.factor == self.request.need.factor]
        )
        return Plot(drawn) if drawn else None

    def sections(self) -> list[str | Table]:
        return [*self.findings(), *([f"FAIL: {self.failure}"] if self.failure else [])]

    def findings(self) -> list[str | Table]:
        if not self.rows:
            return []
        parts: list[str | Table] = [*receiver_lines(self.request.scenario)]
        for heading, rows in by_heading(self.rows).items():
            parts += text_tables(heading, rows)
        if self.request.need.factor == "host":
            parts.append(report.ONLY_LISTED)
        parts.append("\n".join(f"assumed: {line}" for line in report.assumptions(self.request, self.rows)))
        for row in self.rows:
            if row.verdict == "chosen" and row.design:
                lines = [f"chosen: {design_text(row.design)}", f"it loses {row.loss}"]
                parts.append("\n".join(lines + ([report.NO_TABLE] if row.design.entries else [])))
        return parts

    def commands(self, folder: Path) -> list[str]:
        """Those that confirm the chosen design, once its files are in the folder."""
        if self.chosen is None:
            return []
        scenario, names = self.request.scenario, ("profile.toml", "dut.toml", "vectors", "synth")
        profile, dut, vectors, synth = (_argument(folder / name) for name in names)
        system = [] if self.chosen.profile.k_best else ["--modulation", scenario.modulation]
        system += ["--csi-error", f"{scenario.csi_error:g}"] if scenario.csi_error else []
        system += ["--snr-db", f"{self.snr_db:g}"]
        parameters = [
            word for name, value in self.parameters.items() for word in (f"--{name.lower()}", str(value))
        ]
        commands = [
            ["vectors", "--profile", profile, *system, "--out", vectors],
            ["sim", vectors, "--dut", dut, "--profile", profile],
            ["sim", vectors, "--dut", dut, "--full-rate"],
            ["synth", "--profile", profile, *parameters, "--target", "ecp5", "--no-route", "--out", synth],
        ]
        return [shlex.join(["bb1", *words]) for words in commands]


def run_sizing(
    request: Request,
    dut_text: Callable[[Profile, Mapping[str, int]], str],
    folder: Path | None,
    jobs: int | None,
    scheduler: str | None,
) -> Sizing:
    need = request.need
    goal = checked_goal(need.target_ber, need.loss_db, need.confirming_trials, grid=False)
    stored = {
        **request.scenario.settings(),
        **dataclasses.asdict(need),
        "measure": source_digest("bb1.studies.explorer.measure")[:8],
    }
    with open_sweep(folder, "size", stored, _OUTPUTS, jobs, scheduler) as sweep:
        with stage("sizing"):
            found = _sized(sweep, request, goal)
        if folder:
            files = {"results.csv": to_csv(found.table)} if found.rows else {}
            files["report.html"] = report.page(found, found.commands(folder))
            if design := found.chosen:
                files["dut.toml"] = dut_text(design.profile, design.unit.parameters)
                files["profile.toml"] = _profile_text(design)
            # An earlier run's profile must never lie beside this run's report, even for a moment.
            for name in reversed(_OUTPUTS):
                (folder / name).unlink(missing_ok=True)
            sweep.finish(files)
    return found


def _sized(sweep: Sweep, request: Request, goal: Goal) -> Sizing:
    try:
        meter = calibrated(sweep, request.scenario, goal, request.scenario.seed + _SCREEN_SEED)
        check_trials(meter)
    except Unmet as reason:
        advice = "" if "--target-ber" in str(reason) else ": give a --target-ber that it reaches"
        return Sizing(request, f"{reason}{advice}")
    _log.info(f"the exact optimum reaches a BER of {goal.target_ber:g} near {meter.snr_db:g} dB")
    study = screened(request, meter, request.need.factor)
    chosen = study.cheapest()
    ways = [] if chosen else ways_out(study)
    rows = compare(study, chosen)
    failure = "" if chosen else _failure(ways, rows)
    if study.factor == "host":  # a chip only adds area, so it is listed and never chosen
        rows += compare(screened(request, meter, "engine"), None)
    return Sizing(request, failure, meter.snr_db, rows, chosen, ways)


def _failure(ways: Sequence[Way], rows: Sequence[Row]) -> str:
    if not any(row.design for row in rows):
        return "no design serves, since no chip takes this system: try --factor host or a higher --target-ber"
    options = "; or ".join(" with ".join(map(str, way.changes)) for way in ways)
    advice = f"Give {options}" if ways else "None has a loss that can be bounded: relax --target-ber"
    unsettled = any(row.verdict != "no" for row in rows)
    return f"no design serves. {advice}" + (". More --trials may also settle it" if unsettled else "")


def _profile_text(design: Design) -> str:
    """A profile has no setting for an engine's parameters, which change no bit of a result."""
    return (
        f"# Sized as {design_text(design)}.\n"
        f"# dut.toml gives {parameters_text(design)} to bb1 sim. Give bb1 synth the option of that name.\n"
        + to_toml(design.profile)
    )


def _argument(path: Path) -> str:
    return f"./{path}" if str(path).startswith("-") else str(path)
