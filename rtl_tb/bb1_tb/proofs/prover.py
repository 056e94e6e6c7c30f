"""Prove a design's assertions by induction, and reach its covers from power-up."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from enum import Enum

from bb1.support import InputError
from bb1_tb.proofs.circuit import Circuit, OutOfTime, Run, Solver
from bb1_tb.proofs.yosys import TO_BTOR, Design, run_yosys

_WRITE = (
    "write_btor -i clocks.txt asserts.btor; write_btor -c covers.btor; "
    "tee -q -o assumes.txt select -list t:$assume"
)


class Status(Enum):
    PROVED = "proved"  # for all inputs that the assumptions allow, and for all time
    REFUTED = "REFUTED"  # an assertion fails on inputs that the solver found
    BOUNDED = "ONLY BOUNDED"  # none fails in the first cycles, and nothing is known of later ones
    VACUOUS = "VACUOUS"  # none fails, but a cover was not reached, or there is no cover or no assertion
    OUT_OF_TIME = "OUT OF TIME"


@dataclass(frozen=True)
class Outcome:
    status: Status
    detail: str = ""
    assumptions: tuple[str, ...] = ()  # the labels of the design's `assume` statements
    inputs: tuple[dict[str, int], ...] = ()  # that refute it, for each cycle from power-up


def prove(design: Design, depth: int = 0, reach: int = 0, seconds: float = 60) -> Outcome:
    """The induction looks back `depth` cycles: a pipeline's latency, or 0 for a combinational block.

    Covers and counterexamples are sought up to cycle `reach`, or `depth` if that is later. `seconds` is
    the solver's CPU time.
    """
    written = run_yosys(f"{design.read_command()}; {TO_BTOR}; {_WRITE}", design.sources)
    labels = (re.split(r"[/.]", line)[-1] for line in written["assumes.txt"].split())
    assumptions = tuple(sorted({label if label.isidentifier() else "unlabelled" for label in labels}))
    asserts, covers = Circuit(written["asserts.btor"]), Circuit(written["covers.btor"])
    edges = re.findall(r"(?m)^(posedge|negedge|event) (\d+)", written["clocks.txt"])
    if len({(edge, asserts.driver(int(clock))) for edge, clock in edges}) > 1:
        raise InputError(f"{design.top} has registers on several clocks or edges, which bb1 cannot prove")
    if not asserts.alarms:
        return Outcome(Status.VACUOUS, "it has no assertion", assumptions)

    solver, last = Solver(seconds), max(depth, reach)
    try:
        from_power_up = Run(solver, asserts, from_power_up=True)
        if failure := _first_alarm(from_power_up, asserts.alarms, range(depth)):
            return Outcome(Status.REFUTED, f"{failure[0]} fails", assumptions, failure[1])
        if doubted := _failed_step(Run(solver, asserts, from_power_up=False), depth):
            if failure := _first_alarm(from_power_up, asserts.alarms, range(depth, last + 1)):
                return Outcome(Status.REFUTED, f"{failure[0]} fails", assumptions, failure[1])
            detail = f"it holds up to cycle {last}, but {doubted} does not follow by induction"
            return Outcome(Status.BOUNDED, detail, assumptions)
        if missed := _missed_cover(Run(solver, covers, from_power_up=True), last):
            return Outcome(Status.VACUOUS, missed, assumptions)
    except OutOfTime:
        return Outcome(Status.OUT_OF_TIME, f"no answer in {seconds:g} s", assumptions)
    return Outcome(Status.PROVED, "", assumptions)


def _first_alarm(
    run: Run, names: Iterable[str], cycles: Iterable[int]
) -> tuple[str, tuple[dict[str, int], ...]] | None:
    """One of these alarms that can go off in one of the cycles, and the inputs up to there."""
    for cycle in cycles:
        raised = {name: run.solver.is_one(run.at(run.circuit.alarms[name], cycle)) for name in names}
        if value_of := run.solver.example([*run.assumed(cycle + 1), run.solver.any_of(raised.values())]):
            name = next(name for name, term in raised.items() if value_of(term))
            return name, tuple(run.inputs(value_of, cycle + 1))
    return None


def _failed_step(run: Run, depth: int) -> str:
    """An assertion that can fail, from some state, after all have held for `depth` cycles. Or ""."""
    alarms, solver = run.circuit.alarms, run.solver
    held = solver.none_of(run.ones(alarms.values(), range(depth)))
    for name, alarm in alarms.items():
        fails = [*run.assumed(depth + 1), solver.is_one(run.at(alarm, depth))]
        # A pipeline needs no history, which would give the solver a copy of it for each cycle.
        if solver.example(fails) and solver.example([held, *fails]):
            return name
    return ""


def _missed_cover(run: Run, last: int) -> str:
    if not run.circuit.alarms:
        return "it has no cover"
    for name in run.circuit.alarms:
        if not _first_alarm(run, [name], range(last, -1, -1)):
            return f"the cover {name} is not reached by cycle {last}"
    return ""
