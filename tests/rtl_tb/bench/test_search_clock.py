"""A search on a clock of its own, behind a real clock-domain crossing."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from bb1.support import InputError
from bb1.vectors import open_set
from bb1_tb.dut.description import PERIOD_NS, Dut, SearchClock
from bb1_tb.dut.dut_file import read_dut
from rtl_tb.benches import BUFFERED, DUTS, ENGINE, expected, slow, write_dut

CROSSING = BUFFERED | {
    "top": "crossing",
    "sources": [*ENGINE, str(DUTS / "crossing.sv")],
    "reset": {"port": "rst_n", "active": "low", "cycles": 1},
    "trace": {"valid": "node", "x": "node_x"},
    "timeout": {"cycles": 20, "cycles_per_step": 2},
}
OWN_RESET = {"port": "core_rst", "active": "high"}


def crossing(folder, period, reset=None, **parameters):
    clock = {"port": "core_clk", "period_ns": period} | ({"reset": reset} if reset else {})
    return write_dut(
        folder, CROSSING, search_clock=clock, parameters={"OWN_RESET": int(bool(reset)), **parameters}
    )


@pytest.mark.parametrize(("period", "reset"), [(73.1, None), slow(3.7, None), slow("41 ns", OWN_RESET)])
def test_it_passes_at_any_period_with_every_node(period, reset, tiny, sim, tmp_path):
    outcome = sim(tiny, "--dut", crossing(tmp_path, period, reset), "--level", "trace", "--vector", ":3")
    nodes = sum(result["nodes"] for result in expected(tiny)[:3])
    assert outcome.status == 0 and f", {nodes} nodes (x)" in outcome.out, outcome
    assert "; 0 reset tests" not in outcome.out


@pytest.mark.slow
def test_the_period_is_the_one_that_was_asked_for(tiny, failure, sim, tmp_path, monkeypatch):
    # A long stall would fill the FIFO at any period.
    monkeypatch.setattr("bb1_tb.runner.verdict._effort", lambda simulator, quick: None)
    assert failure(crossing(tmp_path, 23, HEEDLESS=1)).startswith("vector 0: ")
    assert sim(tiny, "--dut", crossing(tmp_path, 1.3, HEEDLESS=1), "--vector", "0").status == 0


@given(st.integers(1, 50), st.integers(100, 10**6), st.integers(0, 10**6))
def test_a_slowed_wait_holds_enough_edges_at_any_phase(cycles, period_ps, phase_ps):
    dut = Dut("top", (), DUTS, "clk", search_clock=SearchClock("core", period_ps / 1000))
    wait_ps = dut.slowed(cycles) * PERIOD_NS * 1000
    assert dut.slowed(cycles) >= cycles
    assert len(range(phase_ps % period_ps, wait_ps, period_ps)) >= cycles


@pytest.mark.parametrize(
    ("clock", "changes", "message"),
    [
        ({"period_ns": 0}, {}, "search_clock.period_ns must be a number of nanoseconds"),
        ({"period_ns": "nan"}, {}, "from 0.1 to 1000"),
        ({"period_ns": True}, {}, "from 0.1 to 1000"),
        ({"period": 3}, {}, "did you mean 'period_ns'"),
        ({"port": "clk"}, {}, "which is also clock"),
        ({}, {"check_cycles": True}, "leave check_cycles out"),
        ({"reset": OWN_RESET}, {"reset": None}, r"needs \[reset\]"),
        ({"reset": {"port": "core_rst"}}, {}, r"active is missing from \[search_clock.reset\]"),
    ],
)
def test_a_mistake_is_named(clock, changes, message, tiny, tmp_path):
    table = {"port": "core_clk", "period_ns": 7} | clock
    with pytest.raises(InputError, match=message):
        read_dut(write_dut(tmp_path, CROSSING, search_clock=table, **changes), open_set(tiny).profile)
