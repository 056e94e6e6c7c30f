"""The hardware that a requirement takes, against hand calculations and the engines' schedules."""

import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import bb1
from bb1.api.engines import engine_models, engine_variants
from bb1.channels.scenario import Scenario
from bb1.studies.sizing.designs import Unit, codebook, codebook_entries, searching, units
from bb1.studies.sizing.requirement import Requirement, rounded
from bb1.studies.sweeps.tally import Histogram

REAL_TIME = units(engine_variants, bb1.load_profile("realtime", k_best=2), Histogram.of(np.ones(1)))


def need(rate, update_us, **more):
    return Requirement(rate, 1000, 0.5, 1e-3, update_us, clock_mhz=100, **more)


def lane(profile):
    """It is allowed 1,000 cycles for each vector. A channel of `stream` has 446 words."""
    p = bb1.load_profile(profile, antennas=12, node_budget=1000)
    area = {"luts": 3000, "flip_flops": 4000, "multipliers": 16, "block_rams": 30}
    return Unit(p, engine_models(p), {"LANES": 1}, area, cycles_per_vector=800, worst_latency=20_000)


@pytest.mark.parametrize(
    ("cycles", "rate", "update_us", "engines"),
    [(5, 20e6, 1000, 1), (5, 20.1e6, 1000, 2), (1, 250e6, 1000, 3), (1, 100e6, 4.56, 1), (1, 100e6, 1, 5)],
)
def test_real_time_engines_share_vectors_and_take_channels_in_turn(cycles, rate, update_us, engines):
    unit = REAL_TIME[cycles - 1]  # with CYCLES = 1, it needs 456 cycles for each channel
    design = searching(unit, need(rate, update_us))
    assert (unit.parameters, design.engines) == ({"CYCLES": cycles}, engines)
    assert design.area["luts"] == engines * unit.area["luts"]
    assert design.latency_us == pytest.approx((unit.worst_latency + cycles - 1) / 100)


@settings(max_examples=60)
@given(st.sampled_from(REAL_TIME), st.integers(1, 3000), st.integers(10, 5000))
def test_the_real_time_engines_keep_up_by_their_own_schedule(unit, vectors, period):
    design = searching(unit, need(1e8 * vectors / period, period / 100))
    sharing = math.ceil(vectors * unit.parameters["CYCLES"] / period)
    own = max(vectors // sharing, 1)
    began = unit.engine.schedule(unit.profile, np.ones(own + 1), own).began
    groups, left_over = divmod(design.engines, sharing)
    assert not left_over and began[own] - began[0] <= groups * period
    assert began[own] - began[0] > (groups - 1) * period


def test_a_channel_that_loads_stops_the_exact_search():
    # 1,000 vectors of 1,000 cycles fill ten engines for the 100,000 cycles of a channel.
    once, each = (searching(lane(name), need(1e6, 1000)) for name in ("stream", "massive"))
    assert (once.engines, each.engines) == (11, 10)
    assert (once.latency_us, each.latency_us) == (204.46, 200)
    assert once.vectors_per_second == pytest.approx(11 * (100_000 - 446))
    assert (once.host.factorizations, each.host.factorizations) == (1000, 1e6)
    assert once.host.words == 1000 * 446
    # Two vectors and their channel take an engine 2,446 cycles, and a channel comes every 400.
    assert searching(lane("stream"), need(5e5, 4)).engines >= (2000 + 446) / 400


@pytest.mark.parametrize("name", ["realtime", "stream"])
@pytest.mark.parametrize(("periods", "chips"), [(0.95, 1), (1.05, 2), (2.5, 3)])
def test_chips_take_turns_where_a_factorization_outlasts_its_channel(name, periods, chips):
    p = bb1.load_profile(name, factor="engine")
    unit = units(engine_variants, p, Histogram.of(np.full(1, 30)))[0]
    began = unit.engine.schedule(p, np.ones(3, int), 1).began  # one short search for each channel
    update_us = (began[2] - began[1]) / periods / 100
    design = searching(unit, need(1e6 / update_us, update_us))
    assert (design.engines, design.host.factorizations) == (chips, 0)
    assert design.lead_us == design.factor_us == pytest.approx(began[0] / 100, rel=0.01)
    assert codebook(1, unit, need(1e6, 1000)).lead_us == pytest.approx(
        (began[0] + unit.worst_latency) / 100, rel=0.01
    )


def test_a_codebook_is_filled_within_the_update_period():
    systems = [Scenario(3), Scenario(4, modulation="16qam"), Scenario(3, modulation="bpsk"), Scenario(12)]
    assert list(map(codebook_entries, systems)) == [16, 16_384, 4, 0]
    # The first entry takes 20,446 cycles, and four more fit into 25,000.
    design = codebook(16, lane("stream"), need(150e6, 250))
    assert (design.engines, design.lead_us, design.area["block_rams"]) == (4, 234.46, (4 * 30) + 2)
    assert design.misses(need(150e6, 250)) == []
    hurried = need(150e6, 100, device={"luts": 47_999, "multipliers": 256})
    options = [change.option for change in codebook(16, lane("stream"), hurried).misses(hurried)]
    assert options == ["--device luts=48000", "--update-us 205"]


@given(st.floats(1e-3, 1e12), st.integers(2, 3))
def test_advice_is_rounded_to_the_safe_side(value, digits):
    assert 0.9 * value <= rounded(value, digits, up=False) <= value <= rounded(value, digits) <= 1.11 * value


def test_an_array_gets_the_clock_of_the_next_larger_one_that_was_routed():
    small, between, routed, beyond = (
        engine_models(bb1.load_profile("realtime", antennas=size)).clock_mhz for size in (12, 13, 32, 64)
    )
    assert small > between == routed == beyond
