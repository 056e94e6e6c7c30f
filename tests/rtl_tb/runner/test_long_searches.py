"""Long directed vectors are left out on request, and are neither traced nor repeated."""

import json
import shutil
from xml.etree import ElementTree

import pytest

import bb1
from bb1_tb import assert_passes
from bb1_tb.runner import selection
from rtl_tb.benches import TRACE, expected, rerun, write_dut


@pytest.fixture
def mixed(tiny, tmp_path):
    """`tiny` with all but its first vector called directed, and the nodes of each."""
    folder = shutil.copytree(tiny, tmp_path / "mixed")
    manifest = json.loads((folder / "manifest.json").read_text())
    manifest |= {"channel_vectors": 1, "directed_vectors": list("bcdef")}
    (folder / "manifest.json").write_text(json.dumps(manifest))
    return folder, [result["nodes"] for result in expected(folder)]


def passed(report):
    return [
        int(case.get("name").split()[1]) for case in list(ElementTree.parse(report).iter("testcase"))[:-1]
    ]


def test_only_directed_vectors_are_left_out_and_none_is_counted(mixed, sim, tmp_path):
    folder, nodes = mixed
    longest, report = nodes[0] - 1, tmp_path / "report.xml"
    kept = [0, *(index for index in range(1, 6) if nodes[index] <= longest)]
    assert 1 < len(kept) < 6
    outcome = sim(folder, "--longest", longest, "--level", "trace", "--junit", report)
    assert f"compared {len(kept)} of 6 vectors" in outcome.out, outcome
    assert f", {sum(nodes[index] for index in kept)} nodes (" in outcome.out and passed(report) == kept


@pytest.mark.slow
def test_a_failure_names_its_vector_past_those_left_out(mixed, sim, faulty, tmp_path):
    folder, nodes = mixed
    last = max(range(1, 6), key=lambda index: (nodes[index] < max(nodes[1:index], default=0), index))
    kept = [index for index in range(last) if index == 0 or nodes[index] <= nodes[last]]
    assert len(kept) < last
    report = tmp_path / "report.xml"
    outcome = sim(folder, "--dut", faulty("FINISH", vector=last), "--longest", nodes[last], "--junit", report)
    assert outcome.out.startswith(f"FAIL: vector {last} ") and passed(report) == kept
    assert f"--longest {nodes[last]}" in " ".join(rerun(outcome))


@pytest.mark.slow
def test_a_long_vectors_result_is_compared_but_not_its_trace(mixed, sim, faulty, monkeypatch, tmp_path):
    folder, nodes = mixed
    long = nodes.index(max(nodes[1:]), 1)
    monkeypatch.setattr(selection, "LONG_NODES", nodes[long] - 1)
    outcome = sim(folder, "--dut", write_dut(tmp_path, trace=TRACE), "--level", "trace")
    assert (
        "compared 6 vectors" in outcome.out
        and f"{sum(nodes) - nodes[long]} nodes in 5 of them" in outcome.out
    )
    wrong = faulty("NODES", "WRONG_NODE", vector=long, trace=TRACE)
    outcome = sim(folder, "--dut", wrong, "--level", "trace", "--vector", long, "--longest", 0)
    assert "the result differs\n  nodes" in outcome.out, outcome
    assert "compared 5 of 6 vectors" in sim(folder, "--level", "optimal").out


@pytest.mark.slow
def test_a_slow_simulator_has_a_limit_that_the_option_lifts(mixed, need, monkeypatch, tmp_path):
    need("iverilog")
    folder, dut = mixed[0], write_dut(tmp_path)
    monkeypatch.setattr(selection, "_LONGEST_WHEN_SLOW", 0)
    assert "compared 1 of 6 vectors" in assert_passes(folder, dut, simulator="icarus")
    assert "compared 6 vectors" in assert_passes(folder, dut, simulator="icarus", longest=10**9)


def test_a_limit_that_leaves_nothing_or_is_no_number_is_refused(mixed, cli, tmp_path):
    outcome = cli("sim", mixed[0], "--vector", "1:", "--longest", "0")
    assert outcome.status == 2 and "none is left" in outcome.err
    for longest in (-1, True, "5", 1.5):
        with pytest.raises(bb1.InputError, match="longest must be"):
            assert_passes(mixed[0], write_dut(tmp_path), longest=longest)
