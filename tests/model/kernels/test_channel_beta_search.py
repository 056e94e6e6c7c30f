"""The compiled searches with one beta for each channel."""

import itertools

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import bb1
from bb1.kernels import search_all
from bb1.kernels.lockstep import LANES, runs_in_lanes, search_symbols, selection_network
from bb1.spec.profile import levels
from bb1.spec.signal_widths import largest_shift
from bb1.spec.tables import Batch
from bb1.spec.tree_search import run
from bb1.spec.word_format import OVERFLOWS, ROUNDINGS
from strategies import assert_models_agree, channel_beta_profiles, channel_tables, integer_tables, narrowed

SEEDS = st.integers(0, 2**31)
TABLES = st.sampled_from([integer_tables, integer_tables, channel_tables])


def leaf_n(p, tables, codes):
    """Straight from the definition, on Python integers."""
    rows = (
        sum(word * (1 - 2 * code) for (word, _), code in zip(row, codes, strict=True)) - v
        for row, (v, _) in zip(tables.r, tables.v, strict=True)
    )
    n = sum(narrowed(p, row) ** 2 for row in rows)
    return min(n, 2**p.n_bits - 1) if p.n_bits else n


@pytest.mark.parametrize("examples", [60, pytest.param(500, marks=pytest.mark.slow)])
def test_compiled_equals_readable(examples):
    @settings(max_examples=examples)
    @given(channel_beta_profiles(), SEEDS, TABLES)
    def check(p, seed, tables):
        assert_models_agree(p, tables(p, seed))

    check()


@settings(max_examples=30)
@given(channel_beta_profiles((1, 3), limits=False), SEEDS, TABLES)
def test_depth_first_and_a_list_of_all_leaves_return_the_least_n(p, seed, draw):
    tables = draw(p, seed)
    whole_list = bb1.load_profile(p, k_best=2 ** levels(p))
    for k, found in enumerate(
        zip(*(search_all(tables, q, 1).listed() for q in (p, whole_list)), strict=True)
    ):
        one = tables.integers(k)
        least = min(leaf_n(p, one, codes) for codes in itertools.product((0, 1), repeat=levels(p)))
        for outcome in found:
            assert outcome.n == least == leaf_n(p, one, [(outcome.x >> j) & 1 for j in range(levels(p))])


@pytest.mark.parametrize(
    ("chosen", "in_lanes"),
    [
        ({"antennas": 17, "k_best": 3}, True),
        ({"antennas": 128, "k_best": 2, "r_bits": 18, "v_bits": 18}, True),
        ({"antennas": 128, "node_budget": 270, "r_bits": 18, "v_bits": 18}, False),
        # On both sides of the longest rows that 16 bits hold.
        *(
            ({"antennas": size, "k_best": 2, "r_bits": 11, "y_drop": 9, "y_bits": 6}, True)
            for size in (15, 16)
        ),
        pytest.param(
            {"antennas": 5, "k_best": 257, "r_bits": 3, "v_bits": 3, "n_bits": 7},
            False,
            marks=pytest.mark.slow,
        ),
        pytest.param({"antennas": 5, "k_best": 65536}, False, marks=pytest.mark.slow),
    ],
    ids=str,
)
def test_long_paths_wide_words_and_long_lists(chosen, in_lanes):
    p = bb1.load_profile(tree="real", beta="channel", **chosen)
    tables, top = integer_tables(p, 1, 2 if p.antennas == 128 else 4), 2 ** (p.r_bits - 1)
    tables.r[0] = np.triu(np.full_like(tables.r[0], -top), 1) + (top - 1) * np.eye(levels(p))
    tables.v[0], tables.start[0] = 2 ** (p.v_bits - 1) - 1, 0
    assert runs_in_lanes(p) == in_lanes
    assert_models_agree(p, tables)


@pytest.mark.parametrize(("r_bits", "y_bits"), [(8, 5), (8, 6), (8, 7), (8, 8), (18, 14), (18, 15), (18, 16)])
def test_survivors_as_far_apart_as_can_be(r_bits, y_bits):
    """Code 0 adds nothing and code 1 the most, so the keys reach the top of their word."""
    for k_best in (1, 2, 3, 4, 5, 8, 9, 16, 17):
        words = {"r_bits": r_bits, "v_bits": r_bits, "y_bits": y_bits}
        p = bb1.load_profile(tree="real", beta="channel", antennas=3, k_best=k_best, **words)
        tables, top = Batch.blank(p, 1), (2 ** (r_bits - 1)) - 1
        tables.r[0], tables.v[0] = top * np.eye(levels(p)), top
        assert_models_agree(p, tables)


def test_each_lane_has_its_own_problem():
    p = bb1.load_profile("realtime", antennas=3, n_bits=12)
    tables = integer_tables(p, 1, LANES + 3)
    assert search_all(tables, p, 1).listed() == [run(p, tables.integers(k))[1] for k in range(LANES + 3)]


@pytest.mark.parametrize("overflow", OVERFLOWS)
@pytest.mark.parametrize("rounding", ROUNDINGS)
def test_v_in_lanes_at_every_shift(rounding, overflow):
    """With the widest M, the most users and 64-QAM, so that the products reach their top."""
    widest = {"users": 32, "m_bits": 18, "s_bits": 18, "v_bits": 9, "y_drop": 0, "y_bits": None}
    p = bb1.load_profile("realtime", antennas=1, v_rounding=rounding, v_overflow=overflow, **widest)
    count = 3 * (largest_shift(p) + 1)
    tables = integer_tables(p, 1, count)
    tables.shift[:, 0], tables.s[:] = np.arange(count) // 3, np.clip(tables.s, -7, 7)
    tables.m[::3], tables.s[::6], tables.s[3::6] = -(2**17), 7, -7
    overflows = tables.form_v(p)
    found = search_symbols(p, tables, np.arange(count), tables.s.astype(np.int32), np.zeros(1, np.uint8))
    assert (found.n == search_all(tables, p, 1).fields()["n"]).all()
    assert overflows.any() and (found.v_overflows == overflows).all()


@pytest.mark.parametrize("length", [*range(1, 9), 13, 100, 256])
def test_the_network_selects_in_order(length):
    """A network that does so for all keys of 0 and 1 does so for any. Long ones get random keys."""
    if length <= 8:
        keys = (np.arange(4**length) >> np.arange(2 * length)[:, None]) & 1
    else:
        keys = np.random.default_rng(1).integers(1000, size=(2 * length, 200))
    expected = np.sort(keys, axis=0)[:length]
    for low, high in selection_network(length):
        keys[low], keys[high] = np.minimum(keys[low], keys[high]), np.maximum(keys[low], keys[high])
    assert (keys[:length] == expected).all()
