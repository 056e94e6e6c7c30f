"""`solve_fixed` with `factor = "engine"`, against the readable model from the words of H to x."""

import dataclasses

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import bb1
from bb1.kernels.lockstep import runs_in_lanes
from bb1.spec.chip_words import search_batch, to_antenna_order, unpack_chip_stimulus
from bb1.spec.factor import factor
from bb1.spec.tree_search import run
from strategies import channels, constellation_points, factor_profiles

SEARCHES = {
    "lockstep": {"base": "realtime"},
    "long list": {"base": "realtime", "k_best": 300},
    "depth first": {"base": "realtime", "k_best": None},
    "symbol": {"base": "stream"},
}


def chip_of(base, **chosen):
    return bb1.load_profile(base, factor="engine", antennas=5, users=2, p_bits=9, **chosen)


def batch(p, seed, runs):
    """Runs of problems on one channel. The last channel is the first again, and one has two values of n0."""
    H = channels(seed, len(runs), p.users, p.antennas)[0]
    H[-1], H[2] = H[0], H[1]
    n0 = np.resize([1, 1e-4, 3], len(runs))
    return (
        H.repeat(runs, axis=0),
        constellation_points(p.modulation, seed, sum(runs), p.users),
        n0.repeat(runs),
    )


def assert_equals_readable(p, H, s, n0):
    solved = bb1.solve_fixed(H, s, n0, p)
    for k, quantized in enumerate(bb1.quantize(H, s, n0, p)):
        sent, symbols = unpack_chip_stimulus(p, np.array([quantized.stimulus], np.uint64))
        found = factor(p, sent.integers(0))
        _, outcome = run(p, search_batch(p, found, symbols[0]).integers(0))
        signs = solved.x[k].view(float) < 0
        assert sum(int(sign) << bit for bit, sign in enumerate(signs)) == to_antenna_order(
            p, outcome.x, found.order
        )
        assert (solved.n[k], solved.a[k], solved.nodes[k]) == (outcome.n, outcome.a, outcome.nodes)
        assert (solved.imprecise[k], solved.saturated[k]) == (found.imprecise, outcome.saturated)
    return solved


@pytest.mark.parametrize("search", SEARCHES)
def test_each_path_equals_the_readable_model(search):
    p = chip_of(**SEARCHES[search], loading_factor=1)
    assert runs_in_lanes(p) == (search == "lockstep")
    assert set(assert_equals_readable(p, *batch(p, 1, [2, 1, 2, 1])).imprecise) == {False, True}


@pytest.mark.slow
@settings(max_examples=150)
@given(factor_profiles(), st.integers(0, 2**31))
def test_any_profile_equals_the_readable_model(p, seed):
    assert_equals_readable(p, *batch(p, seed, [2, 1, 1, 1]))


@pytest.mark.parametrize("search", SEARCHES)
def test_the_batching_changes_nothing(search):
    p = chip_of(**SEARCHES[search], loading_factor=1)
    H, s, n0 = batch(p, 2, [150, 1, 3, 70, *[1] * 40, 2])
    whole = bb1.solve_fixed(H, s, n0, p, jobs=1)
    shuffled, first = np.random.default_rng(1).permutation(len(s)), slice(150)
    for which, found in (
        (slice(None), bb1.solve_fixed(H, s, n0, p, jobs=3)),
        (shuffled, bb1.solve_fixed(H[shuffled], s[shuffled], n0[shuffled], p)),
        (first, bb1.solve_fixed(H[0], s[first], n0[0], p)),
        (slice(150, 154), bb1.solve_fixed(H[150], s[150:154], n0[150:154], p)),
        *((k, bb1.solve_fixed(H[k], s[k], n0[k], p)) for k in (0, 150, 153, len(s) - 1)),
    ):
        for field in dataclasses.fields(found):
            assert np.array_equal(getattr(found, field.name), getattr(whole, field.name)[which]), field.name
