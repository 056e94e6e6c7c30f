"""Prove a design's assertions by induction, and reach its covers from power-up."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from enum import Enum
from typing import Any

from bb1.support import InputError
from bb1_tb.proofs.circuit import Circuit, OutOfTime, Run, Solver, Term
from bb1_tb.proofs.yosys import TO_BTOR, Design, run_yosys

CYCLES, SECONDS = 128, 60.0
_STRIDE = 16  # beyond this depth, inductions are costly and seldom needed
# An assumption whose label begins with hint_ leads the solver to the covers, and no assertion rests on it.
_WRITE = (
    "write_btor -c covers.btor; chformal -assume -remove c:hint_* c:*.hint_*; "
    "write_btor -i clocks.txt asserts.btor; "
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
    detail: str
    assumptions: tuple[str, ...] = ()  # the labels of the design's `assume` statements
    inputs: tuple[dict[str, int], ...] = ()  # that refute it, for each cycle from power-up

    def lines(self, title: str) -> list[str]:
        lines = [f"{self.status.value:<13}{title}: {self.detail}"]
        if self.assumptions:
            lines.append(f"{'':<15}assuming {', '.join(self.assumptions)}")
        for cycle, inputs in enumerate(self.inputs):
            values = " ".join(f"{name}='h{value:x}" for name, value in sorted(inputs.items()))
            lines.append(f"{'':<15}cycle {cycle}: {values}")
        return lines


def prove(design: Design, cycles: int = CYCLES, seconds: float = SECONDS) -> Outcome:
    """The induction, a counterexample and a cover may each take `cycles`. `seconds` is the CPU time."""
    written = run_yosys(f"{design.read_command()}; {TO_BTOR}; {_WRITE}", design.sources)
    asserts, covers = Circuit(written["asserts.btor"]), Circuit(written["covers.btor"])
    edges = re.findall(r"(?m)^(posedge|negedge|event) (\d+)", written["clocks.txt"])
    if len({(edge, asserts.driver(int(clock))) for edge, clock in edges}) > 1:
        raise InputError(f"{design.top} has registers on several clocks or edges, which bb1 cannot prove")
    labels = (re.split(r"[/.]", line)[-1] for line in written["assumes.txt"].split())
    assumptions = tuple(sorted({label if label.isidentifier() else "unlabelled" for label in labels}))
    if not asserts.alarms or not covers.alarms:
        return Outcome(Status.VACUOUS, f"it has no {'cover' if asserts.alarms else 'assertion'}", assumptions)

    solver, unproved = Solver(seconds), list(asserts.alarms)
    from_power_up, from_anywhere = Run(solver, asserts, True), Run(solver, asserts, False)
    try:
        for depth in range(cycles + 1):
            tried = (depth < _STRIDE) or (depth % _STRIDE == 0) or (depth == cycles)
            while tried and unproved and not _first_failure(from_anywhere, unproved[0], depth):
                unproved.pop(0)
            if not unproved:
                break
            for name in unproved:
                if value_of := _first_failure(from_power_up, name, depth):
                    inputs = tuple(from_power_up.inputs(value_of, depth + 1))
                    return Outcome(Status.REFUTED, f"{name} fails", assumptions, inputs)
        else:
            detail = f"it holds up to cycle {cycles}, but {unproved[0]} does not follow by induction"
            return Outcome(Status.BOUNDED, detail, assumptions)
        if missed := _missed_cover(Run(solver, covers, True), depth, cycles):
            return Outcome(
                Status.VACUOUS, f"the cover {missed} is not reached by cycle {cycles}", assumptions
            )
    except OutOfTime:
        question = unproved[0] if unproved else "the covers"
        return Outcome(Status.OUT_OF_TIME, f"no answer for {question} in {seconds:g} s", assumptions)
    detail = f"assertions {len(asserts.alarms)}, covers {len(covers.alarms)}, depth {depth}"
    return Outcome(Status.PROVED, detail, assumptions)


def _first_failure(run: Run, name: str, cycle: int) -> Callable[[Term], Any] | None:
    """A case in which an assertion fails in this cycle, after all of them have held until then."""
    alarms = run.circuit.alarms
    held = run.solver.none_of(run.ones(alarms.values(), range(cycle)))
    return run.solver.example([*run.assumed(cycle + 1), held, *run.ones([alarms[name]], [cycle])])


def _missed_cover(run: Run, depth: int, last: int) -> str:
    """A pipeline's covers are reached at the depth of its induction. From there, the horizon doubles."""
    for name, cover in run.circuit.alarms.items():
        cycles = depth + 1
        while not run.solver.example(
            [*run.assumed(cycles), run.solver.any_of(run.ones([cover], range(cycles)))]
        ):
            if cycles > last:
                return name
            cycles = min(2 * cycles, last + 1)
    return ""
