"""Each level of comparison, for results that have no a, and with K-best no count of nodes."""

import itertools
import re

import pytest

from bb1.spec import levels, result_fields, walk
from bb1.vectors import open_set, vectors
from bb1_tb.bench import judge
from rtl_tb.benches import slow, write_dut
from rtl_tb.two_ports import CHANNEL_BETA, realtime_set

CORE = {
    "top": "bb1_engine",
    "sources": [str(CHANNEL_BETA)],
    "package": "systemverilog",
    "clock": "clk_i",
    "input": {"protocol": "axis", "prefix": "s_axis"},
    "output": {"protocol": "axis", "prefix": "m_axis"},
    "reset": {"port": "rst_ni", "active": "low"},
    "trace": {"valid": "trace_valid_o", "word": "trace_o"},
}


@pytest.fixture(scope="module")
def sets(tmp_path_factory):
    folder = tmp_path_factory.mktemp("sets")
    return {k: realtime_set(folder / k, count=4, antennas=3, users=1, k_best=k) for k in ("3", "none")}


@pytest.mark.parametrize(
    ("k_best", "level", "passed", "failed"),
    [
        # Lists of 2, 3, 3, 3 and 3, and one leaf, for each of four vectors.
        slow(
            "3", "trace", r"\(x, n\), 60 nodes \(level, x, n, depth\)", "diverges at node 15 of 15, level 0"
        ),
        slow("3", "loss", "the loss in MSE is .* within", None),
        slow("none", "trace", r"\(x, n, nodes, stack_peak, stack_overflow, budget_hit\), \d+ nodes", None),
        slow("none", "optimal", r"\(the cost of x, n\)", "x does not have the optimal cost|not that x's"),
    ],
)
def test_a_right_engine_passes_and_a_wrong_one_fails(k_best, level, passed, failed, sets, sim, tmp_path):
    options = ["--level", level, *(["--max-loss-db", 3] if level == "loss" else [])]
    outcome = sim(sets[k_best], "--dut", write_dut(tmp_path, CORE), *options)
    assert outcome.status == 0 and re.search(passed, outcome.out), outcome
    if failed:
        outcome = sim(sets[k_best], "--dut", write_dut(tmp_path, CORE, defines=["IGNORES_LAST_V"]), *options)
        assert outcome.status == 1 and re.search(failed, outcome.out), outcome


def test_level_optimal_takes_exactly_the_leaves_of_the_least_n(tmp_path):
    opened = open_set(realtime_set(tmp_path / "set", count=6, k_best="none", y_drop=7))  # so that leaves tie
    p, ties = opened.profile, 0

    def wrong(vector, x, n):
        got = {
            name: judge.Reading(name, f"{value:0{result_fields(p)[name].bits}b}")
            for name, value in {"x": x, "n": n}.items()
        }
        return judge.optimal(p, vector, got)

    for vector in vectors(opened):
        leaves = [
            walk(p, vector.tables, list(codes)) for codes in itertools.product((0, 1), repeat=levels(p))
        ]
        least = [leaf for leaf in leaves if leaf.n == min(one.n for one in leaves)]
        assert [leaf for leaf in leaves if not wrong(vector, leaf.x, leaf.n)] == least
        assert wrong(vector, least[0].x, least[0].n ^ 1).causes == ("n",)
        ties += len(least) > 1
    assert ties


@pytest.mark.parametrize(
    ("k_best", "rule"), [("3", "the order in which they were formed"), ("none", "the lower code is first")]
)
def test_a_tie_that_goes_the_wrong_way_is_named(k_best, rule, sim, tmp_path):
    folder = realtime_set(tmp_path / "set", count=40, antennas=3, users=1, k_best=k_best, y_drop=5)

    def failure(fault):
        return sim(folder, "--dut", write_dut(tmp_path, CORE, defines=[fault]), "--level", "trace").out

    assert re.search(f"a tie: the node that came has the same n .*{rule}", failure("LATER_WINS_TIES"))
    assert "first diverges" in (other := failure("IGNORES_LAST_V")) and "a tie" not in other
