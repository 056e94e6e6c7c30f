"""The real tree and weighted loading: exact at any size and SNR, on any number of threads."""

import json
import logging
import subprocess
import sys
import tracemalloc

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import bb1
from bb1.channels.problems import problems
from bb1.frontend.factor import BY_NORM
from bb1.frontend.real_factor import real_tables
from bb1.kernels.real import rounds
from bb1.precoders import choice, solver
from bb1.support import threads
from bb1.vectors import open_set, score
from strategies import channels, least_mse

SEARCHES = [{"tree": tree, "loading": how} for tree in ("complex", "real") for how in ("uniform", "weighted")]
ORDERS = st.sampled_from([{}, {"sorted_qr": False}, {"column_order": "wiener"}])
ODDITIES = {
    "none": lambda H: H,
    "dead antennas": lambda H: H * (np.arange(H.shape[1]) % 3 != 1),
    "faint antennas": lambda H: H * 1e-4 ** (np.arange(H.shape[1]) % 4),
    "faint users": lambda H: H * 1e-3 ** np.arange(len(H))[:, None],
    "rank one": lambda H: np.outer(H[:, 0], H[0]),
    "twin antennas": lambda H: H[:, np.arange(H.shape[1]) // 2],
    "opposite antennas": lambda H: H[:, np.arange(H.shape[1]) // 2] * (-1) ** np.arange(H.shape[1]),
    "turned antennas": lambda H: (
        H[:, np.arange(H.shape[1]) // 3] * np.exp(0.5j * np.pi * np.arange(H.shape[1]))
    ),
    "equal gains": np.ones_like,
    "small integers": np.round,
    "real": np.real,
}


def problem(seed, users, antennas, oddity="none"):
    (H,), (s,) = channels(seed, 1, users, antennas)
    return ODDITIES[oddity](H), s


def same_mse(expected):
    return pytest.approx(expected, rel=1e-9, abs=1e-20)


@settings(max_examples=150)
@given(
    st.integers(0, 2**32),
    st.integers(1, 9),
    st.integers(1, 6),
    st.integers(-20, 40) | st.integers(-300, 300),
    st.sampled_from(list(ODDITIES)),
    ORDERS,
)
def test_every_tree_and_loading_finds_the_least_mse(seed, users, antennas, snr_db, oddity, order):
    (H, s), n0 = problem(seed, users, antennas, oddity), 10 ** (-snr_db / 10)
    least = least_mse(H, s, n0)
    for search in SEARCHES:
        result = bb1.solve(H, s, n0, **search, **order)
        assert result.mse == same_mse(least) and result.lower_bound == result.mse
        assert np.allclose(abs(result.x.view(float)), (2 * antennas) ** -0.5)


@pytest.fixture
def no_head_start(monkeypatch):
    """Beams find most optima, which would hide a bound that prunes one. Short rounds divide small trees."""
    monkeypatch.setattr(rounds, "_FIRST_BEAMS", (1,))
    monkeypatch.setattr(rounds, "_WIDEST_BEAM", 1)
    monkeypatch.setattr(rounds, "_QUANTUM", 200)


@pytest.mark.parametrize("oddity", ODDITIES)
def test_the_trees_agree_past_the_reach_of_brute_force(no_head_start, oddity):
    for seed, snr_db in enumerate([-60, -5, 0, 5, 10, 15, 25, 120]):
        (H, s), n0 = problem(seed, 1 + seed % 4, 9 + seed % 3, oddity), 10 ** (-snr_db / 10)
        least = bb1.solve(H, s, n0).mse
        for loading in ("uniform", "weighted"):
            assert bb1.solve(H, s, n0, tree="real", loading=loading).mse == same_mse(least)


def least_mse_below(H, s, n0, ceiling):
    """By a plain breadth-first search in doubles, where the complex tree would take too long."""
    tables = real_tables(problems(H, s, n0), True, BY_NORM)
    R, w, power = tables.r[0], np.ldexp(tables.w[0], -tables.frac[0, 1]), np.vdot(s, s).real
    y = R[None, :, -1]
    for level in range(len(w) - 2, -1, -1):
        y = np.concatenate([y + R[:, level], y - R[:, level]])
        mse = (
            power - w[:level] @ w[:level] - (y[:, level:] @ w[level:]) ** 2 / (y[:, level:] ** 2).sum(axis=1)
        )
        y = y[mse < ceiling]
    return mse.min()


@pytest.mark.parametrize(
    ("users", "antennas", "snr_db"), [(8, 33, 5), (6, 101, -1), (5, 230, -5), (4, 256, -4), (40, 18, 0)]
)
def test_no_leaf_of_a_large_array_is_better(no_head_start, users, antennas, snr_db):
    (H, s), n0 = problem(antennas, users, antennas), 10 ** (-snr_db / 10)
    found = bb1.solve(H, s, n0).mse
    assert found == same_mse(least_mse_below(H, s, n0, found * (1 + 1e-9)))


def test_leaves_that_32_bits_cannot_tell_apart(no_head_start):
    for seed in range(40):
        (H, s), (nudge, _) = problem(seed, 2, 10, "twin antennas"), problem(seed + 99, 2, 10)
        H = H + 1e-8 * nudge
        assert bb1.solve(H, s, 0.05, tree="real").mse == pytest.approx(bb1.solve(H, s, 0.05).mse, rel=1e-12)


def test_heavy_noise_leaves_the_matched_filter_at_any_scale():
    H, s = problem(1, 8, 256)
    z = H.conj().T @ s
    for scale, n0 in ((1, 1e30), (1e-200, 1), (1e-150, 1e-270), (1e130, 1e290)):
        assert np.allclose(bb1.solve(H * scale, s, n0).x * 512**0.5, np.sign(z.real) + 1j * np.sign(z.imag))


def test_only_the_ratio_of_channel_to_noise_matters():
    H, s = problem(2, 4, 48)
    plain = bb1.solve(H, s, 0.5)
    for scale in (2.0**-500, 2.0**500):
        scaled = bb1.solve(H * scale, s / scale, 0.5 * scale**2)
        assert (scaled.x == plain.x).all() and scaled.nodes == plain.nodes


def test_nothing_to_send_and_dead_antennas_take_no_search():
    H, s = problem(3, 4, 200)
    for channel, symbols, mse in ((H, 0 * s, 0), (0 * H, s, 4)):
        result = bb1.solve(channel, symbols, 0.1)
        assert (result.beta, result.nodes) == (0, 0) and result.mse == pytest.approx(mse)
    # 12 live antennas of 200 have 12 / 200 of the power.
    masked = bb1.solve(H * (np.arange(200) < 12), s, 0.012, node_budget=10**6)
    assert not masked.budget_hit and masked.mse == same_mse(bb1.solve(H[:, :12], s, 0.2).mse)


def test_equal_antennas_count_only_by_their_sum():
    s, sums = np.array([1, 0.3j]), np.arange(-150, 151, 2) / 300**0.5
    y = (sums[:, None] + 1j * sums).ravel()
    least = np.vdot(s, s).real - ((y.conj() * s.sum()).real ** 2 / (2 * abs(y) ** 2 + 2 * 3)).max()
    result = bb1.solve(np.ones((2, 150)), s, 3, node_budget=10**5)
    assert not result.budget_hit and result.mse == same_mse(least)


@pytest.mark.parametrize(
    ("sines", "antennas", "wavelengths"),
    [([0, 0.5], 64, 0), ([0.5, -0.5], 256, 0), ([0, 1, 0.5], 128, 3000.3), ([0.25, -0.75], 64, 0)],
)
def test_line_of_sight_columns_that_differ_by_rounding_are_merged(sines, antennas, wavelengths):
    H = np.exp(1j * np.pi * (np.outer(sines, np.arange(antennas)) + 2 * wavelengths))
    s = np.array([1 + 1j, -1 + 1j, 1 - 1j][: len(sines)])
    for n0 in (100, 1):
        result, rounded = (bb1.solve(one, s, n0, node_budget=10**6, jobs=1) for one in (H, H.round(8)))
        assert not result.budget_hit and result.mse == pytest.approx(rounded.mse, rel=1e-6)


def test_what_rounding_leaves_of_a_null_is_dead():
    H, s = problem(3, 4, 200)
    result = bb1.solve(H * np.where(np.arange(200) < 12, 1, 2e-14), s, 0.012, node_budget=10**6)
    assert not result.budget_hit and result.mse == same_mse(bb1.solve(H[:, :12], s, 0.2).mse)


@pytest.mark.parametrize("oddity", ["none", "opposite antennas"])
@pytest.mark.parametrize("budget", [None, 30_000])
def test_threads_change_nothing(monkeypatch, oddity, budget):
    monkeypatch.setattr(rounds, "_QUANTUM", 2000)
    H, s = problem(5, 8, 40 if oddity == "none" else 24, oddity)
    one, *others = (vars(bb1.solve(H, s, 0.08, node_budget=budget, jobs=jobs)) for jobs in (1, 2, 5))
    assert one["nodes"] >= 30_000 and one["budget_hit"] == bool(budget)
    assert all(np.all(one[name] == other[name]) for other in others for name in one)
    batch = bb1.solve(H, [-s, s, s], 0.08, node_budget=budget, jobs=2)
    assert (batch.x[1:] == one["x"]).all() and (batch.nodes[1:] == one["nodes"]).all()


@settings(max_examples=80)
@given(
    st.integers(0, 2**32),
    st.integers(1, 8),
    st.integers(2, 6),
    st.integers(-10, 30) | st.integers(-300, 300),
    st.sampled_from(list(ODDITIES)),
    st.integers(1, 300),
)
def test_a_budget_brackets_the_least_mse(seed, users, antennas, snr_db, oddity, budget):
    (H, s), n0 = problem(seed, users, antennas, oddity), 10 ** (-snr_db / 10)
    least = least_mse(H, 3 * s, n0)
    for search in SEARCHES:
        result = bb1.solve(H, 3 * s, n0, node_budget=budget, **search)
        assert result.nodes == budget if result.budget_hit else result.nodes <= budget
        assert 0 <= result.lower_bound <= min(result.mse, least * (1 + 1e-9) + 1e-20)


def test_a_larger_budget_proves_more_and_one_that_suffices_changes_nothing():
    H, s = problem(6, 12, 64)
    whole = bb1.solve(H, s, 0.25)
    cut = [bb1.solve(H, s, 0.25, node_budget=budget) for budget in (1, whole.nodes // 20, whole.nodes - 1)]
    bounds = [result.lower_bound for result in cut]
    assert all(result.budget_hit for result in cut)
    assert 0.85 * whole.mse < bounds[0] < bounds[1] < bounds[2] < whole.mse
    assert 0.85 * whole.mse < bb1.solve(H, s, 0.25, tree="complex", node_budget=9).lower_bound < whole.mse
    enough = bb1.solve(H, s, 0.25, node_budget=whole.nodes)
    assert not enough.budget_hit and (enough.x == whole.x).all()


@pytest.mark.parametrize("tree", ["complex", "real"])
def test_weighted_loading_saves_nodes(tree):
    H, s = channels(7, 5, 4, 24)
    uniform, weighted = (
        bb1.solve(H, s, 0.5, tree=tree, loading=how).nodes for how in ("uniform", "weighted")
    )
    assert 3 * weighted.sum() < uniform.sum()


@pytest.mark.parametrize(
    ("antennas", "keywords", "meaning"),
    [
        (16, {}, {"tree": "complex", "loading": "uniform"}),
        (17, {}, {"tree": "real", "loading": "weighted", "column_order": "wiener"}),
        (17, {"node_budget": 9999}, {"tree": "complex", "loading": "uniform"}),
        (17, {"column_order": "wiener"}, {"tree": "complex", "loading": "uniform"}),
        (33, {"node_budget": 9999}, {"tree": "real", "loading": "weighted", "column_order": "wiener"}),
        (33, {"tree": "complex"}, {"loading": "weighted"}),
    ],
)
def test_the_search_that_is_picked(antennas, keywords, meaning):
    H, s = channels(8, 4, 3, antennas)
    picked = bb1.precode("bb1", H, s, 1.0, **keywords)
    assert (picked.nodes == bb1.solve(H, s, 1.0, **keywords, **meaning).nodes).all()


@pytest.fixture
def warnings_of_the_tree(monkeypatch):
    said = []
    monkeypatch.setattr(choice, "warn_once", said.append)
    choice._choose.cache_clear()
    return said


@pytest.mark.parametrize(
    ("antennas", "keywords", "warns"),
    [
        *[(16, {}, False), (17, {}, True), (32, {}, True), (33, {}, False)],
        *[(24, {"tree": tree}, False) for tree in ("real", "complex")],
        *[(24, {"loading": "weighted"}, False), (24, {"bound": "eigen"}, False)],
    ],
)
def test_a_budget_that_alone_moves_the_search_draws_a_warning(
    warnings_of_the_tree, antennas, keywords, warns
):
    choice.choose(antennas, {"node_budget": 500, **keywords})
    assert ["complex tree" in text for text in warnings_of_the_tree] == ([True] if warns else [])


@pytest.mark.parametrize("antennas", [16, 17, 32, 33])
def test_our_own_budgets_keep_the_default_search(antennas):
    H, s = channels(8, 2, 3, antennas)
    within = solver.optimum_within(problems(H, s, 1.0), 10**8)
    assert (within.nodes == bb1.solve(H, s, 1.0).nodes).all()


@pytest.mark.parametrize("tree", ["complex", "real"])
def test_writing_and_scoring_a_budgeted_set_find_the_optimum_on_the_real_tree(
    cli, tmp_path, monkeypatch, tree
):
    searches, solve_chosen = [], solver.solve_chosen

    def spy(given, chosen, jobs):
        searches.append(chosen.real)
        return solve_chosen(given, chosen, jobs)

    monkeypatch.setattr(solver, "solve_chosen", spy)
    line = f"vectors --set tree={tree} --set antennas=20 --set node_budget=50 --snr-db -5 --count 2"
    assert cli(*line.split(), "--no-directed", "--out", tmp_path / "set").status == 0
    score(open_set(tmp_path / "set"), {0: 0, 1: 0})
    assert searches == [True, True]


@pytest.mark.parametrize(
    ("antennas", "keywords", "cause"),
    [
        (4, {"tree": "reel"}, "did you mean 'real'"),
        (4, {"loading": 3}, "uniform, weighted"),
        (4, {"tree": "real", "bound": "eigen"}, "bound = 'eigen' has no meaning on the real tree"),
        (33, {"preprune": False}, "preprune"),
        (4, {"tree": "real", "initial_radius": False}, "initial_radius"),
        (4, {"tree": "real", "alphabet": "8psk"}, "alphabet has the complex tree"),
        (33, {"alphabet": "8psk"}, "up to 32 antennas"),
        (33, {"tree": "complex", "bound": "eigen"}, "limited to 32 antennas"),
        (33, {"jobs": 0}, "jobs"),
    ],
)
def test_what_has_no_meaning_is_refused(antennas, keywords, cause):
    with pytest.raises(bb1.InputError, match=cause):
        bb1.precode("bb1", np.ones((2, antennas)), [1, 1], 0.1, **keywords)


@pytest.mark.parametrize("tree", ["complex", "real"])
def test_a_batch_on_one_channel_takes_no_memory_for_each_problem(tree):
    H, s = problem(9, 48, 64)
    bb1.solve(H, s, 1e6, tree=tree, loading="uniform", node_budget=1)
    tracemalloc.start()
    try:
        bb1.solve(H, np.zeros((500, 48)), 1e6, tree=tree, loading="uniform", node_budget=1, jobs=1)
        assert tracemalloc.get_traced_memory()[1] < 500 * H.nbytes / 2
    finally:
        tracemalloc.stop()


def test_the_command_takes_the_tree_and_prints_the_bound(cli, tmp_path):
    H, s = channels(10, 2, 4, 70)
    np.savez(tmp_path / "h.npz", H=H, s=s, N0=0.5)
    options = ["solve", tmp_path / "h.npz", "--set", "tree=real", "--set", "node-budget=200"]
    expected = bb1.solve(H, s, 0.5, tree="real", node_budget=200)
    rows = json.loads(cli(*options, "--json").out)["results"]
    assert [row["lower_bound"] for row in rows] == pytest.approx(expected.lower_bound)
    assert f"budget_hit  lower_bound {expected.lower_bound[0]:.6g}" in cli(*options).out
    refused = cli("solve", tmp_path / "h.npz", "--set", "tree=real", "--set", "k_best=4")
    assert refused.status == 2 and "k_best = 4 has no meaning" in refused.err


@pytest.mark.parametrize("options", [[], ["--set", "tree=complex"]])
def test_a_codebook_has_words_of_any_width(cli, tmp_path, options):
    H, _ = problem(11, 2, 67)
    np.save(tmp_path / "h.npy", H)
    assert (
        cli("codebook", tmp_path / "h.npy", "--snr-db", -5, "--out", tmp_path / "rom", *options).status == 0
    )
    points = np.array(json.loads((tmp_path / "rom/manifest.json").read_text())["constellation"]) @ [1, 1j]
    lines = (tmp_path / "rom/codebook.mem").read_text().split()
    assert len(lines) == 16
    for address, line in enumerate(lines):
        x = bb1.solve(H, points[[address // 4, address % 4]], 10**0.5).x
        assert line == f"{sum(1 << k for k, part in enumerate(x.view(float)) if part < 0):034x}"


def test_a_long_search_on_the_calling_thread_says_so_once(monkeypatch):
    H, s = problem(5, 8, 40)
    bb1.solve(H, s, 1.0)
    said = []
    monkeypatch.setattr(logging.getLogger("bb1"), "warning", lambda text, *_: said.append(text))
    monkeypatch.setattr(threads, "_PATIENCE_SECONDS", -1)
    monkeypatch.setattr(rounds, "_QUANTUM", 2000)
    bb1.solve(H, s, 0.08)
    assert len(said) == 1 and "node budget" in said[0]


@pytest.mark.slow
def test_small_arrays_load_none_of_this_and_ctrl_c_stops_every_thread():
    script = """if True:
        import os, signal, sys, threading, numpy as np, bb1
        H = np.random.default_rng(1).standard_normal((16, 128, 2)) @ [1, 1j]
        bb1.solve(H[:2, :5], [1, 1j], 0.1)
        print([name for name in sys.modules if name.startswith("bb1.") and "real" in name])
        bb1.solve(H, np.ones(16), 1e-3, node_budget=1)
        threading.Timer(0.3, os.kill, (os.getpid(), signal.SIGINT)).start()
        try:
            bb1.solve(H, np.ones(16), 1e-3, jobs=2)
        except KeyboardInterrupt:
            for thread in set(threading.enumerate()) - {threading.current_thread()}:
                thread.join()
            print("stopped")
    """
    ended = subprocess.run([sys.executable, "-c", script], capture_output=True, timeout=120)
    assert (ended.stdout, ended.stderr) == (b"[]\nstopped\n", b"")
