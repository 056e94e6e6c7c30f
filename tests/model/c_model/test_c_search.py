"""The C model gives the readable model's result, and each of its nodes."""

import ctypes
import random

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import bb1
from bb1.spec import port_words as ports
from bb1.spec.blocks import Cost, less, narrow_high, narrow_low
from bb1.spec.profile import BUILT_IN, levels
from bb1.spec.tree_search import run
from scripts.c_model import draws
from scripts.c_model.binding import STOPPED, Model, RefusedError
from scripts.c_model.comparison import long_run
from strategies import (
    channel_beta_profiles,
    channel_tables,
    chip_profiles,
    integer_tables,
    profiles,
    real_profiles,
)

SEEDS = st.integers(0, 2**31)
ANY_PROFILE = profiles((1, 4)) | real_profiles() | chip_profiles()
WIDEST = {f"{table}_bits": 18 for table in ("r", "v", "t", "lambda", "m", "s")} | {"t_frac": 12}


def assert_equals_readable(library, p, tables):
    model, visits = Model(library, p), []
    result_fields, trace_fields = ports.result_fields(p), ports.trace_fields(p)
    assert model.sizes() == {
        "levels": levels(p),
        "stimulus_bits": ports.stimulus_word(p).bits,
        "stimulus_words": ports.stimulus_length(p),
        "channel_words": ports.channel_length(p),
        "result_bits": ports.packed_word(result_fields).bits,
        "trace_bits": ports.packed_word(trace_fields).bits,
    }
    model.observe(visits.append)
    for k, words in enumerate(ports.pack_stimulus(p, tables).tolist()):
        steps, outcome = run(p, tables.integers(k))
        expected = outcome._asdict()
        expected["cycles"] = int(ports.engine_cycles(p, np.array(expected.pop("steps"))))
        visits.clear()
        found = model.search(words)
        for visit in visits:
            visit["den"] = visit.pop("den_low") + 2**64 * visit.pop("den_high")
        nodes = [ports.trace_values(step) for step in steps if step.visited]
        assert visits == [node | {"word": ports.pack(trace_fields, node)} for node in nodes]
        assert found == expected | {"word": ports.pack(result_fields, expected)}


@pytest.mark.parametrize("examples", [60, pytest.param(300, marks=pytest.mark.slow)])
@pytest.mark.parametrize("drawn", [ANY_PROFILE, channel_beta_profiles()], ids=["symbol", "channel"])
def test_every_field_and_node_of_any_profile(drawn, examples, library):
    @settings(max_examples=examples)
    @given(drawn, SEEDS, st.sampled_from([integer_tables, integer_tables, channel_tables]))
    def check(p, seed, tables):
        assert_equals_readable(library, p, tables(p, seed))

    check()


@pytest.mark.parametrize("cost_bits", [None, pytest.param(53, marks=pytest.mark.slow)])
@pytest.mark.parametrize(
    "chosen",
    [
        {"antennas": 32, "bound": "basic", "node_budget": 40},
        {"antennas": 32, "bound": "eigen", "node_budget": 10},
        {"antennas": 32, "k_best": 2, "mrt": "engine", "users": 32},
        {"antennas": 128, "tree": "real", "node_budget": 270},
        {"antennas": 128, "tree": "real", "beta": "channel", "k_best": 2},
    ],
    ids=["basic", "eigen", "k_best", "real", "channel"],
)
def test_the_widest_words_of_the_largest_arrays(chosen, cost_bits, library):
    p = bb1.load_profile(**WIDEST, **chosen, cost_bits=cost_bits, initial_radius=False)
    tables = integer_tables(p, 1, 2)
    # Where every word of a row has one sign, the sums reach the top of their widths.
    lowest = -(2**17) * (1 if p.tree == "real" else 1 + 1j)
    tables.r[0] = np.triu(np.full_like(tables.r[0], lowest), 1) + (2**17 - 1) * np.eye(levels(p))
    tables.v[0], tables.m[0], tables.s[0] = lowest, lowest, lowest
    tables.start[0] = tables.lam[0] = tables.t[0] = 0
    tables.form_v(p)
    assert_equals_readable(library, p, tables)


@pytest.mark.parametrize("tree", ["complex", "real"])
def test_costs_that_doubles_cannot_tell_apart(tree, library):
    """With R = r I and v = (v, 1, 1, ...), leaves tie or nearly tie, so integers must decide."""
    for cost_bits in (None, 2, 16, 40):
        p = bb1.load_profile(tree=tree, antennas=3, r_bits=18, v_bits=18, cost_bits=cost_bits)
        tables = integer_tables(p, 1, 3)
        tables.r[:] = np.eye(levels(p))
        tables.r[:, -1, -1], tables.v[:], tables.v[:, -1] = 2**17 - 1, 1, 2**17 - 1
        tables.r[1, 0, 1], tables.v[2, 0] = 1, 0
        assert_equals_readable(library, p, tables)


