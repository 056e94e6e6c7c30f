"""bb1.solve and bb1.solve_fixed, as a caller sees them."""

import json

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import bb1
from strategies import BOUNDS, channels, least_mse

TRICKS = st.fixed_dictionaries({name: st.booleans() for name in ("sorted_qr", "initial_radius", "preprune")})


def mse_of(H, s, n0, result):
    return (abs(s - result.beta * H @ result.x) ** 2).sum() + result.beta**2 * len(s) * n0


def assert_optimal(H, s, n0, **keywords):
    result = bb1.solve(H, s, n0, **keywords)
    assert result.mse == pytest.approx(least_mse(H, s, n0), rel=1e-7)
    assert result.mse == pytest.approx(mse_of(H, s, n0, result), rel=1e-9)
    assert result.beta >= 0 and np.allclose(abs(result.x.view(float)), (2 * H.shape[1]) ** -0.5)


@settings(max_examples=200)
@given(
    st.integers(0, 2**32),
    st.integers(1, 7),
    st.integers(1, 5),
    st.integers(-40, 60),
    st.sampled_from(BOUNDS),
    TRICKS | st.just({"column_order": "wiener"}),
)
def test_every_bound_and_trick_finds_the_least_mse(seed, users, antennas, snr_db, bound, tricks):
    (H,), (s,) = channels(seed, 1, users, antennas)
    assert_optimal(H, s, 10 ** (-snr_db / 10), bound=bound, **tricks)


@pytest.mark.parametrize("bound", BOUNDS)
@pytest.mark.parametrize("n0", [1e4, 0.1, 1e-6])
def test_degenerate_channels(bound, n0):
    (H,), (s,) = channels(4, 1, 3, 4)
    for odd in (
        np.outer(H[:, 0], H[0]),
        np.ones((3, 4)),
        H * [1, 0, 0, 1],
        H[[0, 0, 1]],
        H.real,
        H * 1e-5,
        H * 1e5,
    ):
        assert_optimal(odd, s, n0, bound=bound)


@pytest.mark.parametrize("scale", [2.0**-500, 2.0**-40, 2.0**40, 2.0**500])
@pytest.mark.parametrize("solve", [bb1.solve, lambda *problem: bb1.solve_fixed(*problem, "small")])
def test_only_the_ratio_of_channel_to_noise_matters(scale, solve):
    H, s = channels(5, 10, 2, 4)
    plain, scaled = solve(H, s, 0.1), solve(H * scale, s, 0.1 * scale**2)
    assert (plain.x == scaled.x).all() and (plain.nodes == scaled.nodes).all()
    assert np.allclose(plain.beta, scaled.beta * scale) and np.allclose(plain.mse, scaled.mse)


def test_a_channel_far_below_or_above_the_noise():
    (H,), (s,) = channels(6, 1, 2, 4)
    z = H.conj().T @ s  # noise alone is left in n, so the optimum is quantized MRT
    assert np.allclose(bb1.solve(H * 1e-200, s, 1.0).x * 8**0.5, np.sign(z.real) + 1j * np.sign(z.imag))
    assert bb1.solve(H * 1e200, s, 1.0).mse == pytest.approx(least_mse(H, s, 0.0))


@pytest.mark.parametrize("bound", BOUNDS)
def test_zero_symbols_or_a_zero_channel_give_beta_zero(bound):
    (H,), (s,) = channels(7, 1, 2, 12)
    for channel, symbols, mse in ((H, 0 * s, 0), (0 * H, s, 2)):
        fixed = bb1.solve_fixed(channel, symbols, 0.1, bb1.load_profile(bound=bound))
        for result in (bb1.solve(channel, symbols, 0.1, bound=bound), fixed):
            assert (result.beta, result.nodes) == (0, 0) and result.mse == pytest.approx(mse)
            assert np.allclose(result.x, (1 + 1j) / 24**0.5)


def test_each_trick_saves_nodes():
    H, s = channels(8, 30, 3, 7)
    keywords = {"bound": "basic", "sorted_qr": False, "initial_radius": False, "preprune": False}
    steps = [{}, {"initial_radius": True}, {"sorted_qr": True}, {"bound": "eigen"}, {"preprune": True}]
    counts = []
    for step in (*steps, {"bound": "projection"}, {"column_order": "wiener"}):
        keywords |= step
        counts.append(bb1.solve(H, s, 0.5, **keywords).nodes.sum())
    assert counts == sorted(set(counts), reverse=True)


@pytest.mark.parametrize("name", ["fast", "paper"])
def test_the_built_in_words_cost_little(name):
    H, s = channels(9, 60, 3, 8)
    p = bb1.load_profile(name, antennas=8)
    fixed, floating = bb1.solve_fixed(H, s, 0.1, p), bb1.solve(H, s, 0.1, bound=p.bound)
    assert (fixed.mse >= floating.mse - 1e-12).all() and fixed.mse.mean() < 1.003 * floating.mse.mean()
    assert fixed.nodes.sum() < 1.15 * floating.nodes.sum()
    assert (fixed.cycles <= 8 + 4 * fixed.nodes + 6).all() and (fixed.cycles > fixed.nodes + 8).all()


