"""Beats that hold several words or a part of one, and channels on a port of their own."""

import re
from random import Random

import pytest
from hypothesis import given
from hypothesis import strategies as st

from bb1 import InputError, load_profile
from bb1.spec import stimulus_word
from bb1.support import MismatchError
from bb1.vectors import open_set
from bb1_tb.bench.beats import beats_of, last_keep
from bb1_tb.bench.orders import Effort
from bb1_tb.dut.description import Packing
from bb1_tb.dut.dut_file import read_dut
from bb1_tb.runner.verdict import simulate
from rtl_tb.benches import COMMON, DUTS, ENGINE, WRITES, make_set, rerun, slow, write_dut
from rtl_tb.two_ports import (
    BASE,
    CHANNEL_BETA,
    CHANNELS,
    COMPLEX,
    DESIGNS,
    FLAGGED,
    SYMBOLS,
    TWO_PORTS,
    WHOLE_VECTOR,
    realtime_set,
)

GEARBOX = COMMON | {
    "top": "gearbox",
    "sources": [*ENGINE, str(DUTS / "gearbox.sv")],
    "input": SYMBOLS | {"words_per_beat": 4, "word_bits": 32},
    "output": BASE["output"],
    "timeout": BASE["timeout"],
}


@pytest.fixture(scope="module")
def frames(tmp_path_factory):
    return realtime_set(tmp_path_factory.mktemp("sets") / "frames")


@pytest.fixture
def run(frames, need, builds, tmp_path):
    need("iverilog")

    def outcome(keys, folder=frames, base=BASE, **options):
        opened = open_set(folder)
        dut = read_dut(write_dut(tmp_path, base, **keys), opened.profile)
        try:
            return str(simulate(opened, dut, simulator="icarus", build_dir=builds, explain=False, **options))
        except MismatchError as failure:
            return str(failure)

    return outcome


@pytest.fixture
def edited(tmp_path):
    def sources(old, new):
        text = TWO_PORTS.read_text()
        assert text.count(old) == 1
        (tmp_path / TWO_PORTS.name).write_text(text.replace(old, new))
        return {"sources": [str(CHANNEL_BETA), str(tmp_path / TWO_PORTS.name)]}

    return sources


def test_the_beats_of_a_hand_worked_frame():
    p = load_profile("paper", bound="basic", mrt="engine", users=2, r_bits=8, m_bits=8, s_bits=3)
    frame = [0x0000, 0xFF01, 0x03FD]  # the header, 1 - j and -3 + 3j
    assert beats_of(p, Packing(2, 1, 6, header=False), frame, 16, Random(0)) == [0b011_101_111_001]
    assert beats_of(p, Packing(1, 2), frame, 8, Random(0)) == [0, 0, 0x01, 0xFF, 0xFD, 0x03]
    assert (last_keep(p, Packing(2, 1, 20), frame), last_keep(p, Packing(3), frame)) == (0b111, -1)


@given(st.data(), st.integers(1, 9), st.integers(0, 7), st.booleans(), st.booleans())
def test_each_word_is_in_the_beat_that_the_map_names(data, count, spare, in_parts, header):
    p = load_profile("realtime")
    bits = stimulus_word(p).bits + spare
    frame = data.draw(st.lists(st.integers(0, stimulus_word(p).highest), min_size=2, max_size=20))
    packing = Packing(1, count, bits, header) if in_parts else Packing(count, 1, bits, header)
    width = -(-bits // count) if in_parts else bits * count
    beats = beats_of(p, packing, frame, width, Random(0))
    stream = "".join(f"{beat:0{width}b}"[::-1] for beat in beats)  # lowest bit first
    assert len(stream) == packing.beats(len(frame)) * width
    stride = width * count if in_parts else bits
    for place, word in enumerate(range(0 if header else 1, len(frame))):
        assert int(stream[place * stride :][:stride][::-1], 2) == frame[word]
        assert (place * stride) // width == packing.beat_of(word)


@pytest.mark.parametrize("design", [*list(DESIGNS)[:1], *map(slow, list(DESIGNS)[1:])])
def test_a_design_that_is_unlike_ours_passes(design, run):
    text = run(DESIGNS[design], only=range(1, 8))
    assert text.startswith("PASS") and "compared 7 of 9 vectors (x, n)" in text, text
    assert "after 3 channel frames" in text


@pytest.mark.slow
def test_the_halves_of_a_complex_symbol_are_packed_without_their_spare_bits(run, tmp_path):
    folder = make_set(tmp_path / "set", "fast", 3, antennas=2, mrt="engine", users=2, s_bits=3)
    assert run(COMPLEX, folder).startswith("PASS")


@pytest.mark.slow
def test_on_one_port_tkeep_marks_the_words_of_a_last_beat(run, tiny, tmp_path):
    folder = make_set(tmp_path / "set", "fast", 3, antennas=2, mrt="engine", users=2)
    assert run({}, folder, GEARBOX).startswith("PASS")
    assert not run({"defines": ["IGNORES_KEEP"]}, folder, GEARBOX).startswith("PASS")


@pytest.mark.slow
@pytest.mark.system_traffic
def test_a_new_channel_comes_at_every_distance_that_the_engine_can_hold(run, monkeypatch):
    effort = Effort(wait=100, run=8, cycles=5000, words=1000)
    monkeypatch.setattr("bb1_tb.runner.verdict._effort", lambda simulator, quick: effort)
    text = run({}, only=range(4))
    tried = re.search(r"every distance from 1 to (\d+)", text)
    assert tried and int(tried[1]) >= 5 + 8 and "held up to 5 problems" in text, text


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("<= started + starts", "<= started", r"0: lost channel"),  # it switches one vector late
        slow("<= started + starts", "<= started + (starts && !started)", r"3: stale channel"),
        slow("<= started + starts", "<= started ? loaded : starts", r"\d.*: early channel"),
        slow("(next - oldest) < BANKS", "(next - started) < BANKS", r"\d.*the result differs"),
        slow("? own : started", "? own : loaded", r"\d.*the result differs"),  # when it is empty
        slow("c_moves && (c_beat", "c_tready && (c_beat", r"\d"),  # it does not wait for the last beat
        slow("s_moves && starts)", "s_tready && starts)", r"\d"),  # it reads the flag without valid
        slow("<= s_tdata;", "<= {s_tdata[3:0], s_tdata[7:4]};", r"\d: the result differs"),
        slow("if (!rst_n) loaded <= 0;", "", r"\d.*after a reset"),
        slow("if (!rst_n) c_beat <= 0;", "", r"\d.*after a reset inside a channel frame"),
        slow(
            "(next - oldest) < BANKS",
            "loaded == 0",
            r"3: hang: .* refuses beat 0 of the 1 of the flagged symbols of vector 3, with s_tready low "
            r"and word 0 of the 28 of a channel frame, with c_tready low",
        ),
    ],
)
def test_a_fault_in_changing_the_channel_fails_by_kind(old, new, message, run, edited):
    text = run(edited(old, new))
    assert re.match(f"(?s)vector {message}", text), text


