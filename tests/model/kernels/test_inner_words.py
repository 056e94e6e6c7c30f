"""Narrow inner words, and an engine that forms v: both models, the invariant and the widths."""

from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import bb1
from bb1.kernels import search_all
from bb1.spec.blocks import code_at, mrt
from bb1.spec.port_words import (
    pack,
    pack_stimulus,
    result_fields,
    trace_fields,
    trace_values,
    unpack_stimulus,
)
from bb1.spec.profile import levels
from bb1.spec.signal_widths import can_saturate, largest_shift, widths
from bb1.spec.tables import Batch, shifted_each
from bb1.spec.tree_search import run
from bb1.spec.word_format import ROUNDINGS, shifted
from strategies import (
    assert_models_agree,
    best_gain,
    channel_tables,
    chip_profiles,
    integer_tables,
    leaf_sums,
    rounded,
)

SEEDS = st.integers(0, 2**32)


@pytest.mark.parametrize("mode", ROUNDINGS)
def test_every_small_value_is_rounded_by_the_definition(mode):
    values = np.arange(-70, 71)
    for dropped in range(6):
        expected = [rounded(Fraction(value, 2**dropped), mode) for value in values.tolist()]
        assert [shifted(value, dropped, mode) for value in values.tolist()] == expected
        assert shifted_each(values, np.full(len(values), dropped), mode).tolist() == expected


@settings(max_examples=120)
@given(chip_profiles(), SEEDS)
def test_the_compiled_model_is_the_readable_one(p, seed):
    assert_models_agree(p, Batch.joined([integer_tables(p, seed, 3), channel_tables(p, seed).take([0, 4])]))


@settings(max_examples=80)
@given(chip_profiles(antennas=(1, 3), limits=False), SEEDS)
def test_a_search_without_a_flag_finds_the_least_cost_on_the_narrowed_rows(p, seed):
    batch = integer_tables(p, seed, 4)
    for k, found in enumerate(search_all(batch, p, jobs=1).listed()):
        assert can_saturate(p) or not found.saturated
        if not found.saturated:
            tables = batch.integers(k)
            assert Fraction(found.a**2, max(found.n, 1)) == best_gain(p, tables)
            if p.preprune:
                codes = [code_at(p, found.x, level) for level in range(levels(p))]
                assert leaf_sums(p, tables, codes) == (found.n, found.a)


@settings(max_examples=60)
@given(chip_profiles(antennas=(1, 3)), SEEDS)
def test_every_value_fits_its_word(p, seed):
    batch, w = integer_tables(p, seed, 4), widths(p)
    for k in range(4):
        steps, outcome = run(p, batch.integers(k))
        pack(result_fields(p), outcome._asdict())
        for step in steps:
            if step.visited:
                pack(trace_fields(p), trace_values(step))
            for node in step.children:
                assert node.n <= w.n.highest and abs(node.a) <= w.a.highest
                assert node.bound.num <= w.num.highest and node.bound.den <= w.den.highest


@settings(max_examples=60)
@given(chip_profiles().filter(lambda p: p.mrt == "engine"), SEEDS)
def test_v_is_the_exact_product_rounded_and_fitted(p, seed):
    batch = unpack_stimulus(p, pack_stimulus(p, integer_tables(p, seed)))
    top = 2 ** (p.v_bits - 1)
    for k in range(len(batch.v)):
        parts = (batch.m[k].astype(complex) @ batch.s[k]).view(float).astype(int).tolist()
        assert max(map(abs, parts)) <= widths(p).product.highest
        whole = [rounded(Fraction(part, 2 ** int(batch.shift[k, 0])), p.v_rounding) for part in parts]
        wraps = p.v_overflow == "wrap"
        fitted = [(v + top) % (2 * top) - top if wraps else min(max(v, -top), top - 1) for v in whole]
        tables = batch.integers(k)
        assert [part for word in tables.v for part in word] == fitted
        assert mrt(p, tables) == tables


def test_rows_that_round_to_zero_do_not_prune_the_optimum():
    p = bb1.load_profile("fast", tree="real", antennas=1, y_drop=3, initial_radius=False)
    start, r, v = [0, 0], [40, 16, 1], [5, 7]  # level 1 has y = 0, so its bound would be 0 / 0
    assert bb1.search([*start, *r, *v], p).nodes == 2


def test_a_child_that_is_pruned_still_raises_the_flag():
    p = bb1.load_profile("fast", tree="real", antennas=1, n_bits=8)
    start, r, v = [1, 0], [10, 9, 5], [0, 3]  # level 0 has y = 19 or y = -1
    found = bb1.search([*start, *r, *v], p)
    assert (found.n, found.a, found.saturated) == (26, 15, 1)
    assert bb1.search([*start, *r, *v], bb1.load_profile(p, n_bits=9)).saturated == 0


@pytest.mark.parametrize(
    ("place", "word", "cause"),
    [
        (0, 0, "header of the channel"),
        (446, 1, "header of the symbols"),
        (1, 13, "above 12"),
        (447, 4, r"s\[0\]"),
    ],
)
def test_an_illegal_word_of_a_frame_is_refused(place, word, cause):
    p = bb1.load_profile("stream")
    words = pack_stimulus(p, integer_tables(p, 1, 1))[0].tolist()
    assert largest_shift(p) == 12
    words[place] = word
    with pytest.raises(bb1.InputError, match=cause):
        bb1.search(words, p)


@pytest.mark.parametrize(
    ("settings", "cause"),
    [
        ({"loading": "weighted"}, "R depends on s"),
        ({"column_order": "wiener"}, "R depends on s"),
        ({"users": "any"}, "needs users"),
        ({"y_rounding": "floor"}, "preprune = false"),
        ({"y_drop": 8}, "below r_bits"),
        ({"tree": "complex", "bound": "eigen"}, "exact rows only"),
    ],
)
def test_a_profile_that_cannot_work_is_refused_with_the_reason(settings, cause):
    with pytest.raises(bb1.InputError, match=cause):
        bb1.load_profile("stream", **settings)