def test_equal_costs_that_doubles_tell_apart(library):
    """With y = 3u and v = 7u, each node on the start vector ties with the radius, and none is inside."""
    p = bb1.load_profile(tree="real", antennas=1, r_bits=18, v_bits=18, cost_bits=None)
    tables, u = integer_tables(p, 1, 40), np.random.default_rng(1).integers(2**13, 2**14, (40, 2))
    tables.r[:], tables.v[:], tables.start[:] = 3 * u[:, :, None] * np.eye(2), 7 * u, 0
    assert_equals_readable(library, p, tables)


def test_the_widest_costs_are_narrowed_and_compared_exactly(library):
    rng = random.Random(1)

    def number(most):
        bits = rng.randint(1, most)
        return rng.choice(
            [2**bits - 1, 2 ** (bits - 1), rng.getrandbits(bits) | 1, rng.getrandbits(most) | 1]
        )

    def words(cost):
        return (ctypes.c_uint64 * 3)(cost.num, cost.den % 2**64, cost.den >> 64)

    by_bits = [bb1.load_profile(cost_bits=bits) for bits in range(2, 65)]
    for _ in range(2000):
        p, one, num = rng.choice(by_bits), Cost(number(57), number(100)), number(57)
        other = Cost(num, min(num * one.den // one.num + rng.randint(0, 1), 2**100))  # as near as can be
        assert library.inner_less(words(one), words(other)) == less(one, other)
        assert library.inner_less(words(other), words(one)) == less(other, one)
        for high, narrow in enumerate((narrow_low, narrow_high)):
            library.inner_narrow(found := words(one), p.cost_bits, high)
            assert list(found) == list(words(narrow(p, one)))


@pytest.mark.slow
def test_a_short_seeded_run_equals_the_compiled_model(library):
    totals = long_run(library, 4000, seed=2, each=40)
    assert all(totals[name] for name in ("stack_overflow", "budget_hit", "saturated"))


@settings(max_examples=25)
@given(profiles((2, 6), bound="eigen"), SEEDS)
def test_lambda_and_t_are_derived_as_the_front_end_does(library, p, seed):
    for words in ports.pack_stimulus(p, integer_tables(p, seed)).tolist():
        first = ports.sections(p)["lambda"].start
        assert Model(library, p).derive_eigen_words(words[:first] + [1] * (len(words) - first)) == words


@pytest.mark.parametrize("name", ["stream", "realtime"])
def test_a_channel_is_kept_until_the_next_or_a_reset(name, library):
    p = bb1.load_profile(name, antennas=3)
    first, second = draws.from_channels(p, 2, 1).stimulus(p).tolist()
    model, cut = Model(library, p), ports.channel_length(p)

    def gives(channel):
        found = ports.unpack(ports.result_fields(p), model.search(first[cut:])["word"])
        return found == bb1.search(channel[:cut] + first[cut:], p)

    assert not any(model.search(first[cut:]).values())
    model.load_channel(first[:cut])
    assert gives(first)
    model.search(second)
    assert gives(second) and not gives(first)
    with pytest.raises(RefusedError, match="header of the symbols"):
        model.search([*first[:cut], 1, *first[cut + 1 :]])
    assert gives(second)
    model.reset()
    assert not any(model.search(first[cut:]).values())


@pytest.mark.parametrize("k_best", [None, 3])
def test_an_observer_can_end_a_search_and_the_next_is_whole(k_best, library):
    p = bb1.load_profile(antennas=4, k_best=k_best)
    (words,) = draws.from_channels(p, 1, 1).stimulus(p).tolist()
    model = Model(library, p)
    whole = model.search(words)
    model.observe(lambda visit: visit["level"] == 2)
    with pytest.raises(RefusedError, match=r"ended the search at node \d") as caught:
        model.search(words)
    model.observe(None)
    assert caught.value.status == STOPPED and model.search(words) == whole


@pytest.mark.parametrize("name", BUILT_IN)
def test_a_setting_that_is_left_out_has_its_default(name, library):
    text = ", ".join(f"{key}={value}" for key, value in BUILT_IN[name].items()) or "antennas=12"
    assert Model(library, text).sizes() == Model(library, bb1.load_profile(name)).sizes()
