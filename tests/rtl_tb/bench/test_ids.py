"""Results that come out of order, each with the ID of its problem."""

import csv
import re

import pytest
from hypothesis import given
from hypothesis import strategies as st

from bb1.support import InputError, MismatchError
from bb1.vectors import open_set
from bb1_tb.bench.traffic import free_id
from bb1_tb.dut.description import Ids, Tap
from bb1_tb.dut.dut_file import read_dut
from bb1_tb.runner.verdict import simulate
from rtl_tb.benches import BUFFERED, DUTS, ENGINE, expected, make_set, slow, write_dut


def sides(given, returned):
    return {
        "input": {"protocol": "axis", "prefix": "in", "id": given},
        "output": {"protocol": "axis", "prefix": "out", "id": returned},
    }


PAIR = BUFFERED | {"top": "pair", "sources": [*ENGINE, str(DUTS / "pair.sv")]} | sides("tid", "tid")
PAIR["timeout"] = {"cycles": 200, "cycles_per_step": 2}
TRACE = {"valid": "node", "x": "node_x"}


@pytest.fixture
def run(tiny, need, builds, tmp_path):
    need("iverilog")

    def outcome(*faults, level="exact", parameters=(), **changes):
        parameters = {"TARGET": expected(tiny)[2]["n"], **dict(parameters)}
        opened = open_set(tiny)
        dut = write_dut(tmp_path, PAIR, defines=list(faults), parameters=parameters, **changes)
        options = {"simulator": "icarus", "build_dir": builds, "explain": False, "level": level}
        try:
            return str(simulate(opened, read_dut(dut, opened.profile), **options))
        except MismatchError as failure:
            return str(failure)

    return outcome


def test_two_engines_pass_out_of_order(tiny, sim, tmp_path):
    outcome = sim(tiny, "--dut", write_dut(tmp_path, PAIR), "--results", tmp_path / "results.csv")
    assert outcome.status == 0 and "compared 6 vectors" in outcome.out, outcome
    assert re.search(
        r"IDs of 4 bits: up to 2 problems in flight, and [1-9] results? out of order", outcome.out
    )
    rows = list(csv.DictReader((tmp_path / "results.csv").open()))
    assert [int(row["n"]) for row in rows] == [result["n"] for result in expected(tiny)]
    assert len({row["id"] for row in rows}) > 2


@pytest.mark.parametrize(
    ("fault", "message"),
    [
        (
            "SWAPS",
            r"vector \d: wrong ID: the result that came with ID \d+ is that of vector \d with ID \d+\n",
        ),
        slow("LOSES", r"vector 2: lost ID: no result came with ID \d+ in \d+ cycles"),
        slow("REPEATS", r"vector 2: repeated ID: a result came with ID \d+ on out_tid, but vector 2, "),
        slow("INVENTS", r"vector \d: unknown ID: .*\n  in flight: .*vector 2 with ID"),
        slow("X_ID", r"vector \d: X or Z in the result.*\n  id on out_tid is X+"),
        slow("WAVERS", r"vector \d: the result did not hold under back-pressure: out_tid changed"),
        slow("SECOND_IGNORES_RESET", r"vector \d, after a reset with many problems in flight: unknown ID"),
    ],
)
def test_a_fault_of_the_ids_fails_by_name(fault, message, run):
    text = run(fault)
    assert re.match(message, text), text


@pytest.mark.slow
def test_an_id_of_one_bit_is_given_again_only_when_free_and_holds_for_every_beat(run):
    parameters = {"ID_BITS": 1, "OUT_BITS": 16}
    assert "IDs of 1 bit: up to 2 problems in flight" in run(parameters=parameters)
    assert "the ID changed within a result" in run("FIRST_BEAT_ONLY", parameters=parameters)


@pytest.mark.parametrize("ids", [sides("tid", "tid"), slow(sides("tid", "out_tuser[4:1]"))])
def test_a_sideband_must_hold_whether_or_not_the_dut_file_names_it(ids, run):
    assert "did not hold under back-pressure: out_tuser changed" in run("USER_WAVERS", **ids)


@pytest.mark.slow
def test_an_id_may_be_part_of_tuser(run):
    text = run("IN_USER", tie={"in_tuser": 2}, **sides("tuser[5:2]", "out_tuser[4:1]"))
    assert text.startswith("PASS") and "IDs of 4 bits" in text, text


@pytest.mark.slow
def test_a_trace_is_followed_one_problem_at_a_time(run, tiny):
    text, nodes = run(level="trace", trace=TRACE), sum(result["nodes"] for result in expected(tiny))
    assert f", {nodes} nodes (x)" in text and "problems were sent one at a time" in text


@pytest.mark.slow
def test_an_engine_is_filled_until_every_id_is_in_use(sim, tmp_path):
    folder = make_set(tmp_path / "set", "fast", 14, antennas=2)
    stacked = BUFFERED | {
        "top": "stacked",
        "sources": [*ENGINE, str(DUTS / "stacked.sv")],
        **{
            side: {"protocol": "valid_ready", "data": stem, "id": f"{stem}_tag"}
            | {role: f"{stem}_{role}" for role in ("valid", "ready")}
            for side, stem in (("input", "word"), ("output", "result"))
        },
    }
    assert "up to 8 problems in flight" in sim(folder, "--dut", write_dut(tmp_path, stacked)).out
    outcome = sim(folder, "--dut", write_dut(tmp_path, stacked, parameters={"DEPTH": 6}))
    assert outcome.status == 1 and "lost ID" in outcome.out, outcome


@given(st.integers(1, 3), st.data(), st.integers(0, 99))
def test_an_id_in_flight_is_never_drawn(bits, data, index):
    taken = data.draw(st.sets(st.integers(0, 2**bits - 1), max_size=2**bits - 1))
    assert free_id(bits, taken, 1, index, 0) in set(range(2**bits)) - taken


def test_the_ids_of_a_wide_port_use_every_bit_both_ways():
    drawn = [free_id(70, (), 1, index, 0) for index in range(40)]
    assert {0, 2**70 - 1} <= set(drawn) and len(set(drawn)) > 25


def test_a_file_has_ids_only_where_it_names_them(tiny, tmp_path):
    def read(base=PAIR, **changes):
        return read_dut(write_dut(tmp_path, base, **changes), open_set(tiny).profile)

    assert read(BUFFERED).ids is None
    assert read(**sides("tag_i", "tuser[3:1]")).ids == Ids(Tap("tag_i"), Tap("out_tuser", 3, 1))
    with pytest.raises(InputError, match=r"both \[input\] and \[output\]"):
        read(output=BUFFERED["output"])
    with pytest.raises(InputError, match="in_tdata, which has another role"):
        read(**sides("in_tdata[19:16]", "tid"))