@pytest.mark.slow
def test_the_rerun_of_a_failure_fails_again(frames, sim, cli, edited, tmp_path):
    dut = write_dut(tmp_path, BASE, **edited("<= started + starts", "<= started + (starts && !started)"))
    first = sim(frames, "--dut", dut)
    again = cli(*rerun(first))
    assert first.status == again.status == 1 and "stale channel" in again.out


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"channel": None}, r"input.new_channel needs \[channel\]"),
        ({"channel": None, "input": SYMBOLS | WHOLE_VECTOR}, r"header = false needs \[channel\]"),
        ({"channel": None, "input": SYMBOLS | {"word_bits": 2}}, "a stimulus word of this profile has 10"),
        ({"input": FLAGGED | {"word_bits": 1}}, "input.word_bits is 1, and a symbol of this profile has 2"),
        ({"input": FLAGGED | {"words_per_beat": 2, "beats_per_word": 2}}, "leave one of them out"),
        ({"input": FLAGGED | {"words_per_beat": "NODE_BUDGET"}}, "from 1 to 65536, .* is 0 for this profile"),
        ({"input": SYMBOLS | {"new_channel": "s_tlast"}}, "s_tlast, which has another role"),
        ({"input": WRITES}, "needs a stream"),
        ({"input": WRITES | {"words_per_beat": 2}}, "input.words_per_beat is for a stream"),
        ({"channel": SYMBOLS}, r"s_tdata is in both \[input\] and \[channel\]"),
        ({"channel": CHANNELS | {"id": "tid"}}, r"unknown key in \[channel\] 'id'"),
        ({"output": BASE["output"] | {"header": False}}, r"unknown key in \[output\] 'header'"),
        ({"trace": {"valid": "v", "x": "x", "a": "a"}}, "trace.a is no field .* level, x, n, depth"),
    ],
)
def test_keys_that_cannot_work_are_refused(keys, message, tmp_path):
    with pytest.raises(InputError, match=message):
        read_dut(write_dut(tmp_path, BASE, **keys), load_profile("realtime"))


def test_a_channel_port_needs_channel_frames(tmp_path):
    with pytest.raises(InputError, match=r'\[channel\] needs a profile with mrt = "engine"'):
        read_dut(write_dut(tmp_path, BASE, input=FLAGGED), load_profile("paper"))


@pytest.mark.slow
@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"channel": CHANNELS | {"words_per_beat": 2}}, "channel.data: c_tdata has 10 bits, .* needs 20"),
        ({"input": BASE["input"] | {"new_channel": "tuser"}}, r"has 4 bits: name one, as in s_tuser\[0\]"),
        (
            {"input": BASE["input"] | {"id": "tuser"}, "output": BASE["output"] | {"id": "tid"}},
            "also a bit of input.id",
        ),
    ],
)
def test_ports_that_do_not_fit_are_refused(keys, message, run):
    with pytest.raises(InputError, match=message):
        run(keys)


@pytest.mark.slow
def test_a_new_project_drives_the_real_time_engines_own_ports(cli, sim, tmp_path):
    settings = ["--set=antennas=2", "--set=users=1", "--set=k_best=2"]
    assert cli("init", tmp_path / "new", "--profile=realtime", *settings).status == 0
    outcome = sim(tmp_path / "new" / "vectors", "--dut", tmp_path / "new" / "dut.toml", "--full-rate")
    assert outcome.out.startswith("PASS: bb1_realtime") and "Steady rate: 1.00 cycles" in outcome.out, outcome
