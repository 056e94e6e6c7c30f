"""An engine that keeps the channel and forms v, and a trace with IDs."""

import csv
import re

import pytest

from bb1.support import InputError, MismatchError
from bb1.vectors import open_set
from bb1_tb.dut.dut_file import read_dut
from bb1_tb.runner.verdict import simulate
from rtl_tb.benches import DUTS, expected, slow, write_dut
from rtl_tb.kept_channel import KEPT, channel_set, sources

STREAM = {"data": "s_axis_tdata", "valid": "s_axis_tvalid", "last": "s_axis_tlast"}
IN_ORDER = {
    "parameters": {"LANES": 1},
    "tie": {"s_axis_tid": 0},
    "input": {"protocol": "axis", "prefix": "s_axis"},
    "output": {"protocol": "axis", "prefix": "m_axis"},
    "trace": {"valid": "trace_valid_o", "word": "trace_word_o"},
}
WRITES = {"write": "s_axis_tvalid", "data": "s_axis_tdata", "address": "address_i", "start": "start_i"}
INTERFACES = {
    "ids": {},
    "in order": IN_ORDER,
    "no ready": IN_ORDER | {"input": {"protocol": "valid_ready", **STREAM}},
    "memory": IN_ORDER
    | {"input": {"protocol": "memory", "ready": "s_axis_tready", **WRITES}, "defines": ["MEMORY"]},
    "driver": IN_ORDER | {"input": None, "output": None, "driver": f"{DUTS / 'drivers.py'}:Frames"},
}


@pytest.fixture(scope="module")
def frames(tmp_path_factory):
    return channel_set(tmp_path_factory.mktemp("sets") / "frames")


@pytest.fixture
def run(frames, need, builds, tmp_path):
    need("iverilog")

    def outcome(*faults, interface="ids", folder=frames, changes=(), **options):
        keys = INTERFACES[interface] | dict(changes)
        opened = open_set(folder)
        dut = read_dut(write_dut(tmp_path, KEPT, sources=sources(tmp_path, *faults), **keys), opened.profile)
        try:
            return str(simulate(opened, dut, simulator="icarus", build_dir=builds, explain=False, **options))
        except MismatchError as failure:
            return str(failure)

    return outcome


def test_each_channel_is_sent_once_and_the_trace_of_two_lanes_is_followed(run, frames, tmp_path):
    text, nodes = (
        run(level="trace", results=tmp_path / "results.csv"),
        sum(one["nodes"] for one in expected(frames)),
    )
    assert text.startswith("PASS") and f"budget_hit, saturated), {nodes} nodes" in text, text
    assert "after 2 channel frames" in text and "up to 2 problems in flight" in text
    rows = list(csv.DictReader((tmp_path / "results.csv").open()))
    assert [(row["channel"], row["saturated"]) for row in rows] == [(channel, "0") for channel in "000111"]


@pytest.mark.slow
@pytest.mark.parametrize("interface", [*INTERFACES][1:])
def test_every_interface_gets_frames_and_shows_a_channel_that_survives_a_reset(interface, run):
    text = run(interface=interface, level="trace", only=range(1, 5))
    assert text.startswith("PASS") and "after 2 channel frames" in text, text
    text = run("SURVIVES", interface=interface, only=range(1))
    assert re.match(r"vector 0 without its channel, after a reset between .*: stale channel", text), text


@pytest.mark.parametrize(
    ("fault", "message"),
    [
        slow("HANGS", r"0 without its channel, before any channel was sent: hang: .* must return zeros"),
        slow("JUNK", r"0 without its channel, before any channel was sent: no channel: .*\n  nodes on"),
        slow(
            "SURVIVES_UNUSED",
            r"\d without its channel, after a reset between a channel and its symbols: stale",
        ),
        ("HALF_COUNTS", r"\d without its channel, after a reset inside a channel frame: (stale|no) channel"),
        slow("PREVIOUS_CHANNEL", r"3: stale channel: .* on the channel before theirs"),
        slow("CORRUPTS", r"\d.*: the result differs(\n  .*)+\nA channel was sent while it was in flight"),
        slow("IGNORES_SECOND_IN_A_ROW", r"\d, with a channel that no symbols use: stale channel"),
    ],
)
def test_a_fault_in_keeping_the_channel_fails_by_kind(fault, message, run):
    text = run(fault)
    assert re.match(f"vector {message}", text), text


