"""`bb1 sim --full-rate`, against each engine's cycle model."""

import dataclasses
import json

import numpy as np
import pytest

from bb1.spec import run
from bb1.vectors import open_set, vectors
from bb1_tb.bench.rate import Rate
from bb1_tb.engines.registry import cycle_model, reference_dut
from bb1_tb.runner.verdict import simulate
from rtl_tb.benches import make_set, slow, with_directed, write_dut
from rtl_tb.two_ports import BASE, DESIGNS, realtime_set

EACH = 4  # vectors for each channel


@pytest.mark.parametrize(
    ("profile", "settings", "count", "tolerance"),
    [
        ("fast", {"antennas": 2, "mrt": "engine", "users": 2}, 12, 0),
        slow("fast", {"antennas": 3}, 8, 0),
        slow("stream", {"antennas": 5}, 48, 0.05),
        slow("realtime", {"antennas": 2, "users": 1, "k_best": 2}, 24, 0.01),
    ],
)
def test_it_agrees_with_the_engines_cycle_model(profile, settings, count, tolerance, need, builds, tmp_path):
    need("iverilog")
    opened = open_set(make_set(tmp_path / "set", profile, count, f"--symbols-per-channel={EACH}", **settings))
    p, dut = opened.profile, reference_dut(opened.profile)
    if dut.ids:
        dut = dataclasses.replace(dut, parameters={**dut.parameters, "LANES": 1}, trace_lanes=1)
    rate = simulate(opened, dut, simulator="icarus", build_dir=builds, full_rate=True).verdict.rate

    steps = [len(run(p, vector.tables)[0]) for vector in vectors(opened)]
    model = cycle_model(p).schedule(p, steps, EACH)
    assert rate.cycles == pytest.approx(model.ended.max() + 1, rel=tolerance)
    assert np.mean(rate.latencies) == pytest.approx(model.latencies.mean(), rel=tolerance)
    assert rate.channels == (count // EACH if p.mrt == "engine" else 0)
    assert rate.busy_cycles / max(rate.busy_results, 1) == pytest.approx(
        model.began[-1] / max(np.count_nonzero(model.ended < model.began[-1]), 1), rel=tolerance
    )
    if p.mrt == "engine" and not dut.ids:  # the pipelined engine's model is right only over many searches
        turns = steps[rate.steady.vector :][:EACH] * 200
        ended = np.sort(cycle_model(p).schedule(p, turns, len(turns)).ended)
        assert rate.steady.cycles_per_vector == pytest.approx((ended[600] - ended[200]) / 400, rel=tolerance)


def test_a_percentile_is_a_latency_that_so_many_vectors_met():
    rate = Rate(latencies=(*range(200, 0, -1),), cycles=500, channels=0)
    assert (rate.median, rate.p99, rate.worst, rate.cycles_per_vector) == (100, 198, 200, 2.5)


@pytest.mark.slow
def test_directed_vectors_are_compared_but_not_timed_and_the_report_has_the_latencies(sim, tmp_path):
    folder = with_directed(realtime_set(tmp_path / "plain"), tmp_path / "set", ["one", "two", "three"])
    dut = write_dut(tmp_path, BASE, **DESIGNS["no ready for symbols"])
    text = sim(folder, "--dut", dut, "--full-rate", "--report", tmp_path / "report").out
    assert "compared 9 vectors" in text and "for 6 channel vectors, which include loading 2 channels" in text
    assert "resets were not tried" in text and "only after the result before it" in text
    (only_run,) = json.loads((tmp_path / "report" / "report.json").read_text())["runs"]
    assert sum(only_run["timing"]["latencies"].values()) == 6
    assert not only_run["traffic"]["longest_gap"] and not only_run["traffic"]["longest_stall"]
