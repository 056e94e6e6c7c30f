"""`--keep-going` and `--results`: every failure of a run, and all that the engine returned."""

import csv
import re
from pathlib import Path
from xml.etree import ElementTree

import pytest

from bb1.vectors import open_set, vectors
from bb1_tb import assert_passes
from bb1_tb.bench.orders import Job, Mismatch, Verdict
from bb1_tb.runner import restarts
from bb1_tb.runner.wording import numbers
from rtl_tb.benches import TRACE, expected, make_set, rerun, with_directed, write_dut

HOSTILE = '=1+1, "quoted"\nand é'


def rows(table):
    with table.open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


def statuses(table):
    return [row["status"] for row in rows(table)]


def test_failures_are_grouped_and_every_result_is_written(tiny, faulty, sim, tmp_path):
    folder = with_directed(tiny, tmp_path / "set", ["a carry is lost", HOSTILE, "a tie"])
    table, report = tmp_path / "new" / "results.csv", tmp_path / "report.xml"
    dut = faulty("NODES", "OTHER_X", "KEEPS_STATE")
    outcome = sim(folder, "--dut", dut, "--keep-going", "--results", table, "--junit", report)
    assert outcome.status == 1 and re.sub(" +", " ", outcome.out).startswith(
        "FAIL: 2 of 6 vectors failed\n"
        "by field or cause:\n x 1 vector: 2\n nodes 1 vector: 2\n n 1 vector: 3\n"
        "by purpose:\n channel vectors 1 vector: 2\n a carry is lost 1 vector: 3\n"
    ), outcome.out
    assert "vector 2: the result differs" in outcome.out and rerun(outcome)[-3:-1] == ["--vector", "2"]

    wanted = expected(tiny)
    wanted[2] |= {"x": wanted[2]["x"] ^ 1, "nodes": wanted[2]["nodes"] ^ 1}
    wanted[3] |= {"n": wanted[3]["n"] ^ 1}
    written = rows(table)
    assert [{name: int(row[name], 0) for name in wanted[0]} for row in written] == wanted
    assert [int(row["cycles"]) for row in written] == [one.cycles for one in vectors(open_set(tiny))]
    assert [row["failure"] for row in written] == ["", "", "x; nodes", "n", "", ""]
    assert written[4]["kind"] == f"directed: {HOSTILE}"
    names = [case.get("name") for case in ElementTree.parse(report).iter("testcase")]
    assert [name.split()[1] for name in names[:-1]] == ["0", "1", "4", "5"]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("fault", "cause"),
    [("HANG", "hang"), ("FINISH", "the simulation ended before the bench did")],
)
def test_the_run_goes_on_after_the_simulation_broke_off(fault, cause, faulty, failure, tmp_path):
    table = tmp_path / "results.csv"
    text = failure(faulty(fault), keep_going=True, results=table)
    assert text.startswith("1 of 6 vectors failed") and f"  {cause}  1 vector: 2\n" in text
    assert statuses(table) == ["pass", "pass", "fail", "pass", "pass", "pass"]


@pytest.mark.slow
def test_it_gives_up_in_the_end_and_keeps_the_first_log(faulty, failure, tmp_path, monkeypatch):
    monkeypatch.setattr(restarts, "_MOST_RUNS", 2)
    text = failure(faulty("WAITS"), keep_going=True, results=tmp_path / "results.csv")
    assert re.search("not run, .*: 3 to 5\n", text)
    assert statuses(tmp_path / "results.csv") == ["fail", "pass", "fail", *["not run"] * 3]
    assert "vector 0: hang" in Path(re.search("^log: (.*)", text, re.MULTILINE)[1]).read_text()


@pytest.mark.slow
def test_each_vector_has_its_own_trace_after_one_went_astray(faulty, failure, tiny):
    text = failure(faulty("WRONG_NODE", "LSB", trace=TRACE), level="trace", keep_going=True)
    struck = [index for index, result in enumerate(expected(tiny)) if result["nodes"] >= 3]
    assert f"  trace  {len(struck)} vectors: {numbers(struck)}\n  n      1 vector: 2\n" in text, text


@pytest.mark.slow
def test_a_failure_of_no_one_vector_still_fails(faulty, failure):
    assert "the design reported an error" in failure(faulty("ERROR"), keep_going=True)
    text = failure(faulty("LSB", "RESET_IN_SEARCH"), keep_going=True)
    assert re.search(r"also: vector \d, after a reset in mid-search", text), text


@pytest.mark.slow
def test_results_are_written_at_the_first_failure_and_on_a_pass(tiny, faulty, need, tmp_path):
    need("iverilog")
    table = tmp_path / "results.csv"
    with pytest.raises(AssertionError, match="X or Z"):
        assert_passes(tiny, faulty("X_DATA"), simulator="icarus", results=str(table))
    assert statuses(table) == ["pass", "pass", "fail", *["not run"] * 3]
    assert re.fullmatch("0b[01]+X", rows(table)[2]["a"])
    dut = write_dut(tmp_path, result={"x": "x"})
    assert "compared 6 vectors" in assert_passes(
        tiny, dut, simulator="icarus", results=table, keep_going=True
    )
    assert statuses(table) == ["pass"] * 6 and "n" not in rows(table)[0]


@pytest.mark.slow
def test_the_table_of_a_failed_run_never_reads_as_a_pass(faulty, failure, tmp_path):
    table = tmp_path / "results.csv"
    text = failure(faulty("RESET_IN_SEARCH"), results=table)
    failed = [row for row in rows(table) if row["status"] == "fail"]
    assert [row["vector"] for row in failed] == re.findall(r"^vector (\d), after a reset", text)
    assert failed[0]["failure"].startswith("when sent again: ")
    failure(faulty("ERROR_AT_END"), results=table)
    assert all(row["failure"].startswith("the run failed: ") for row in rows(table))


def test_results_replace_no_other_file(tiny, cli, tmp_path):
    (notes := tmp_path / "notes.csv").write_text("vector,remark\n")
    for target, cause in (
        (notes, "no table of results"),
        (tmp_path, "is a folder"),
        (notes / "results.csv", "no writable folder"),
        (tiny / "results.csv", "inside the vector set"),
    ):
        outcome = cli("sim", tiny, "--results", target)
        assert outcome.status == 2 and cause in outcome.err
    assert notes.read_text() == "vector,remark\n"
    assert "a file of its own" in cli("sim", tiny, "--results", tmp_path / "x", "--junit", tmp_path / "x").err


def test_the_summary_of_two_hundred_purposes_is_short(tmp_path):
    folder = make_set(tmp_path / "plain", "fast", 210, antennas=2)
    opened = open_set(with_directed(folder, tmp_path / "set", [f"fault {k}" for k in range(200)]))
    run = restarts.Attempts(Job(opened, None, "exact", range(210), 1), Verdict())
    run.failed = {index: Mismatch(("x",) if index == 150 else ("nodes",), "", index) for index in range(210)}
    lines = run.summary()
    assert len(lines) < 20 and lines[6].startswith("  fault 140 ") and "190 more purposes" in lines[-1]


def test_lists_of_vectors_are_folded_and_cut():
    assert numbers([9, 1, 2, 3, 5, 6]) == "1 to 3, 5, 6, 9"
    assert numbers(range(0, 99, 2)) == "0, 2, 4, 6, 8, 10, 12, 14, ..."
