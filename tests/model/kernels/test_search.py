"""The invariant, and that the compiled model equals the readable one."""

from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import bb1
from bb1.kernels import search_all
from bb1.kernels.wide import ALL_BITS, exactly_less
from bb1.spec.blocks import code_at, round_down, round_up
from bb1.spec.signal_widths import is_exact
from bb1.spec.tree_search import run
from strategies import (
    BOUNDS,
    assert_models_agree,
    best_gain,
    channel_tables,
    channels,
    integer_tables,
    leaf_sums,
    profiles,
)

SEEDS = st.integers(0, 2**32)


@settings(max_examples=300)
@given(profiles(), SEEDS, st.sampled_from([integer_tables, channel_tables]))
def test_compiled_equals_readable_in_every_field(p, seed, make):
    assert_models_agree(p, make(p, seed))


@settings(max_examples=25)
@given(profiles(antennas=(12, 32), node_budget=50), SEEDS)
def test_compiled_equals_readable_with_many_antennas(p, seed):
    assert_models_agree(p, integer_tables(p, seed, count=2))


@pytest.mark.parametrize("cost_bits", [None, 16, 53, 64])
@pytest.mark.parametrize("bound", BOUNDS)
def test_compiled_equals_readable_at_the_widest_profile(bound, cost_bits):
    wide = {"r_bits": 18, "v_bits": 18, "t_bits": 18, "t_frac": 12, "lambda_bits": 18}
    p = bb1.load_profile(
        antennas=32, bound=bound, cost_bits=cost_bits, node_budget=36, initial_radius=False, **wide
    )
    tables = integer_tables(p, 1, count=2)
    if bound != "eigen":
        tables.r[0] = np.triu(np.full((32, 32), 2**17 - 1 - 2**17 * 1j), 1) + np.eye(32) * (2**17 - 1)
        tables.v[0], tables.start[0] = -(2**17) * (1 + 1j), 3
    assert_models_agree(p, tables)


@settings(max_examples=200)
@given(profiles(antennas=(1, 4)) | profiles(antennas=(1, 4), limits=False), SEEDS, st.booleans())
def test_an_unflagged_search_finds_the_optimum_of_its_tables(p, seed, from_channels):
    tables = (channel_tables if from_channels else integer_tables)(p, seed)
    for k, found in enumerate(search_all(tables, p, jobs=1).listed()):
        one = tables.integers(k)
        assert leaf_sums(p, one, [code_at(p, found.x, level) for level in range(p.antennas)]) == (
            found.n,
            found.a,
        )
        flagged = found.stack_overflow or found.budget_hit
        assert not (flagged and is_exact(p))
        if p.exact_leaf and not flagged:
            assert Fraction(found.a**2, found.n) == best_gain(p, one)


@settings(max_examples=100)
@given(profiles(antennas=(2, 5), limits=False), SEEDS, st.booleans())
def test_no_bound_exceeds_the_cost_of_a_leaf_below_it(p, seed, from_channels):
    one = (channel_tables if from_channels else integer_tables)(p, seed).integers(seed % 4)
    for step in run(p, one)[0][:8]:
        for node in step.children:
            for open_codes in range(4**node.level):
                n, a = leaf_sums(p, one, [code_at(p, node.x | open_codes, k) for k in range(p.antennas)])
                assert node.bound.num <= n
                assert node.bound.den >= 0 and node.bound.num * a * a <= n * node.bound.den


def test_the_budget_flag_means_that_a_node_was_refused():
    H, s = channels(3, 1, 3, 8)
    whole = bb1.solve_fixed(H[0], s[0], 0.1, bb1.load_profile(antennas=8))
    for budget, hit in ((whole.nodes, False), (whole.nodes - 1, True)):
        cut = bb1.solve_fixed(H[0], s[0], 0.1, bb1.load_profile(antennas=8, node_budget=budget))
        assert (cut.nodes, cut.budget_hit) == (budget, hit)


def test_the_overflow_flag_means_that_a_child_was_lost():
    H, s = channels(3, 1, 3, 8)
    whole = bb1.solve_fixed(H[0], s[0], 0.1, bb1.load_profile(antennas=8))
    for depth, lost in ((whole.stack_peak, False), (whole.stack_peak - 1, True)):
        cut = bb1.solve_fixed(H[0], s[0], 0.1, bb1.load_profile(antennas=8, stack_depth=depth))
        assert (cut.stack_peak, cut.stack_overflow) == (depth, lost)


@pytest.mark.parametrize("bound", BOUNDS)
def test_k_best_with_a_full_list_is_exact_and_with_one_entry_is_not(bound):
    H, s = channels(5, 40, 2, 5)
    exact, full, greedy = (
        bb1.solve_fixed(H, s, 0.05, bb1.load_profile(antennas=5, bound=bound, k_best=k))
        for k in (None, 512, 1)
    )
    assert (full.n * exact.a**2 == exact.n * full.a**2).all() and not full.stack_overflow.any()
    assert (greedy.n * exact.a**2 > exact.n * greedy.a**2).any() and greedy.nodes.max() <= 5


@pytest.mark.parametrize("bits", [53, 54, 60, 63, 64, 65, 69, 100, 140])
def test_cross_products_one_apart_are_told_apart(bits):
    # With den = root^2 + weight * num and equal weights, the products differ by root^2 * (num - other).
    num = 2 ** min(bits // 2, 51) - 3
    weight = 2.0 ** max(bits - 2 * num.bit_length(), 0)
    smaller, larger = (float(num), 1.0, weight), (float(num + 1), 1.0, weight)
    assert exactly_less(smaller, larger, ALL_BITS, True)
    assert not exactly_less(larger, smaller, ALL_BITS, True)
    assert not exactly_less(smaller, smaller, ALL_BITS, True)


PARTS = st.tuples(st.integers(1, 2**52), st.integers(0, 2**46), st.integers(0, 2**40))


@given(PARTS, st.tuples(*[st.integers(0, 2)] * 3), st.integers(2, 64) | st.just(ALL_BITS), st.booleans())
def test_wide_comparison_equals_python_integers(first, nudge, bits, high):
    second = tuple(part + step for part, step in zip(first, nudge, strict=True))
    (num, den), (other_num, other_den) = (
        (n, root * root + weight * n) for n, root, weight in (first, second)
    )
    one, other = (round_up, round_down) if high else (round_down, round_up)
    expected = round_down(num, bits) * other(other_den, bits) < one(other_num, bits) * round_up(den, bits)
    assert exactly_less(tuple(map(float, first)), tuple(map(float, second)), bits, high) == expected


def test_narrowing_picks_the_nearest_value_with_few_enough_bits():
    for bits in (2, 3, 4):
        short = [value for value in range(600) if len(f"{value:b}".rstrip("0")) <= bits]
        for value in range(300):
            assert round_down(value, bits) == max(one for one in short if one <= value)
            assert round_up(value, bits) == min(one for one in short if one >= value)