def test_a_batch_equals_its_problems_on_any_number_of_threads():
    H, s = channels(10, 300, 2, 5)
    n0 = np.geomspace(1e-3, 10, 300)
    p = bb1.load_profile(antennas=5)
    one, three = (vars(bb1.solve_fixed(H, s, n0, p, jobs=jobs)) for jobs in (1, 3))
    single = vars(bb1.solve_fixed(H[299], s[299], n0[299], p))
    for name, values in one.items():
        assert (values == three[name]).all() and np.all(values[299] == single[name])
    assert isinstance(single["beta"], float) and isinstance(single["nodes"], int)
    assert bb1.solve(H[0], s, 0.1).x.shape == (300, 5) and bb1.solve(H[:0], s[:0], 0.1).x.shape == (0, 5)


def test_inputs_of_any_layout_are_left_alone():
    H, s = channels(11, 4, 2, 4)
    frozen = np.asfortranarray(H)
    frozen.flags.writeable = False
    assert (bb1.solve(frozen, s.tolist(), 1).x == bb1.solve(H, s, 1.0).x).all() and (frozen == H).all()


def test_a_budget_returns_the_best_vector_so_far():
    (H,), (s,) = channels(12, 1, 3, 10)
    whole, cut = bb1.solve(H, s, 0.01), bb1.solve(H, s, 0.01, node_budget=3)
    wiener = H.conj().T @ np.linalg.solve(H @ H.conj().T + 0.03 * np.eye(3), s)
    assert (cut.nodes, cut.budget_hit, whole.budget_hit) == (3, True, False) and cut.mse > whole.mse
    assert np.allclose(cut.x * 20**0.5, np.sign(wiener.real) + 1j * np.sign(wiener.imag))


GOOD = {"H": np.ones((2, 4)), "s": np.ones(2), "n0": 0.1}


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"H": np.ones(4)}, r"H has shape \(4,\)"),
        ({"H": np.ones((2, 0))}, "H has shape"),
        ({"H": np.ones((2, 257))}, "257 antennas"),
        ({"H": np.ones((257, 2))}, "257 users"),
        ({"H": [[1, 2], [3]]}, "rectangular"),
        ({"H": [["1", "2"]]}, "must hold numbers"),
        ({"H": [[1, 2], [3, np.nan]]}, r"H\[1, 1\] is nan"),
        ({"s": np.ones(3)}, "2 users"),
        ({"s": [1, np.inf]}, r"s\[1\] is inf"),
        ({"n0": 0}, "above 0"),
        ({"n0": [0.1, -1]}, "above 0"),
        ({"n0": 1j}, "real"),
        ({"n0": np.nan}, "n0 is nan"),
        ({"n0": None}, "must hold numbers"),
        ({"s": np.ones((3, 2)), "n0": [1, 2]}, "3 for s, 2 for n0"),
        ({"bound": "sphere"}, "'basic', 'eigen' or 'projection'"),
        ({"node_budget": 0}, "node_budget"),
        ({"jobs": 0}, "jobs"),
    ],
)
def test_bad_input_names_its_cause(change, cause):
    with pytest.raises(bb1.InputError, match=cause):
        bb1.solve(**GOOD | change)


def test_a_profile_for_other_antennas_is_refused():
    with pytest.raises(ValueError, match="4 antennas and the profile 12"):
        bb1.solve_fixed(*GOOD.values(), "fast")


def test_the_command_prints_what_the_functions_return(cli, tmp_path):
    H, s = channels(13, 3, 2, 4)
    np.savez(tmp_path / "h.npz", H=H, s=s, N0=0.2)
    for options, expected in (
        ([], bb1.solve(H, s, 0.2)),
        (["--set", "bound=eigen", "--snr-db", 20], bb1.solve(H, s, 0.01, bound="eigen")),
        (["--profile", "small", "--symbols", "1+1i, -2j"], bb1.solve_fixed(H, [1 + 1j, -2j], 0.2, "small")),
    ):
        rows = json.loads(cli("solve", tmp_path / "h.npz", "--json", *options).out)["results"]
        assert np.allclose([np.array(row["x"]) @ [1, 1j] for row in rows], expected.x)
        for name in ("beta", "mse", "nodes"):
            assert [row[name] for row in rows] == pytest.approx(getattr(expected, name))
    assert cli("solve", tmp_path / "h.npz").out.count("\n") == 3


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        (["--symbols", "1,x"], "complex numbers"),
        (["--symbols", "1"], "2 users"),
        (["--symbols", "nan,1"], "NaN"),
        (["--snr-db", "nan"], "SNR"),
        (["--set", "r_bits=6"], "needs a profile"),
        (["--set", "bound"], "KEY=VALUE"),
        (["--profile", "fast"], "antennas=4"),
        (["--modulation", "qspk"], "'qpsk'"),
    ],
)
def test_the_command_refuses_bad_options(cli, tmp_path, options, cause):
    np.save(tmp_path / "h.npy", np.ones((2, 4)))
    outcome = cli("solve", tmp_path / "h.npy", *options)
    assert (outcome.status, outcome.out) == (2, "") and cause in outcome.err
