"""The pipelined engine in the whole bench: with gaps, back-pressure, resets and changes of channel."""

import pytest

from bb1.vectors import open_set
from bb1_tb.runner.verdict import simulate
from bb1_tb.tools.synthesis import engine_with
from rtl_tb.benches import expected, make_set

pytestmark = pytest.mark.slow

LIMITED = {"node_budget": 200, "stack_depth": 17}

# The simulator, the lanes, the profile, the vectors, their options, and the settings.
CASES = {
    "small": ("icarus", 1, "stream", 4, ["--symbols-per-channel=2"], {"antennas": 2, "users": 1}),
    "stream": ("verilator", 2, "stream", 30, ["--symbols-per-channel=3", "--snr-db=0"], {}),
    "a budget and a short stack": ("verilator", 1, "stream", 28, ["--snr-db=0"], LIMITED),
    "massive": ("verilator", 1, "massive", 3, ["--snr-db=-10", "--users=2"], {}),
}


@pytest.mark.parametrize("case", CASES)
def test_it_matches_node_for_node(case, need, builds, tmp_path):
    simulator, lanes, profile, count, options, settings = CASES[case]
    need({"icarus": "iverilog", "verilator": "c++"}[simulator])
    folder = make_set(tmp_path / "set", profile, count, *options, **settings)
    opened, results = open_set(folder), expected(folder)
    if settings is LIMITED:
        for flag in ("budget_hit", "stack_overflow"):
            assert {result[flag] for result in results} == {0, 1}

    engine = engine_with(opened.profile, lanes)
    verdict = simulate(
        opened, engine, simulator=simulator, level="trace", build_dir=builds, explain=False
    ).verdict
    assert (verdict.compared, verdict.nodes) == (count, sum(result["nodes"] for result in results))
    assert verdict.resets and verdict.most_in_flight > 1
    if profile == "stream":
        assert verdict.channels > 1 and verdict.bare and (verdict.overtook or case == "small")
