"""The model with a fault in it. Each expected word here was worked out by hand."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numba import njit

import bb1
from bb1.faults.catalog.derive import faults
from bb1.faults.catalog.sites import Injection, Site
from bb1.faults.generator.long_searches import staircases
from bb1.faults.generator.problems import Rng
from bb1.faults.generator.starts import drawn
from bb1.faults.generator.variation import vary
from bb1.faults.model.costs import narrowed
from bb1.faults.model.state import Parts, new_run
from bb1.faults.model.wide_words import low, wide
from bb1.spec.port_words import pack_stimulus, unpack_stimulus
from bb1.spec.tables import Batch
from bb1.spec.tree_search import run
from faulty import both_results
from strategies import channel_beta_profiles, chip_profiles, profiles, real_profiles

pytestmark = pytest.mark.slow  # compiling the faulty model takes half a minute


def named(p, name):
    (fault,) = (fault for fault in faults(p) if fault.name == name)
    return fault


@settings(max_examples=100)
@given(profiles() | real_profiles() | chip_profiles() | channel_beta_profiles(), st.integers(0, 1000))
def test_without_a_fault_it_is_the_readable_model(p, seed):
    tables = drawn(p, Rng(seed), 1)
    for k in range(seed % 4, len(tables.v), 4):
        expected = run(p, tables.integers(k))[1]._asdict()
        found, _ = both_results(p, tables.take([k]), Injection(Site.NOWHERE))
        assert found == {name: expected[name] for name in found}


@pytest.mark.parametrize("antennas", [32, 50, 128])
def test_it_holds_a_path_of_several_words(antennas):
    p = bb1.load_profile("massive", antennas=antennas, node_budget=2 * antennas + 20)
    tables = drawn(p, Rng(1), 1).take(slice(0, 4))
    for k in range(4):
        expected = run(p, tables.integers(k))[1]._asdict()
        found, _ = both_results(p, tables.take([k]), Injection(Site.NOWHERE))
        assert found == {name: expected[name] for name in found}


@settings(max_examples=40)
@given(
    profiles(antennas=(2, 5)) | real_profiles() | chip_profiles((2, 4)) | channel_beta_profiles(),
    st.integers(0, 1000),
)
def test_every_problem_that_a_climb_can_start_from_or_reach_is_legal_stimulus(p, seed):
    starts = Batch.joined([drawn(p, Rng(seed), 1), staircases(p)])
    tables, runs, state = Batch.joined([starts, starts]), new_run(p), np.array([seed], np.uint64)
    for k in range(len(starts.v)):
        vary(runs, state, Parts.of(tables), k, len(starts.v) + k)
    assert all(map(np.array_equal, unpack_stimulus(p, pack_stimulus(p, tables)), tables))


@settings(max_examples=50)
@given(profiles() | real_profiles() | chip_profiles() | channel_beta_profiles((1, 2)))
def test_every_fault_has_a_name_and_an_injection_of_its_own(p):
    derived = faults(p)
    assert (
        len({fault.name for fault in derived}) == len({fault.injection for fault in derived}) == len(derived)
    )


# With R = I, y = x and n = 4 at every leaf. The root keeps codes 0 and 1. Level 1 is the top of x.
@pytest.mark.parametrize(
    ("name", "v", "start", "field", "right", "wrong"),
    [
        # The best leaf is codes (3, 0) with a = -12, which is returned inverted.
        ("x is not inverted for a negative a", [3 + 3j, -3 - 3j], [1, 1], "x", 0b1100, 0b0011),
        # No leaf beats the start vector, whose a is -12.
        (
            "x is not inverted for a negative a, for a start vector with top code 3",
            *([3 + 3j, 3 + 3j], [3, 3], "x", 0b0000, 0b1111),
        ),
        ("abs(the result's a) inverts and does not negate", [3 + 3j, -3 - 3j], [1, 1], "a", 12, 11),
        ("x is inverted for a = 0", [0, 0], [2, 1], "x", 0b0110, 0b1001),
        ("the result's n loses bit 2", [3 + 3j, 3 + 3j], [0, 0], "n", 4, 0),
        # Im x[0] changes nothing, so children 0 and 2 tie, and the lower code wins.
        ("the sort of children 0 and 2 is <=", [3, 3 + 3j], [1, 1], "x", 0b0000, 0b0010),
        ("the most negative Re v has the wrong sign", [-128 + 1j, 3 + 3j], [2, 1], "x", 0b0001, 0b0000),
    ],
)
def test_a_fault_does_what_its_name_says(name, v, start, field, right, wrong):
    p = bb1.load_profile("fast", antennas=2)
    tables = Batch.zeros(1, 2, eigen=False)
    tables.r[0], tables.v[0], tables.start[0] = np.eye(2), v, start
    faulty, sound = both_results(p, tables, named(p, name).injection)
    assert (sound[field], faulty[field]) == (right, wrong)


@pytest.mark.parametrize("word", ["radius", "limit"])
def test_an_infinite_radius_needs_the_lsb_that_an_even_n_never_sets(word):
    p = bb1.load_profile("fast", antennas=2, initial_radius=False)
    tables = Batch.zeros(1, 2, eigen=False)
    tables.r[0], tables.v[0], tables.start[0] = np.eye(2), [3 + 3j, 3 + 3j], [1, 0]
    fault = named(p, f"the {word}'s num loses its LSB")
    faulty, sound = both_results(p, tables, fault.injection)
    assert not fault.impossible
    assert (sound["x"], faulty["x"]) == (0b0000, 0b0001)  # nothing is less than 0/0, so the start stays


@njit
def _rounded_up(runs, value):
    return low(narrowed(runs[0], Site.ROUND_KEY_DEN, 1, wide(value), True))


@pytest.mark.parametrize(
    ("value", "rounded"),
    [
        (0b1001_01000, 0b1001_00000),  # 9 bits, and the bit of weight 1/4 alone is dropped
        (0b1001_010000, 0b1010_000000),  # 10 bits
        (0b1001_010000000, 0b1001_000000000),  # 13 bits
        (0b1001_01001, 0b1010_00000),
        (0b1001_10000, 0b1010_00000),
    ],
)
def test_a_staged_shifter_misses_one_bit_at_every_fourth_length(value, rounded):
    p = bb1.load_profile("fast", antennas=2, tree="real", cost_bits=4)
    ending = "the dropped bit of weight 1/4, at a bit length of 1 modulo 4, for child 1"
    fault = named(p, f"rounding a key's den misses {ending}")
    runs = new_run(p)
    for field, setting in fault.injection._asdict().items():
        runs[field] = setting
    assert _rounded_up(runs, value) == rounded