@pytest.mark.parametrize(
    ("fault", "message"),
    [
        (
            "SWAPS_IDS",
            r"wrong ID on the trace: the record that came with ID \d is node \d+ of vector \d with ID",
        ),
        slow(
            "INVENTS_ID", r"unknown ID on the trace: a record came with ID \d on lane 0 of trace_id_o, but "
        ),
        slow(
            "TRACES_LATE",
            r"finished ID on the trace: .* but vector \d, which had it last, has had its result",
        ),
        slow(
            "TRACES_NO_CHANNEL",
            r"before any channel was sent: the trace has an extra node after its 0 expected",
        ),
    ],
)
def test_a_fault_of_the_trace_fails_by_kind(fault, message, run, tmp_path):
    text = run(fault, level="trace", folder=channel_set(tmp_path / "set", antennas=5, users=2))
    assert re.match(f"vector \\d.*{message}", text), text


@pytest.mark.slow
def test_keeping_going_runs_every_vector_after_symbols_without_a_channel_hang(run, tmp_path):
    text = run("HANGS", keep_going=True, results=tmp_path / "results.csv")
    assert "before any channel was sent: hang" in text, text
    assert [row["status"] for row in csv.DictReader((tmp_path / "results.csv").open())] == ["pass"] * 6


@pytest.mark.slow
def test_level_loss_still_demands_zeros(run):
    assert run(level="loss", max_loss_db=1).startswith("PASS")
    assert "must return zeros" in run("JUNK", level="loss", max_loss_db=1)


@pytest.mark.slow
def test_cycles_count_from_the_last_word_of_the_symbols(run, frames):
    """The wrapper takes a cycle to choose a core, 18 to feed it, and one to choose a result."""
    cycles = open_set(frames).reader("cycles.hex").integers(1)[0]
    text = run(interface="in order", changes={"check_cycles": True})
    assert f"vector 0: the result is right, but took {cycles + 20} cycles and not {cycles}" in text, text


@pytest.mark.slow
def test_level_optimal_takes_a_biased_rounding_and_leaves_out_what_saturated(run, tmp_path):
    narrow = {"y_drop": 4, "y_rounding": "floor", "preprune": False, "n_bits": 8}
    folder = channel_set(tmp_path / "set", 12, **narrow)
    flagged = [k for k, one in enumerate(expected(folder)) if one["saturated"]]
    assert 0 < len(flagged) < 12
    text = run(folder=folder, level="optimal")
    assert f"compared {12 - len(flagged)} of 12 vectors" in text and "had no proven optimum" in text, text
    with pytest.raises(InputError, match="has no proven optimum"):
        run(folder=folder, level="optimal", only=range(flagged[0], flagged[0] + 1))
    assert "compared 12 vectors" in run(folder=folder)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"lanes": "LANE"}, r"trace.lanes must be .* \[parameters\] \(LANES\), not 'LANE'"),
        ({"lanes": 0}, "trace.lanes must be a number from 1 up"),
        ({"id": None}, "trace.lanes needs trace.id"),
        ({"valid": "trace_valid_o[0]"}, "must be a whole port"),
        slow({"lanes": 3}, "one bit for each of 3 lanes"),
        slow({"word": "m_axis_tdata"}, r"needs an equal part of at least \d+ for each of 2 lanes"),
        slow({"id": "trace_id_o[1:0]"}, "has 2 bits, and this profile needs 3"),
    ],
)
def test_a_trace_that_does_not_fit_its_lanes_is_refused(change, message, run):
    trace = {key: value for key, value in (KEPT["trace"] | change).items() if value is not None}
    with pytest.raises(InputError, match=message):
        run(changes={"trace": trace})


def test_an_id_on_the_trace_alone_is_refused(run):
    with pytest.raises(InputError, match=r"trace.id needs id in \[input\] and \[output\]"):
        run(interface="in order", changes={"trace": KEPT["trace"]})
