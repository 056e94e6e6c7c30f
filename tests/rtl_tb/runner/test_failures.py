"""Each way in which an engine can be wrong fails, with its own message."""

import re
import shutil
from pathlib import Path
from xml.etree import ElementTree

import pytest

from bb1.vectors.read import open_set, vectors
from rtl_tb.benches import TRACE, expected, line, rerun, slow, write_dut


@pytest.mark.parametrize(
    ("fault", "message"),
    [
        ("HANG", r"vector 2: hang: no result after \d+ cycles"),
        slow(
            "DEAF", r"vector 3: hang: the engine has not taken .* refuses word 0 .*in_tready low\n.*deadlock"
        ),
        slow("WAITS", r"vector 0: hang"),
        ("DROP", r"vector 2: missing result: none in"),
        ("TWICE", r"vector 2: extra result"),
        ("X_DATA", r"vector 2: X or Z in the result\n  a on out_tdata\[\d+:\d+\] is [01]+X\n"),
        slow("X_VALID", r"vector 2: X or Z on a handshake: out_tvalid is X"),
        ("IMPATIENT", r"vector 0: the result did not hold under back-pressure: out_tvalid"),
        slow("UNSTABLE", r"vector 0: the result did not hold under back-pressure: out_tdata"),
        slow("NO_LAST", r"vector 2: out_tlast is 0"),
        ("SAMPLES_IDLE", r"vector 0: the result differs\n  x "),
        slow("BACK_TO_BACK", r"vector 0: the result differs\n  x "),
        ("RESET_IN_SEARCH", r"vector \d, after a reset in mid-search: extra result"),
        slow("RESET_IN_LOAD", r"vector \d, after a reset in mid-load: "),
        slow("RESET_IN_RESULT", r"vector \d, after a reset with a result waiting: extra result"),
        ("FINISH", r"vector 2: the simulation ended before the bench did"),
        slow("FATAL", r"vector 2: the design reported an error:\n.*planted"),
        ("ERROR", r"the design reported an error:\n.*planted"),
    ],
)
def test_a_fault_has_its_message(fault, message, faulty, failure):
    text = failure(faulty(fault))
    assert re.match(message, text), text


@pytest.mark.slow
def test_a_result_that_is_the_next_vectors_says_that_one_is_missing(faulty, failure):
    assert failure(faulty("DROP", vector=1)).startswith(
        "vector 1: missing result: the one that came is that of vector 2"
    )


def test_nothing_may_be_left_over_at_the_end(faulty, failure):
    assert failure(faulty("LATE_EXTRA", vector=5)).startswith("vector 5: extra result")


def test_a_port_of_2304_bits_is_read_whole(faulty, failure):
    text = failure(faulty("TOP_BIT", parameters={"OUT_BITS": 2304}))
    assert re.match(r"vector 2: the result differs\n  padding on out_tdata\[2303:", text), text


@pytest.mark.slow
def test_no_setting_of_cocotbs_makes_x_a_zero_or_skips_the_test(faulty, failure, monkeypatch):
    monkeypatch.setenv("COCOTB_RESOLVE_X", "zeros")
    monkeypatch.setenv("COCOTB_TEST_FILTER", "another_test")
    assert failure(faulty("X_DATA", result={"word": "out_tdata[55:0]"})).startswith("vector 2: X or Z")


@pytest.mark.slow
def test_a_zero_delay_loop_ends(faulty, failure):
    assert re.match(r"vector 2: hang: .* zero-delay loop", failure(faulty("LOOP", timeout={"seconds": 3})))


@pytest.mark.slow
def test_the_cycle_count_is_checked_on_request(faulty, failure, sim, tiny):
    assert sim(tiny, "--dut", faulty("SLOW")).status == 0
    cycles = next(vectors(open_set(tiny))).cycles
    assert f"took {cycles + 1} cycles and not {cycles}" in failure(faulty("SLOW", check_cycles=True))


@pytest.mark.parametrize(
    ("fault", "message"),
    [
        (
            "WRONG_NODE",
            r"vector 0: the trace first diverges at node 3 of \d+, level \d, path [0-3 ]+\n  a on",
        ),
        slow("X_NODE", r"vector 0: X or Z in the trace at node 3"),
        ("NO_TRACE", r"vector 0: the trace ends early: the result came before node 1 "),
        ("LONG_TRACE", r"vector \d: the trace has an extra node"),
    ],
)
def test_a_wrong_trace_fails_though_the_results_are_right(fault, message, faulty, failure):
    text = failure(faulty(fault, trace=TRACE), level="trace")
    assert re.match(message, text), text


