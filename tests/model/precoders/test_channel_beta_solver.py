"""`solve_fixed` with one beta for each channel."""

import dataclasses

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import bb1
from bb1.frontend import channel_beta
from bb1.precoders import fixed_steps
from bb1.spec.chip_words import tables_of
from bb1.spec.profile import levels
from bb1.spec.tree_search import run
from strategies import channel_beta_profiles, channels, constellation_points

LANE_PROFILES = st.integers(1, 9).flatmap(
    lambda k: channel_beta_profiles(k_best=k, stack_depth=None, node_budget=None)
)


def repeated(p, seed, runs):
    """Problems whose channel changes after each run, and whose N0 changes once inside a run."""
    H, _ = channels(seed, len(runs), p.users or 2, p.antennas)
    H = np.repeat(H, runs, axis=0)
    n0 = np.where(np.arange(len(H)) < len(H) - 2, 0.1, 0.5)
    return H, constellation_points(p.modulation, seed, *H.shape[:2]), n0


@settings(max_examples=40)
@given(channel_beta_profiles() | LANE_PROFILES, st.integers(0, 2**31))
def test_it_gives_the_readable_search_of_each_problem_alone(p, seed):
    H, s, n0 = repeated(p, seed, [1, 2, 4])
    H[0] = 0
    found = bb1.solve_fixed(H, s, n0, p)
    for k in range(len(H)):
        words = bb1.quantize(H[k], s[k], n0[k], p)
        outcome = run(p, tables_of(p, words.stimulus))[1]
        signs = np.empty(levels(p))
        signs[words.order] = [1 - (2 * ((outcome.x >> level) & 1)) for level in range(levels(p))]
        x = (signs[: p.antennas] + (1j * signs[p.antennas :])) / np.sqrt(levels(p))
        assert found.x[k] == pytest.approx(x)
        assert (found.n[k], found.a[k], found.nodes[k]) == (outcome.n, 0, outcome.nodes)
        assert (found.stack_peak[k], found.saturated[k]) == (outcome.stack_peak, outcome.saturated)
        assert found.stack_overflow[k] == (outcome.stack_overflow and not p.k_best)
        assert found.beta[k] == words.beta
        error = s[k] - (words.beta * (H[k] @ x))
        assert found.mse[k] == pytest.approx(
            np.vdot(error, error).real + (words.beta**2 * len(error) * n0[k])
        )


def assert_same(one, other, which=slice(None)):
    for name, values in dataclasses.asdict(one).items():
        assert np.array_equal(values[which], getattr(other, name)), name


def test_batches_threads_and_parts_change_nothing(monkeypatch):
    p = bb1.load_profile(
        "realtime", antennas=4, modulation="16qam", s_bits=3, r_frac=7, v_bits=9, y_bits=None
    )
    H, s, n0 = repeated(p, 1, [300, *[1] * 70, 3, 130])
    s[::3] /= np.sqrt(10)
    H[310:320], n0[310:320] = H[310:320] / 20, 1e-4
    p = bb1.load_profile(p, n_bits=int(np.log2(bb1.solve_fixed(H, s, n0, p).n.max())))
    whole = bb1.solve_fixed(H, s, n0, p, jobs=1)
    assert whole.saturations.any() and whole.saturated.any() and not whole.saturated.all()
    assert_same(whole, bb1.solve_fixed(H[0], s[:300], 0.1, p, jobs=3), slice(300))
    assert_same(whole, bb1.solve_fixed(H[-1], s[-9:], n0[-9:], p), slice(-9, None))
    assert_same(whole, bb1.solve_fixed(H[301], s[301], 0.1, p), 301)
    assert_same(whole, bb1.solve_fixed(H[:0], s[:0], 0.1, p), slice(0))
    shuffled = np.random.default_rng(1).permutation(len(H))
    monkeypatch.setattr(fixed_steps, "_WORDS_OF_R", 1)
    assert_same(whole, bb1.solve_fixed(H[shuffled], s[shuffled], n0[shuffled], p, jobs=2), shuffled)
    monkeypatch.setattr("bb1.kernels.lockstep.runs_in_lanes", lambda _: False)
    assert_same(whole, bb1.solve_fixed(H, s, n0, p))


def test_a_channel_is_factored_once(monkeypatch):
    p, factored, real_tables = bb1.load_profile("realtime"), [], channel_beta.real_tables
    monkeypatch.setattr(
        channel_beta,
        "real_tables",
        lambda some, *how: factored.append(len(some.H)) or real_tables(some, *how),
    )
    bb1.solve_fixed(*repeated(p, 1, [14] * 50), p, jobs=1)
    assert sum(factored) <= 53  # with the change of N0, and a channel on both sides of a part's end


@pytest.mark.parametrize("wrong", [0, 1, 3 + 3j, 1e308, 0.7 + 0.7j])
def test_one_wrong_symbol_in_a_long_batch_is_refused(wrong):
    H, s, n0 = repeated(bb1.load_profile("realtime"), 1, [1000])
    s[-1, 1] = wrong
    with pytest.raises(bb1.InputError, match="are not qpsk"):
        bb1.solve_fixed(H, s, n0, "realtime")
