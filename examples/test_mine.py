"""A cocotb test of your own, on bb1's vectors and its model. docs/vectors.md says how to run it."""

from pathlib import Path

import cocotb
from cocotb.clock import Clock
from cocotb.triggers import ClockCycles
from cocotb_tools.runner import get_runner
from cocotbext.axi import AxiStreamBus, AxiStreamSink, AxiStreamSource

import bb1


@cocotb.test(timeout_time=10, timeout_unit="ms")
async def x_is_the_models(dut):
    vectors = bb1.read_vectors(Path(__file__).parent / "vectors")
    problems = [(vector.stimulus, vector.expected) for vector in vectors[:10]]
    changed = list(vectors[0].stimulus)
    changed[0] ^= 1  # another start vector
    problems.append((changed, bb1.search(changed, vectors.profile)))

    Clock(dut.clk_i, 10, "ns").start()
    dut.rst_ni.value = 0
    await ClockCycles(dut.clk_i, 2)
    source = AxiStreamSource(AxiStreamBus.from_prefix(dut, "s_axis"), dut.clk_i, byte_lanes=1)
    sink = AxiStreamSink(AxiStreamBus.from_prefix(dut, "m_axis"), dut.clk_i, byte_lanes=1)
    await ClockCycles(dut.clk_i, 2)
    dut.rst_ni.value = 1

    for stimulus, expected in problems:
        await source.send(stimulus)
        (word,) = (await sink.recv()).tdata
        assert word % 4**vectors.profile.antennas == expected["x"]  # x is the lowest field


def test_engine():
    runner = get_runner("icarus")
    sources = ["pkg/bb1_pkg.sv", *sorted(Path("rtl").glob("*.sv"))]
    runner.build(sources=sources, hdl_toplevel="bb1_engine", timescale=("1ns", "1ps"))
    runner.test(test_module="test_mine", hdl_toplevel="bb1_engine")
