"""Run netlist mutants one by one in the bench of `bb1 sim`, with the traffic that a user gets."""

import dataclasses
from typing import Any

from bb1 import InputError
from bb1.vectors.read import VectorSet
from bb1_tb.dut.description import Dut
from bb1_tb.runner.builds import Builds
from bb1_tb.runner.verdict import SimulationFailure, simulate
from bb1_tb.tools.simulators import Launch
from scripts.mutants.cache import cached
from scripts.mutants.sieve import Mutant


class _OneBuild(Builds):
    """The bench sets a tie as it runs, so all mutants can share a build."""

    def launch(self, simulator: str, dut: Dut, *others: Any) -> Launch:
        return super().launch(simulator, dataclasses.replace(dut, ties={"fault_i": 0}), *others)


def killed_in_bench(
    dut: Dut, texts: dict[str, str], opened: VectorSet, mutants: list[Mutant]
) -> list[Mutant]:
    """`texts` are the files of the module `mutated`, which has the streams of `dut`, and fault_i."""
    folder = cached(
        "sources", texts, lambda to: [(to / name).write_text(text) for name, text in texts.items()]
    )
    netlist = dataclasses.replace(
        dut,
        top="mutated",
        sources=tuple(folder / name for name in texts),
        parameters={},
        trace_valid=None,
        trace={},
        trace_id=None,
        trace_lanes=1,
        steps_valid=None,
        steps={},
        build_arguments={"verilator": ("-fno-dfg",)},  # harness.py says why
    )
    with _OneBuild(None) as builds:

        def failure(faults: int) -> SimulationFailure | None:
            try:
                simulate(
                    opened,
                    dataclasses.replace(netlist, ties={"fault_i": faults}),
                    explain=False,
                    builds=builds,
                )
            except SimulationFailure as error:
                return error
            return None

        if error := failure(0):
            raise InputError(f"with no fault planted, the netlist fails in the bench: {error}")
        return [mutant for mutant in mutants if failure(1 << mutant.bit)]