@pytest.mark.parametrize(
    ("fault", "message"),
    [
        ("OTHER_X", "x does not have the optimal cost"),
        ("NEGATED", "every bit of x must be inverted"),
        ("LSB", "the rest of the result is not that x's"),
    ],
)
def test_optimal_judges_cost_sign_and_sums(fault, message, faulty, failure):
    text = failure(faulty(fault), level="optimal")
    assert text.startswith("vector 2: ") and message in text


def test_optimal_leaves_the_node_count_to_the_engine(faulty, sim, tiny):
    outcome = sim(tiny, "--dut", faulty("NODES"), "--level", "optimal")
    assert "compared 6 vectors (the cost and sign of x, n, a);" in outcome.out


def test_a_failure_shows_its_values_and_a_command_that_repeats_it(faulty, sim, cli, tiny, tmp_path):
    before = {file: file.read_bytes() for file in tiny.iterdir()}
    dut, report = faulty("LSB", "WRONG_NODE", trace=TRACE), tmp_path / "new" / "report.xml"
    outcome = sim(tiny, "--dut", dut, "--junit", report)
    vector = list(vectors(open_set(tiny)))[2]
    shown = re.findall(r"(?:expected|actual) +0x(\w+) = (-?\d+) \(real (\S+)\)", outcome.out)
    assert outcome.status == 1 and "PASS" not in outcome.out
    for (digits, integer, real), n in zip(
        shown, (vector.expected["n"], vector.expected["n"] ^ 1), strict=False
    ):
        assert int(digits, 16) == int(integer) == n and float(real) == pytest.approx(n / 4**vector.r_frac)
    assert float(shown[2][2]) == pytest.approx(int(shown[2][1]) / 2 ** (vector.r_frac + vector.v_frac))
    assert "vector 2: the trace first diverges at node 3" in outcome.out

    cases = list(ElementTree.parse(report).iter("testcase"))
    assert [case.get("name") for case in cases] == ["vector 0", "vector 1", "regression"]
    assert "the result differs" in cases[-1].find("failure").text

    assert rerun(outcome)[-3:] == ["--vector", "2", "--waves"]
    again = cli(*rerun(outcome))
    assert again.status == 1 and again.out.splitlines()[:4] == outcome.out.splitlines()[:4]
    assert "out_tdata" in Path(line(again, "waves")).read_text()
    assert {file: file.read_bytes() for file in tiny.iterdir()} == before


@pytest.mark.slow
def test_state_kept_from_the_last_problem_is_repeated_by_the_command(faulty, sim, cli, tiny):
    outcome = sim(tiny, "--dut", faulty("KEEPS_STATE"))
    assert outcome.out.startswith("FAIL: vector 3: ") and "does not fail that way alone" in outcome.out
    assert rerun(outcome)[-2].startswith("2:")
    assert cli(*rerun(outcome)).out.startswith("FAIL: vector 3: ")


@pytest.mark.slow
def test_a_failed_reset_test_is_repeated_by_the_command(faulty, sim, cli, tiny):
    outcome = sim(tiny, "--dut", faulty("RESET_IN_SEARCH"))
    assert "after a reset in mid-search" in outcome.out
    assert cli(*rerun(outcome)).out.splitlines()[0] == outcome.out.splitlines()[0]


def test_an_altered_set_fails_and_replaces_the_last_report(sim, tiny, tmp_path):
    folder, report = shutil.copytree(tiny, tmp_path / "<a&b\x01>"), tmp_path / "report.xml"
    assert sim(folder, "--junit", report, "--vector", "4:").status == 0
    suite = ElementTree.parse(report).find("testsuite")
    assert (suite.get("tests"), suite.get("failures"), suite.get("errors")) == ("3", "0", "0")
    (folder / "expected.hex").write_text("0\n" * len(expected(tiny)))
    outcome = sim(folder, "--junit", report)
    assert outcome.status == 1 and "hash of expected.hex" in outcome.out
    assert ElementTree.parse(report).find("testsuite").get("failures") == "1"
    assert sim(folder, "--junit", report, "--dut", write_dut(tmp_path, top=None)).status == 2
    assert ElementTree.parse(report).find("testsuite").get("errors") == "1"
