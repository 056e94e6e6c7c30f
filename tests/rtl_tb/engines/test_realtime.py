"""The real-time engine against the readable model and its cycle model. `make realtime` tries larger ones."""

import pytest

from bb1 import InputError, load_profile
from bb1_tb.engines import realtime
from bb1_tb.engines.realtime.cycles import fixed_rate, schedule
from bb1_tb.engines.registry import engine_for
from rtl_tb.benches import make_set, slow, write_dut
from rtl_tb.engines.realtime_runs import Engine

SMALL = {"antennas": 2, "users": 1}
# Between them they have each rounding of y and of v, and each way to saturate or not.
OTHER_WORDS = [
    {"y_rounding": "floor", "v_rounding": "half_even", "n_bits": 9, "k_best": 3},
    {"y_rounding": "half_even", "v_rounding": "toward_zero", "v_bits": 6, "modulation": "64qam", "k_best": 1},
    {"y_rounding": "half_up", "v_rounding": "half_away", "v_bits": 8, "v_overflow": "wrap", "y_drop": 1},
    {
        "y_rounding": "toward_zero",
        "v_rounding": "floor",
        "y_bits": "full",
        "modulation": "16qam",
        "k_best": 8,
    },
    {"y_drop": 0, "y_bits": 2, "n_bits": 2, "r_bits": 3, "m_bits": 3, "v_bits": 3, "k_best": 2},
    {"y_drop": 0, "y_bits": "full", "r_bits": 18, "m_bits": 18, "v_bits": 18, "s_bits": 6, "k_best": 2},
]


@pytest.fixture
def engine(need, tmp_path):
    def built(simulator, cycles, **settings):
        need({"icarus": "iverilog", "verilator": "c++"}[simulator])
        return Engine(load_profile("realtime", **settings), cycles, simulator, tmp_path)

    return built


@pytest.mark.parametrize(
    ("simulator", "cycles", "settings"),
    [
        ("icarus", 3, {**SMALL, "k_best": 3}),
        slow("icarus", 1, {"antennas": 1, "users": 1, "k_best": 1}),
        slow("verilator", 5, {}),
    ],
)
def test_any_traffic_gives_the_models_results_in_the_models_cycles(simulator, cycles, settings, engine):
    built = engine(simulator, cycles, **settings)
    built.check_times()
    built.check_distances()
    built.check_traffic()


@pytest.mark.parametrize(("number", "cycles"), [(0, 1), *map(slow, range(1, 6), (2, 4, 4, 1, 2))])
def test_other_words_and_roundings(number, cycles, engine):
    engine("icarus", cycles, **SMALL, **OTHER_WORDS[number]).play([24] * 7, before_any=2)


@pytest.mark.slow
def test_the_wrapper_takes_one_stream_of_frames(sim, tmp_path):
    vectors = make_set(tmp_path / "set", "realtime", 9, "--symbols-per-channel=3", **SMALL, k_best=2)
    own = realtime.__path__[0]
    described = {
        "top": "bb1_engine",
        "sources": [f"{own}/rtl/*_pkg.sv", f"{own}/rtl/*.sv", f"{own}/wrappers/*.sv"],
        "package": "systemverilog",
        "clock": "clk_i",
        "reset": {"port": "rst_ni", "active": "low"},
        "input": {"protocol": "axis", "prefix": "s_axis"},
        "output": {"protocol": "axis", "prefix": "m_axis"},
    }
    outcome = sim(vectors, "--dut", write_dut(tmp_path, described))
    assert outcome.status == 0, outcome.out + outcome.err


def test_it_is_picked_for_k_best_with_one_beta_for_each_channel():
    assert engine_for(load_profile("realtime")) is realtime
    with pytest.raises(InputError, match="needs a k_best from 1 to 8"):
        engine_for(load_profile("realtime", k_best=9))


def test_the_default_cycles_are_those_of_the_manual():
    sizes = [{"k_best": 2}, {}, {"antennas": 32, "users": 4, "k_best": 2}]
    assert [fixed_rate(load_profile("realtime", **size)).cycles for size in sizes] == [1, 3, 5]
    assert fixed_rate(load_profile("realtime", antennas=128, k_best=8)).cycles == 256


def test_it_has_no_lanes():
    with pytest.raises(InputError, match="has no lanes"):
        schedule(load_profile("realtime"), [1], lanes=2)
