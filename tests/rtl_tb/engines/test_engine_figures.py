"""The harness behind the rates and latencies of docs/results.md."""

import numpy as np
import pytest

from bb1 import InputError
from bb1.vectors import open_set, vectors
from bb1_tb.engines.estimates import Times
from bb1_tb.engines.registry import reference_dut
from rtl_tb.benches import make_set
from scripts.engine_figures import build, frames, simulate


def test_a_search_that_is_still_in_flight_does_not_count_in_the_rate():
    assert Times(np.array([0, 10, 20, 30]), np.array([500, 15, 25, 35])).cycles_per_vector == 15


def test_a_channel_is_sent_once(tmp_path):
    folder = make_set(tmp_path / "set", "stream", 5, "--symbols-per-channel=3", antennas=2)
    sent = list(frames(open_set(folder)))
    assert [is_problem for is_problem, _ in sent] == [False, True, True, True, False, True, True]
    stored = [int(word, 16) for word in (folder / "stimulus.hex").read_text().split()]
    assert [word for _, words in sent for word in words] == stored


@pytest.mark.slow
def test_the_times_are_the_specified_ones_and_a_wrong_result_is_refused(need, tmp_path):
    need("c++")
    opened = open_set(make_set(tmp_path / "set", "fast", 20, antennas=2))
    engine = reference_dut(opened.profile)
    program = build(opened.profile, engine, tmp_path)
    cycles = [len(vector.stimulus) + vector.cycles for vector in vectors(opened)]
    times = simulate(opened, engine, program)
    assert times.latencies.tolist() == cycles
    assert times.cycles_per_vector == pytest.approx(np.mean(cycles[:-1]))

    words = (file := opened.folder / "expected.hex").read_text().split()
    words[7] = f"{int(words[7], 16) ^ 1:0{len(words[7])}x}"
    file.write_text("\n".join(words) + "\n")
    with pytest.raises(InputError, match="vector 7: the result is"):
        simulate(open_set(opened.folder), engine, program)
