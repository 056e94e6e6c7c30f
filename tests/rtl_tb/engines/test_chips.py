"""Both whole chips: in the bench of `bb1 sim`, and against their cycle and area models."""

import dataclasses

import numpy as np
import pytest

from bb1 import load_profile
from bb1.spec import run, search_profile
from bb1.support import MismatchError
from bb1.vectors import open_set, vectors
from bb1_tb.dut.dut_file import read_dut
from bb1_tb.engines.block_tops import block_sources
from bb1_tb.engines.estimates import Area
from bb1_tb.engines.registry import area_model, cycle_model, dut_text, engine_for, fixed_rate, reference_dut
from bb1_tb.runner.verdict import simulate
from rtl_tb.benches import expected, make_set, slow
from rtl_tb.engines.realtime_runs import Engine

TINY = {"factor": "engine", "antennas": 2, "users": 1}
# From `bb1 synth --profile NAME --set factor=engine --target ecp5`, with one lane where there are lanes.
SYNTHESIZED = {"realtime": Area(29493, 23408, 15, 57728, 11), "stream": Area(6339, 7584, 33, 1920, 42)}


def with_parameters(p, **parameters):
    dut = reference_dut(p)
    lanes = parameters.get("LANES", dut.trace_lanes)
    return dataclasses.replace(dut, parameters={**dut.parameters, **parameters}, trace_lanes=lanes)


@pytest.mark.parametrize(("cycles", "antennas"), [(1, 1), slow(3, 2)])
def test_the_real_time_chip_keeps_to_its_cycle_model(cycles, antennas, need, tmp_path):
    need("iverilog")
    p = load_profile("realtime", **TINY | {"antennas": antennas}, k_best=2)
    Engine(p, cycles, "icarus", tmp_path).check_times()


@pytest.mark.slow
def test_the_real_time_chip_keeps_each_order_in_any_traffic(need, tmp_path):
    need("c++")
    chip = Engine(load_profile("realtime", **TINY | {"antennas": 3}, k_best=2), 5, "verilator", tmp_path)
    chip.check_times()
    chip.check_distances()
    chip.check_traffic()

    # After a stall, the results catch up with the input.
    began, ended = chip.play([400], blocked=1000)
    latencies = ended - began + 1
    assert latencies.max() > 900 and fixed_rate(chip.p, 5).latency in latencies[latencies.argmax() :]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("profile", "level", "parameters"),
    [("realtime", "exact", {"CYCLES": 3}), ("stream", "trace", {"LANES": 2, "BANK_BITS": 1})],
)
def test_it_passes_the_bench(profile, level, parameters, need, builds, tmp_path):
    need("c++")
    folder = make_set(tmp_path / "set", profile, 24, "--symbols-per-channel=4", **TINY | {"antennas": 3})
    opened, dut = open_set(folder), with_parameters(open_set(folder).profile, **parameters)
    verdict = simulate(opened, dut, level=level, build_dir=builds, explain=False).verdict
    assert verdict.compared == len(expected(folder)) and verdict.resets and verdict.channels > 1
    assert bool(verdict.overtook) == (profile == "stream")


@pytest.mark.slow
@pytest.mark.parametrize(
    ("profile", "each", "parameters", "tolerance"),
    [
        ("realtime", 2, {"CYCLES": 1}, 0),  # with more, the bench may begin between two slots
        ("stream", 2, {"LANES": 1}, 0.01),  # the factorizer sets the pace
        ("stream", 16, {"LANES": 1, "BANK_BITS": 1}, 0.02),  # the search does
    ],
)
def test_the_full_rate_is_the_cycle_models(profile, each, parameters, tolerance, need, builds, tmp_path):
    need("iverilog")
    opened = open_set(make_set(tmp_path / "set", profile, 4 * each, f"--symbols-per-channel={each}", **TINY))
    p, dut = opened.profile, with_parameters(opened.profile, **parameters)
    rate = simulate(opened, dut, simulator="icarus", build_dir=builds, full_rate=True).verdict.rate

    steps = [len(run(search_profile(p), vector.tables)[0]) for vector in vectors(opened)]
    model = cycle_model(p).schedule(p, steps, each, **{name.lower(): one for name, one in parameters.items()})
    assert rate.cycles == pytest.approx(model.ended.max() + 1, rel=tolerance)
    assert np.mean(rate.latencies) == pytest.approx(model.latencies.mean(), rel=5 * tolerance)


@pytest.mark.mutant
@pytest.mark.system_traffic
@pytest.mark.slow
@pytest.mark.parametrize(
    ("bank_bits", "old", "new"),
    [
        (1, "(after_next == current_o)", "1'b0"),
        (2, "<= owed_less_one_q + (", "<= (owed_less_one_q & ~6'((k == 3) ? 8 : 0)) + ("),
    ],
    ids=["the current bank", "a count that drifts"],
)
def test_the_bench_finds_that_a_bank_in_use_is_handed_out(bank_bits, old, new, need, builds, tmp_path):
    need("c++")
    opened = open_set(
        make_set(
            tmp_path / "set", "stream", 80, "--symbols-per-channel=4", **TINY | {"antennas": 3, "users": 2}
        )
    )
    dut = with_parameters(opened.profile, LANES=1, BANK_BITS=bank_bits)
    (banks,) = (source for source in dut.sources if source.name == "bb1_chip_banks.sv")
    (tmp_path / banks.name).write_text(banks.read_text().replace(old, new))
    sources = tuple(tmp_path / banks.name if source is banks else source for source in dut.sources)
    with pytest.raises(MismatchError, match="with channels of many orders"):
        simulate(opened, dataclasses.replace(dut, sources=sources), build_dir=builds, explain=False)


@pytest.mark.parametrize("profile", SYNTHESIZED)
def test_the_area_of_the_parts_is_that_of_the_chip(profile):
    p, real = load_profile(profile, factor="engine"), SYNTHESIZED[profile]
    guess = area_model(p).estimate(p)
    assert (guess.luts, guess.flip_flops) == pytest.approx((real.luts, real.flip_flops), rel=0.05)
    assert dataclasses.replace(guess, luts=real.luts, flip_flops=real.flip_flops) == real


@pytest.mark.parametrize("profile", ["realtime", "stream"])
def test_its_files_serve_anywhere_and_its_blocks_are_its_searchs(profile, tmp_path):
    p = load_profile(profile, factor="engine")
    given = {"CYCLES": 5} if fixed_rate(p) else {"LANES": 2}
    (tmp_path / "dut.toml").write_text(dut_text(p, given))
    dut = read_dut(tmp_path / "dut.toml", p)
    assert list(dut.sources) == [source.resolve() for source in reference_dut(p).sources]
    assert dut.top.endswith("_chip") and given.items() <= dut.parameters.items()
    assert len({source.name for source in dut.sources}) == len(dut.sources)  # an export has one folder
    assert block_sources(p, "node") == block_sources(search_profile(p), "node")
    assert dut.parameters.get("BANK_BITS") == getattr(engine_for(p), "BANK_BITS", None)


def test_a_long_search_keeps_one_bank_and_two_banks_then_stop_the_channels():
    p, steps = load_profile("stream", **TINY), [10_000, *[5] * 9]
    few, many = (cycle_model(p).schedule(p, steps, bank_bits=bits) for bits in (1, 2))
    assert few.began[1] < few.ended[0] < few.began[2] and many.began[-1] < many.ended[0]
