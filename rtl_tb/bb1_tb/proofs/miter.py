"""Whether a netlist mutant of a block differs from the block: both get the same inputs, side by side."""

from dataclasses import dataclass
from enum import Enum

from bitwuzla import Kind

from bb1_tb.proofs.circuit import Circuit, OutOfTime, Run, Solver, Term
from bb1_tb.proofs.yosys import TO_BTOR, Design, pick_mutations, run_yosys, switched


class Likeness(Enum):
    EQUIVALENT = "equivalent"
    DIFFERENT = "different"
    UNDECIDED = "undecided"  # the solver ran out of time, or more cycles are needed


@dataclass(frozen=True)
class Comparison:
    likeness: Likeness
    inputs: tuple[dict[str, int], ...] = ()  # for each cycle. The outputs differ in the last


@dataclass(frozen=True)
class Mutants:
    """One netlist that holds them all. Mutant k is that netlist with its input `on<k>` at 1."""

    mutations: list[str]  # Yosys's commands, which name the cell, the port and the line of source
    verilog: str  # for a simulator: the top module, without parameters and assumptions
    circuit: Circuit


def mutants_of(design: Design, count: int, seed: int, cells: str = "c:*") -> Mutants:
    """Up to `count`. The design's `assume` statements say which inputs are legal, and stay as they are.

    Only cells of the Yosys selection `cells` are mutated.
    """
    prepare = f"{design.read_command()}; prep -flatten -top {design.top}"
    drives_only_assumptions = "t:$check %ci* o:* %ci* %d"
    mutations = pick_mutations(design, prepare, count, seed, f"{drives_only_assumptions} %n {cells} %i")
    script = (
        f"{prepare}; script planted.ys; design -save planted; {TO_BTOR}; write_btor mutants.btor; "
        "design -load planted; chformal -remove; bwmuxmap; opt_clean -purge; write_verilog -noattr mutants.v"
    )
    written = run_yosys(script, {**design.sources, "planted.ys": switched(mutations)})
    return Mutants(mutations, written["mutants.v"], Circuit(written["mutants.btor"]))


def compare(mutants: Mutants, number: int, latency: int = 0, seconds: float = 20) -> Comparison:
    """Outputs count from cycle `latency` on, when a pipeline holds nothing from before its first input."""
    circuit, solver = mutants.circuit, Solver(seconds)
    all_off = {f"on{k}": 0 for k in range(len(mutants.mutations))}

    def pair(from_power_up: bool, mutant_start: str) -> tuple[Run, Run]:
        original = Run(solver, circuit, from_power_up, tied=all_off)
        return original, Run(solver, circuit, from_power_up, mutant_start, all_off | {f"on{number}": 1})

    def differ(original: Run, mutant: Run, nodes: list[int], cycle: int) -> list[Term]:
        pairs = [(original.at(node, cycle), mutant.at(node, cycle)) for node in nodes]
        return [
            *original.assumed(cycle + 1),
            solver.any_of(solver.apply(Kind.DISTINCT, *two) for two in pairs),
        ]

    outputs = list(circuit.outputs.values())
    try:
        # From any one state, both give the same outputs and take the same next state.
        if not solver.example(differ(*pair(False, ""), [*outputs, *circuit.next.values()], 0)):
            return Comparison(Likeness.EQUIVALENT)
        original, mutant = pair(True, "")
        if value_of := solver.example(differ(original, mutant, outputs, latency)):
            return Comparison(Likeness.DIFFERENT, tuple(original.inputs(value_of, latency + 1)))
        # From any two states, both give the same outputs after the latency.
        if not solver.example(differ(*pair(False, "mutant"), outputs, latency)):
            return Comparison(Likeness.EQUIVALENT)
    except OutOfTime:
        pass
    return Comparison(Likeness.UNDECIDED)
